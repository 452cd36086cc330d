"""Attribute paths and filters (RFC 7644, sections 3.4.2.2 and 3.5.2), with the operators `eq` and `and`."""

import json
import re
from dataclasses import dataclass
from typing import Any

from ctspweb.scim.attributes import CORE, ENTERPRISE, EXTENSION, USER, Attribute
from ctspweb.scim.errors import ScimError

_STRING = r'"(?:[^"\\]|\\.)*"'
_BRACKETS = rf'\[(?:{_STRING}|[^]"])*\]'
_PATH = re.compile(rf"(?P<name>[\w$-]+)(?P<filter>{_BRACKETS})?(?:\.(?P<part>[\w$-]+))?")
_TERM = re.compile(
    rf"\s*(?P<path>[\w$:.-]+(?:{_BRACKETS}[\w.]*)?)(?:\s+eq\s+(?P<value>{_STRING}|[\w@.+-]+))?"
    r"(?:\s+and\s+(?=\S)|\s*\Z)",
    re.IGNORECASE,
)
_LONGEST_FILTER = 1000

Term = tuple[str, str | None]


@dataclass(frozen=True)
class Path:
    """`steps` lead down from the User. `where` picks among the values of a list, by their parts."""

    steps: tuple[Attribute, ...]
    where: dict[str, str]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(step.name for step in self.steps)

    def picks(self, item: dict[str, Any]) -> bool:
        return all(
            str(item.get(name, "")).casefold() == value.casefold() for name, value in self.where.items()
        )


def parse_filter(text: str) -> list[Term]:
    """Each path with the value that it must equal; None after one such as `emails[value eq "x"]`."""
    if len(text) > _LONGEST_FILTER:
        raise ScimError("invalidFilter", f"A filter has at most {_LONGEST_FILTER:,} characters.")
    terms: list[Term] = []
    position = 0
    while position < len(text) or not terms:
        match = _TERM.match(text, position)
        if match is None or (match["value"] is None and not match["path"].endswith("]")):
            raise ScimError("invalidFilter", 'Write a filter as name eq "value", joining several with and.')
        terms.append((match["path"], match["value"] and _literal(match["value"])))
        position = match.end()
    return terms


def _literal(text: str) -> str:
    try:
        value = json.loads(text) if text.startswith('"') else text
        value.encode()
    except ValueError:
        raise ScimError("invalidFilter", "A value in the filter is not a valid string.") from None
    if "\0" in value:
        raise ScimError("invalidFilter", "A value in the filter holds a null character.")
    return value


def parse_path(text: str) -> Path | None:
    """None for an attribute that is not kept."""
    text = text.strip()
    if text.lower() == ENTERPRISE.lower():
        return Path((EXTENSION,), {})
    text = re.sub(f"^({re.escape(CORE)}|{re.escape(ENTERPRISE)})[:.]", "", text, flags=re.IGNORECASE)
    if text.lower().startswith("urn:"):
        return None
    match = _PATH.fullmatch(text)
    if match is None:
        raise ScimError("invalidPath", f"This is not an attribute path: {text[:100]}")
    attribute = USER.part(match["name"]) or EXTENSION.part(match["name"])
    if attribute is None:
        return None
    steps = (attribute,) if attribute in USER.parts else (EXTENSION, attribute)
    where = _where(attribute, match["filter"][1:-1]) if match["filter"] else {}
    if match["part"] is None:
        return Path(steps, where)
    part = attribute.part(match["part"])
    return Path((*steps, part), where) if part else None


def _where(attribute: Attribute, text: str) -> dict[str, str]:
    where = {}
    for name, value in parse_filter(text):
        part = attribute.part(name)
        if not attribute.many or part is None or value is None:
            raise ScimError("invalidFilter", f"{attribute.name} cannot be filtered by {name}.")
        where[part.name] = value
    return where
