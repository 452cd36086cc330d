"""Reads JSON documents so that each complaint names the field at fault."""

import json
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from solvers._core.errors import ProblemError
from solvers._core.sizes import read_bytes
from solvers._core.wording import counted

FILE_VERSION = 1
# Kernels add a few of these in 32 bits.
LARGEST_NUMBER = 100_000_000
# JSON can spell half a character, which no file or terminal can then hold.
_LONE_SURROGATE = re.compile(r"[\ud800-\udfff]")


def read_json(path: Path) -> Any:
    """Parse a JSON file in UTF-8, -16 or -32, with or without a byte-order mark."""
    return parse_json(read_bytes(path))


def parse_json(data: bytes) -> Any:
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        raise ProblemError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from error
    except UnicodeDecodeError as error:
        raise ProblemError(f"byte {error.start} is not UTF-8; save the file as UTF-8 JSON") from error
    except (RecursionError, ValueError) as error:
        raise ProblemError("not usable JSON: it nests too deeply or holds a huge number") from error


@dataclass(frozen=True)
class Field:
    """A JSON value and the path that leads to it, such as `commuters[3].inbound.pickup`."""

    value: Any
    path: str = ""

    def fail(self, cause: str) -> NoReturn:
        raise ProblemError(f"{self.path}: {cause}" if self.path else cause)

    def expected(self, what: str) -> NoReturn:
        self.fail(f"expected {what}, found {json.dumps(self.value, default=str)[:60]}")

    def __contains__(self, key: str) -> bool:
        if not isinstance(self.value, dict):
            self.expected("an object")
        return self.value.get(key) is not None

    def __getitem__(self, key: str) -> "Field":
        child = self.get(key, None)
        if child.value is None:
            child.fail("is missing")
        return child

    def get(self, key: str, default: Any) -> "Field":
        return Field(self.value[key] if key in self else default, f"{self.path}.{key}".lstrip("."))

    def items(self, length: int | None = None) -> list["Field"]:
        if not isinstance(self.value, list | tuple):
            self.expected("a list")
        if length is not None and len(self.value) != length:
            self.fail(f"expected {counted(length, 'entry', 'entries')}, found {len(self.value)}")
        return [Field(item, f"{self.path}[{index}]") for index, item in enumerate(self.value)]

    def whole(self, least: int = -LARGEST_NUMBER, most: int = LARGEST_NUMBER) -> int:
        value = self.value
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, int):
            self.expected("a whole number")
        if not least <= value <= most:
            self.expected(f"a whole number from {least:,} to {most:,}")
        return value

    def number(self) -> float:
        if (
            isinstance(self.value, bool)
            or not isinstance(self.value, int | float)
            or not abs(self.value) < 1e300
        ):
            self.expected("a number")
        return self.value

    def text(self) -> str:
        if not isinstance(self.value, str) or not self.value or _LONE_SURROGATE.search(self.value):
            self.expected("some text")
        return self.value

    def choice(self, choices: Collection[str]) -> str:
        if not isinstance(self.value, str) or self.value not in choices:
            self.expected("one of " + ", ".join(choices))
        return self.value

    def id_pair(self, ids: Collection[str]) -> tuple[str, str]:
        """Two different ones of the `ids`."""
        one, other = self.items(2)
        for each in (one, other):
            if each.text() not in ids:
                each.fail(f"nobody has the id {each.value!r}")
        if one.value == other.value:
            self.fail("names one person twice")
        return one.value, other.value

    def check_version(self) -> None:
        version = self.get("version", FILE_VERSION)
        if version.whole() != FILE_VERSION:
            advice = "; upgrade ctspweb to read this file" if version.value > FILE_VERSION else ""
            version.fail(f"this release reads version {FILE_VERSION}, not {version.value}{advice}")
