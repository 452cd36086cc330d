"""The one shape of every error: `{"errors": [{"field", "code", "message"}]}`."""

import sys
from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django
from django.db.models import RestrictedError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, serializers, views
from rest_framework.fields import get_error_detail
from rest_framework.response import Response

from ctspweb import database
from ctspweb.accounts.throttle import TooManyTries
from ctspweb.api.parsers import TooLarge, too_much
from ctspweb.organizations.routing_server import RETRY_AFTER_SECONDS, RoadsUnavailable
from ctspweb.plans import unreadable

SCIM_SCHEMA = "urn:ietf:params:scim:api:messages:2.0:Error"
_RETRY_AFTER_SECONDS = 10
_NO_FIELD = ("non_field_errors", django.NON_FIELD_ERRORS)


class Conflict(exceptions.APIException):
    """The request is well formed, but the state of things forbids it."""

    status_code = 409
    default_code = "conflict"


class Unavailable(exceptions.APIException):
    status_code = 503
    default_code = "roads_unavailable"
    wait = RETRY_AFTER_SECONDS


class RevisionDeleted(Conflict):
    default_code = "revision_deleted"
    default_detail = "A later revision replaced this one, and its routes have been deleted since."


class FaultSerializer(serializers.Serializer):
    field = serializers.CharField(
        allow_null=True, help_text="The field, parameter or header at fault, as in `week.0.arrive`."
    )
    code = serializers.CharField(help_text="For programs: `required`, `invalid`, `not_found` and so on.")
    message = serializers.CharField(help_text="For people.")


class ErrorSerializer(serializers.Serializer):
    errors = FaultSerializer(many=True)  # type: ignore[assignment]


def faults(detail: Any, path: tuple[str, ...] = ()) -> Iterator[dict[str, Any]]:
    """Flatten the nested details of an exception."""
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from faults(inner, path if name in _NO_FIELD else (*path, str(name)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from faults(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        code = getattr(detail, "code", None) or "invalid"
        yield {"field": ".".join(path) or None, "code": code, "message": str(detail)}


def as_api_exception(error: Exception) -> Exception:
    """What the services and Django raise, in the framework's terms."""
    match error:
        case django.ValidationError():
            return exceptions.ValidationError(get_error_detail(error))
        case Http404():
            return exceptions.NotFound("There is no such thing, or it is not yours to see.")
        case django.PermissionDenied():
            return exceptions.PermissionDenied(*error.args[:1])
        case RoadsUnavailable():
            return Unavailable(str(error))
        case TooManyTries():
            return exceptions.Throttled(error.seconds)
        case RestrictedError():
            return Conflict("This cannot be deleted while people or trips use it.", "in_use")
        case django.RequestDataTooBig() | django.TooManyFieldsSent() | django.TooManyFilesSent():
            return TooLarge(too_much(error))
        case _ if isinstance(error, unreadable.UNREADABLE):
            return Conflict(unreadable.explain(error), "unreadable")
    return error


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    error = as_api_exception(error)
    response = views.exception_handler(error, context)
    if response is not None and isinstance(error, exceptions.APIException):
        response.data = {"errors": list(faults(error.detail))}
    return response


def _plain_error(status: int, code: str, message: str) -> JsonResponse:
    return JsonResponse({"errors": [{"field": None, "code": code, "message": message}]}, status=status)


def is_from_a_program(request: HttpRequest) -> bool:
    return request.path_info.startswith(("/api/", "/scim/"))


def scim_fault(status: int, detail: str) -> dict[str, Any]:
    return {"schemas": [SCIM_SCHEMA], "status": str(status), "detail": detail}


def error_for_a_program(request: HttpRequest, status: int, code: str, message: str) -> JsonResponse:
    """An error from outside any view, in the form of the interface that was called."""
    if request.path_info.startswith("/scim/"):
        return JsonResponse(scim_fault(status, message), status=status, content_type="application/scim+json")
    return _plain_error(status, code, message)


@csrf_exempt
def unknown_route(request: HttpRequest) -> JsonResponse:
    hint = "/api/v1/schema/ lists them all" if request.path.endswith("/") else "routes end with a slash"
    return _plain_error(404, "unknown_route", f"There is no such route: {hint}.")


def server_error(request: HttpRequest) -> Any:
    """The project's `handler500`: a program gets JSON, and a person the page."""
    if database.is_outage(sys.exception()):
        response = _unavailable(request)
        response["Retry-After"] = _RETRY_AFTER_SECONDS
        return response
    if request.path_info.startswith("/api/"):
        return _plain_error(500, "server_error", "The server failed. Its log has the details.")
    return defaults.server_error(request)


def _unavailable(request: HttpRequest) -> HttpResponse:
    if is_from_a_program(request):
        message = "The database cannot be reached. Try again shortly."
        return error_for_a_program(request, 503, "unavailable", message)
    # Without the request, since its session and user are in the database.
    return HttpResponse(render_to_string("503.html"), status=503)
