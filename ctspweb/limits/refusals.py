"""A request that no view got to see is refused in the form that its sender reads."""

from django.core import exceptions
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from ctspweb.api.errors import error_for_a_program, is_from_a_program
from ctspweb.api.parsers import too_much

_CODES = {400: "bad_request", 411: "length_required", 413: "too_large"}


def refuse(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if is_from_a_program(request):
        return error_for_a_program(request, status, _CODES[status], message)
    context = {"title": "Too large" if status == 413 else "Not understood", "message": message}
    # Without the request, whose query or form may be what cannot be read.
    return HttpResponse(render_to_string("refused.html", context), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """The project's `handler400`."""
    match exception:
        case exceptions.TooManyFieldsSent() | exceptions.TooManyFilesSent() | exceptions.RequestDataTooBig():
            return refuse(request, 413, too_much(exception))
        case exceptions.DisallowedHost():
            return refuse(request, 400, "This server does not answer to that name. See CTSP_BASE_URL.")
    return refuse(request, 400, "The request is damaged or was cut short. Send it again.")
