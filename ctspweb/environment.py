"""Reads settings from the environment, so that a wrong value is named."""

import json
import logging
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import environ

from ctspweb.cli.console import BadInput, blaming


class Environment(environ.Env):
    def get_value(self, var: str, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().get_value(var, *args, **kwargs)
        except ValueError as error:
            raise BadInput(f"{var}: expected a number, not {self.ENVIRON[var]!r}") from error

    def web_address(self, var: str, default: str) -> str:
        url = self.str(var, default=default).rstrip("/")
        if not (url.startswith(("http://", "https://")) and urlsplit(url).hostname):
            raise BadInput(f"{var}: expected an address such as https://rides.example.org, not {url!r}")
        return url

    def one_of(self, var: str, choices: tuple[str, ...], default: str) -> str:
        choice = self.str(var, default="").lower() or default
        if choice not in choices:
            raise BadInput(f"{var}: expected {' or '.join(choices)}, not {choice!r}")
        return choice

    def json_object(self, var: str) -> Any:
        """A wrong value is not repeated, since it may hold a password."""
        with suppress(ValueError):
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
