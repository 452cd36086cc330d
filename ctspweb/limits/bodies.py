"""Refuses a body that is too large before it is read, and takes in one that comes in chunks."""

import io
import time
from collections.abc import Callable
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from gunicorn.http.errors import ParseException

from ctspweb.limits.allowances import FORM_BYTES, allowance_of
from ctspweb.limits.refusals import refuse

_PIECE_BYTES = 1 << 16
_LINGER_SECONDS = 5
_BROKEN = OSError, ParseException


class BodyLimit(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        in_chunks = "chunked" in request.headers.get("Transfer-Encoding", "").lower()
        if not in_chunks and _declared_bytes(request) <= FORM_BYTES:
            return None
        assert request.resolver_match is not None
        allowance = allowance_of(request, request.resolver_match)
        if in_chunks and not _ends_by_itself(request):
            return _refuse_unread(request, 411, "This server needs a Content-Length header.")
        try:
            size = _spool(request, allowance.most_bytes) if in_chunks else _declared_bytes(request)
        except _BROKEN:
            return _refuse_unread(request, 400, "The body is damaged or was cut short. Send it again.")
        return _refuse_unread(request, 413, allowance.refusal) if size > allowance.most_bytes else None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if spool := getattr(request, "spooled_body", None):
            _after_sending(response, spool.close)
        return response


def _declared_bytes(request: HttpRequest) -> int:
    try:
        return int(request.META.get("CONTENT_LENGTH", ""))
    except ValueError:
        return 0


def _ends_by_itself(request: HttpRequest) -> bool:
    """Whether the web server decodes chunks, and so its input can be read to the end."""
    return bool(request.META.get("wsgi.input_terminated"))


def _spool(request: HttpRequest, most_bytes: int) -> int:
    """Django takes a body without a length for an empty one. Stops once it is past `most_bytes`."""
    spool = vars(request)["spooled_body"] = SpooledTemporaryFile(FORM_BYTES + _PIECE_BYTES)  # noqa: SIM115
    while spool.tell() <= most_bytes and (piece := request.META["wsgi.input"].read(_PIECE_BYTES)):
        spool.write(piece)
    size = spool.tell()
    spool.seek(0)
    _replace_body(request, spool, size)
    return size


def _replace_body(request: HttpRequest, body: IO[bytes], size: int) -> None:
    vars(request)["_stream"], request.META["CONTENT_LENGTH"] = body, str(size)


def _refuse_unread(request: HttpRequest, status: int, message: str) -> HttpResponse:
    _replace_body(request, io.BytesIO(), 0)
    response = refuse(request, status, message)
    if _ends_by_itself(request):
        _after_sending(response, lambda: _linger(request.META["wsgi.input"]))
    return response


def _after_sending(response: HttpResponse, action: Callable[[], None]) -> None:
    vars(response)["_resource_closers"].append(action)


def _linger(body: IO[bytes]) -> None:
    """Many clients read no answer until they have sent everything, and would only see a broken connection."""
    deadline = time.monotonic() + _LINGER_SECONDS
    with suppress(*_BROKEN):
        while time.monotonic() < deadline and body.read(_PIECE_BYTES):
            pass
