"""Bytes to components, with line numbers.

`icalendar.Calendar.from_ical` is not used: it gives up on a whole file for one bad value, quotes
titles in its errors, and keeps custom zones in a process-wide cache by name, so that one person's
"Customized Time Zone" would become everybody's.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from icalendar.parser import Contentline

from ctspweb.calendars.events import CalendarError

_NAME = re.compile(r"\s*([A-Za-z][\w-]*)\s*[:;]")
# Exchange quotes a zone together with the time, or leaves a zone with a colon in it unquoted.
_ZONE_AND_TIMES = re.compile(r"(?>.*?TZID\s*=)(.*):(\s*\d{8}T\d{4}[\dTZPHMS,/ ]*)\"?$", re.IGNORECASE)
_NEXT_PARAMETER = re.compile(r";\s*[\w-]+\s*=")
_COMPONENTS = ("VCALENDAR", "VEVENT", "VTODO", "VALARM", "VTIMEZONE", "STANDARD", "DAYLIGHT")
_PARENTS = {"VCALENDAR": [""], "VEVENT": ["", "VCALENDAR"]}
_MAX_DEPTH = 10


class UnreadableError(ValueError):
    """One event cannot be understood. The others may be."""


@dataclass
class Line:
    number: int
    name: str
    raw: str

    @cached_property
    def _parts(self) -> tuple[dict[str, str], str]:
        line = Contentline(self.raw)
        try:
            _, parameters, value = line.parts()
        except ValueError:
            return {}, self.raw.partition(":")[2]
        return {name.upper(): str(text) for name, text in parameters.items()}, value

    @property
    def value(self) -> str:
        return self._parts[1].strip()

    def parameter(self, name: str) -> str:
        return self._parts[0].get(name, "")

    def zone_and_times(self) -> tuple[str, str]:
        if found := _ZONE_AND_TIMES.match(self.raw):
            zone = _NEXT_PARAMETER.split(found[1])[0].replace("\\", "")
            return zone.strip('" '), found[2].strip()
        return self.parameter("TZID"), self.value

    def unreadable(self, cause: str) -> UnreadableError:
        return UnreadableError(f"line {self.number}: {self.name} {cause}")


@dataclass
class Component:
    name: str
    number: int
    lines: dict[str, list[Line]] = field(default_factory=dict)
    children: list["Component"] = field(default_factory=list)

    def all(self, name: str) -> list[Line]:
        return self.lines.get(name, [])

    def first(self, name: str) -> Line | None:
        return next((line for line in self.all(name) if not line.raw.endswith(":")), None)

    def text(self, name: str) -> str:
        line = self.first(name)
        return line.value if line else ""

    def named(self, name: str) -> list["Component"]:
        return [child for child in self.children if child.name == name]


def parse(data: bytes) -> list[Component]:
    """The file's calendars. Raises if there is none, or if one is not complete."""
    root = Component("", 0)
    stack = [root]
    for line in _lines(data):
        if line.name == "BEGIN":
            _begin(stack, line)
        elif line.name == "END":
            _end(stack, line)
        else:
            stack[-1].lines.setdefault(line.name, []).append(line)
    calendars = root.named("VCALENDAR")
    if not calendars:
        raise CalendarError(f"This is not an iCalendar (.ics) file: {_what_it_is(data)}.")
    if len(stack) > 1:
        raise CalendarError("The calendar is cut off: it ends before its closing line, END:VCALENDAR.")
    for calendar in calendars:
        calendar.children += root.named("VTIMEZONE")
    calendars[-1].children += root.named("VEVENT")
    return calendars


def _begin(stack: list[Component], line: Line) -> None:
    name = line.value.upper()
    if len(stack) > _MAX_DEPTH or stack[-1].name not in _PARENTS.get(name, [stack[-1].name]):
        raise _unclosed(stack[-1])
    stack[-1].children.append(component := Component(name, line.number))
    stack.append(component)


def _end(stack: list[Component], line: Line) -> None:
    name = line.value.upper()
    if name not in (component.name for component in stack[1:]):
        misspelt = not any(known.startswith(name) for known in _COMPONENTS)
        if misspelt and len(stack) > 1:
            stack.pop()
        return
    while (closed := stack.pop()).name != name:
        if closed.name == "VEVENT":
            raise _unclosed(closed)


def _unclosed(component: Component) -> CalendarError:
    return CalendarError(f"The calendar is cut off: what begins on line {component.number} has no END line.")


def _lines(data: bytes) -> Iterator[Line]:
    # Unfolded as bytes, since some programs fold in the middle of a character.
    rows = _as_single_bytes(data).splitlines()
    indented = bool(re.match(rb"[ \t]+BEGIN:", next(filter(bytes.strip, rows), b"")))
    start, pieces = 0, list[bytes]()
    for number, row in enumerate([*rows, b"."], 1):
        if row[:1] in (b" ", b"\t") and not indented:
            pieces.append(row[1:])
        elif row:
            text = _decode(b"".join(pieces))
            if name := _NAME.match(text):
                yield Line(start, name[1].upper(), text.strip())
            start, pieces = number, [row]


def _as_single_bytes(data: bytes) -> bytes:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        data = data.decode("utf-32", "replace").encode()
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    elif b"\0" in data[:2]:
        data = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace").encode()
    return data.replace(codecs.BOM_UTF8, b"").replace(b"\0", b"").rstrip(b"\x1a")


def _decode(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _what_it_is(data: bytes) -> str:
    if not data.strip():
        return "it is empty"
    if data.startswith(b"PK"):
        return "it is a zip archive, so unpack it first"
    if data.lstrip()[:1] == b"<":
        return "it is a web page, perhaps one that asks to sign in"
    return "it has no BEGIN:VCALENDAR line"
