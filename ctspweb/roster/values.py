"""The cells that are neither times nor days."""

import re

from ctspweb.spreadsheets import CellError, header_key, parse_number
from ctspweb.spreadsheets.cells import fold
from solvers.commute import MOST_SEATS, MOST_WALK_MINUTES

LONGEST_ID = 100
LONGEST_NAME = 120
LONGEST_ADDRESS = 250

_PLACEHOLDERS = {"-", "--", "n/a", "n.a.", "#n/a", "null", "nan", "unknown", "tbd", "?", "\\n"}
_REAL_NAMES = ("Nan", "Null")
_SPREADSHEET_ERROR = re.compile(r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|N/A|#+)")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
_LOCAL_WORD = r"[A-Za-z0-9!#$%&'*+/=?^_`{|}~-]+"
_EMAIL = re.compile(rf"(?:.*<|mailto:)?({_LOCAL_WORD}(?:\.{_LOCAL_WORD})*@(?:[^\W_][\w-]*\.)+[\w-]{{2,}})>?")
_SEXAGESIMAL = re.compile(
    r"(\d+) ?[°o] ?(\d+(?:[.,]\d+)?) ?['\u2019\u2032](?: ?(\d+(?:[.,]\d+)?)[\"'\u201d\u2032]*)?"
)
_ROLES = {
    **dict.fromkeys(
        ("either", "both", "any", "flexible", "driverorrider", "driverrider", "beides"), "either"
    ),
    **dict.fromkeys(("driver", "drive", "driveronly", "fahrer", "fahrerin", "conducteur"), "driver"),
    **dict.fromkeys(("rider", "ride", "rideronly", "passenger", "nocar", "mitfahrer", "passager"), "rider"),
}
_YES = {"x", "y", "yes", "true", "1", "ja", "oui", "office", "onsite", "on-site", "✓", "✔"}
_NO = {"n", "no", "false", "0", "nein", "non", "off", "home", "remote", "wfh"}


def is_blank(text: str) -> bool:
    return not text or (fold(text) in _PLACEHOLDERS and text not in _REAL_NAMES)


def parse_text(text: str, longest: int = LONGEST_NAME) -> str:
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise CellError("is a spreadsheet's error message")
    if len(text) > longest:
        raise CellError(f"is longer than {longest} characters")
    return text


def parse_id(text: str) -> str:
    if _ROUNDED_ID.fullmatch(text):
        raise CellError("is a long number that a spreadsheet has rounded; export the column as text")
    return parse_text(re.sub(r"^(\d+)\.0$", r"\1", text), LONGEST_ID)


def parse_email(text: str) -> str:
    email = _EMAIL.fullmatch(parse_text(text, LONGEST_ADDRESS).replace("\u2019", "'"))
    if not email:
        raise CellError("is not an email address")
    return email[1]


def parse_degrees(text: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds; signed, or with N, S, E or W."""
    text, sign = fold(text), 1
    if side := re.fullmatch(r"([nsew]) ?(\d.*)|(\d.*?) ?([nsew])", text):
        text, sign = side[2] or side[3], -1 if (side[1] or side[4]) in "sw" else 1
    if parts := _SEXAGESIMAL.fullmatch(text):
        degrees = sum(parse_number(part or "0") / 60**place for place, part in enumerate(parts.groups()))
    else:
        degrees = parse_number(text.rstrip("° "))
    if abs(degrees) > 180:
        raise CellError("is not a number of degrees; was its decimal point lost?")
    return sign * degrees


def parse_role(text: str) -> str:
    role = _ROLES.get(header_key(text))
    if role is None:
        raise CellError('is not "driver", "rider" or "either"; if these are job titles, leave the column out')
    return role


def parse_seats(text: str) -> int:
    seats = parse_number(text)
    if not seats.is_integer() or not 0 <= seats <= MOST_SEATS:
        raise CellError(f"is not a whole number from 1 to {MOST_SEATS}")
    return int(seats)


def parse_walk(text: str) -> int:
    minutes = parse_number(re.sub(r"(?<=\d) ?min(\.|s|utes?|uten)?$", "", fold(text)))
    if not minutes.is_integer() or not 0 <= minutes <= MOST_WALK_MINUTES:
        raise CellError(f"is not a whole number of minutes from 0 to {MOST_WALK_MINUTES}")
    return int(minutes)


def parse_yes_or_no(text: str) -> bool:
    if fold(text) not in _YES | _NO:
        raise CellError("is not yes or no")
    return fold(text) in _YES


def holds_words(text: str, part: str) -> bool:
    if not text or not part:
        return False
    whole, wanted = (" ".join(re.findall(r"\w+", fold(each))) for each in (text, part))
    return f" {wanted} " in f" {whole} "


def join_address(
    line: str, street: str, second_line: str, house_number: str, postcode: str, city: str, state: str
) -> str:
    """One line, in American order where there is a state. What `line` holds already is not repeated."""
    # A `line` without a number, beside a street, is a care-of or a building's name.
    if not line or (street and not re.search(r"\d", line)):
        line = street
    given = line.partition(",")[2]
    postcode, city, state = ("" if holds_words(given, part) else part for part in (postcode, city, state))
    house_number = "" if holds_words(line.partition(",")[0], house_number) else house_number
    second_line = "" if holds_words(line, second_line) else second_line
    if state:
        lines = [f"{house_number} {line}", second_line, city, f"{state} {postcode}"]
    else:
        lines = [f"{line} {house_number}", second_line, f"{postcode} {city}"]
    return ", ".join(filter(None, map(str.strip, lines)))
