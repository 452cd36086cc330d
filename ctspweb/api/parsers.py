"""Reading request bodies."""

import json
import re
import sys
from collections.abc import Iterable, Mapping
from typing import IO, Any, NoReturn

from django.conf import settings
from django.core.exceptions import TooManyFieldsSent, TooManyFilesSent
from rest_framework import negotiation, parsers
from rest_framework.exceptions import APIException, ParseError, ValidationError
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

MOST_MEGABYTES = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20
TOO_LARGE = f"The body is larger than {MOST_MEGABYTES} MB, which is the limit. Send it in parts."
_MOST_DEPTH = 20
# A serializer checks every entry before it counts them.
MOST_ENTRIES = 10_000
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class TooLarge(APIException):
    status_code = 413
    default_code = "too_large"
    default_detail = "The request is too large."


def too_much(error: Exception) -> str:
    """Which of Django's own limits a request has passed."""
    if isinstance(error, TooManyFieldsSent):
        return f"A request has at most {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields. Send fewer at once."
    if isinstance(error, TooManyFilesSent):
        return f"A request has at most {settings.DATA_UPLOAD_MAX_NUMBER_FILES} files. Send one at a time."
    return TOO_LARGE


class JSONParser(parsers.JSONParser):
    """Bounded in size and depth, and passes only values that every database can store."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(MOST_MEGABYTES * 2**20 + 1)
        if len(body) > MOST_MEGABYTES * 2**20:
            raise TooLarge(TOO_LARGE)
        try:
            document = json.loads(body)
        except (ValueError, RecursionError) as error:
            raise ParseError(f"The body is not valid JSON: {error}.") from None
        _check(document, ())
        return document


def _check(value: Any, path: tuple[str, ...]) -> None:
    def refuse(message: str, code: str = "invalid") -> NoReturn:
        raise ValidationError({".".join(path): [message]}, code)

    if len(path) > _MOST_DEPTH:
        refuse(f"This is nested more than {_MOST_DEPTH} deep.")
    match value:
        case str() if _NOT_TEXT.search(value):
            refuse("Text cannot hold a null character, or half of a surrogate pair.")
        case int() | float() if not abs(value) <= sys.float_info.max:
            refuse("This is not a finite number.")
        case list() | dict() if len(value) > MOST_ENTRIES:
            refuse(f"This has more than {MOST_ENTRIES:,} entries, which is the limit.", "max_length")
        case list():
            for index, inner in enumerate(value):
                _check(inner, (*path, str(index)))
        case dict():
            for name, inner in value.items():
                _check(name, path)
                _check(inner, (*path, name))


class OneFormat(negotiation.DefaultContentNegotiation):
    """A route has one format, so it is sent whatever the client's Accept says."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
