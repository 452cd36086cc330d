"""Reads settings from the environment, so that a wrong value is named."""

import json
import logging
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from ctspweb.cli.console import BadInput, blaming

_LARGEST_NUMBER = 10**9
_YES, _NO = ("1", "true", "yes", "y", "on", "ok"), ("0", "false", "no", "n", "off")
_ESCAPE = "Percent-encode any / # ? or @ in the password."
_DATABASES = "django.db.backends.postgresql", "django.db.backends.sqlite3"


class Environment(environ.Env):
    def get_value(self, var: str, cast: Any = None, default: Any = environ.Env.NOTSET, **_: Any) -> Any:
        """The library would read "1e3" as 13, and a password that starts with $ as another variable."""
        text = self.ENVIRON.get(var)
        if text is None or (cast in (int, float, bool) and not text.strip()):
            if default is self.NOTSET:
                raise BadInput(f"{var}: is not set, and the other settings need it")
            return default
        if cast is bool:
            if text.strip().lower() not in _YES + _NO:
                raise BadInput(f"{var}: expected true or false, not {text!r}")
            return text.strip().lower() in _YES
        return _number(var, text, cast) if cast in (int, float) else self.parse_value(text, cast)

    def at_most(self, var: str, most: int, default: int) -> int:
        return _number(var, self.str(var, default="").strip() or str(default), int, most)

    def database(self, var: str) -> dict[str, Any]:
        """A wrong URL is not repeated, here or below, since it may hold a password."""
        with suppress(ValueError):
            if urlsplit(self.str(var)).scheme and (config := self.db(var)).get("ENGINE") in _DATABASES:
                return config
        raise BadInput(f"{var}: expected a URL such as postgres://USER:PASSWORD@HOST/NAME. {_ESCAPE}")

    def mail_server(self, var: str) -> dict[str, Any]:
        with suppress(ValueError, ImproperlyConfigured):
            return self.email(var)
        raise BadInput(f"{var}: expected a URL such as smtp+tls://USER:PASSWORD@HOST:587. {_ESCAPE}")

    def web_address(self, var: str, default: str) -> str:
        """Without a default, it may be left empty."""
        url = self.str(var, default=default).strip().rstrip("/")
        with suppress(ValueError):
            parts = urlsplit(url)
            if url == default or (parts.scheme in ("http", "https") and parts.hostname and parts.port != 0):
                return url
        raise BadInput(f"{var}: expected an address such as https://rides.example.org, not {url!r}")

    def one_of(self, var: str, choices: tuple[str, ...], default: str) -> str:
        choice = self.str(var, default="").lower() or default
        if choice not in choices:
            raise BadInput(f"{var}: expected {' or '.join(choices)}, not {choice!r}")
        return choice

    def json_object(self, var: str) -> Any:
        """A wrong value is not repeated, since it may hold a password."""
        with suppress(ValueError, RecursionError):
            if isinstance(value := json.loads(self.str(var, default="") or "{}"), dict):
                return value
        raise BadInput(f'{var}: expected a JSON object, such as {{"bucket_name": "rides"}}')

    def positive(self, var: str, default: int) -> int:
        if (value := self.int(var, default=default)) < 1:
            raise BadInput(f"{var}: expected a whole number above 0, not {value}")
        return value

    def routing_server(self, var: str, default: str) -> str:
        """A wrong one is not repeated, since it may hold a password."""
        if url := self.str(var, default=default):
            from routing import OsrmRouter

            with blaming(var, ValueError):
                OsrmRouter(url)
        return url

    def log_level(self, var: str, default: str) -> str:
        level = self.str(var, default=default).upper()
        if level not in logging.getLevelNamesMapping():
            raise BadInput(f"{var}: expected DEBUG, INFO, WARNING or ERROR, not {level!r}")
        return level


def _number(var: str, text: str, cast: Any, most: int = _LARGEST_NUMBER) -> Any:
    with suppress(ValueError):
        if 0 <= (number := cast(text.replace(",", ".") if cast is float else text)) <= most:
            return number
    whole = " with no decimals" if cast is int else ""
    raise BadInput(f"{var}: expected a number from 0 to {most:,}{whole}, not {text!r}")
