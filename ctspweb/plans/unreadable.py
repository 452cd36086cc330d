"""A stored plan that is lost or damaged gets a clear answer, from whichever page or route needs it."""

import logging

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from ctspweb.fields import DamagedValueError
from ctspweb.plans.models import PlanRecord
from ctspweb.plans.travel import LostTableError

_log = logging.getLogger(__name__)

UNREADABLE = (PlanRecord.DoesNotExist, DamagedValueError, LostTableError)


def explain(error: Exception) -> str:
    """The operator gets the cause, and the user the sentence that is returned."""
    _log.error("Something stored cannot be read", exc_info=error)
    return (
        "A stored plan or file that this needs is lost or damaged. "
        "Ask whoever runs the server to restore it from a backup."
    )


class UnreadableMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, UNREADABLE):
            return None
        return render(request, "plans/unreadable.html", {"reason": explain(error)}, status=409)
