"""A request that no view got to see is refused in the form that its sender reads."""

from django.core import exceptions
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from ctspweb.api.errors import SCIM_SCHEMA
from ctspweb.api.parsers import too_much

_CODES = {400: "bad_request", 411: "length_required", 413: "too_large"}


def is_from_a_program(request: HttpRequest) -> bool:
    return request.path_info.startswith(("/api/", "/scim/"))


def refuse(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if request.path_info.startswith("/scim/"):
        fault = {"schemas": [SCIM_SCHEMA], "status": str(status), "detail": message}
        return JsonResponse(fault, status=status, content_type="application/scim+json")
    if is_from_a_program(request):
        errors = [{"field": None, "code": _CODES[status], "message": message}]
        return JsonResponse({"errors": errors}, status=status)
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
