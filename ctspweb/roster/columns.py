"""The roster's columns: what each means and how its header may be spelled."""

import re
from dataclasses import dataclass

from ctspweb.roster.days import weekday_headers
from ctspweb.spreadsheets import header_key
from solvers.commute import MOST_SEATS, MOST_WALK_MINUTES


@dataclass(frozen=True)
class Column:
    """`spellings` is a comma-separated list; where a file has two of them, the earlier one is taken."""

    name: str
    label: str
    spellings: str
    help: str = ""
    need: str = ""


def _after(prefixes: str, words: str) -> str:
    return ", ".join(f"{prefix} {word}" for prefix in prefixes.split(",") for word in words.split(","))


def _of_home(words: str) -> str:
    prefixes = "home, residence, residential, private, home address, primary home address"
    return f"{_after(prefixes, words)}, {words}"


def _of_site(words: str) -> str:
    places = "site, work, workplace, work site, office, work location, campus, destination, lot, parking lot"
    return _after(places, words)


ADDRESS_PARTS = ("street", "street_2", "house_number", "postcode", "city", "state")
WEEKDAY_COLUMNS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_ALL = (
    Column(
        "id",
        "ID",
        _after(
            "employee, staff, personnel, worker, person, emp, associate, payroll", "id, number, no, nr, code"
        )
        + ", external id, commuter id, user id, badge number, badge id, personalnummer, personalnr, pers nr"
        + ", mitarbeiternummer, mitarbeiter nr, mitarbeiter id, ma nr, matricule, emplid, pernr, pers no",
        "Any text that stays with the person. A later import updates people by it.",
        "Required",
    ),
    Column(
        "name",
        "Name",
        "full name, employee name, display name, staff name, worker name, preferred name, legal name"
        ", nom complet, worker, employee",
        "Or first and last name in two columns.",
    ),
    Column("first_name", "First name", "given name, forename, first, legal first name, vorname, prénom"),
    Column("last_name", "Last name", "surname, family name, last, legal last name, nachname, nom"),
    Column(
        "email",
        "Email",
        "work email, business email, company email, email address, work email address, employee email, mail"
        ", email work, primary work email, email primary work, email addr, e-mail-adresse, courriel",
        "For invitations and ride notices.",
    ),
    Column(
        "address",
        "Home address",
        _of_home("address, full address") + ", home, adresse, wohnadresse, anschrift",
        "Or street, house number, postcode, city and state in separate columns.",
        "This or coordinates",
    ),
    Column(
        "street",
        "Street",
        _of_home("street, street address, address line 1, address 1, street name, street 1")
        + ", primary home address line 1, "
        + _after("street, street and", "house number, house no")
        + ", street and number, strasse, str, rue, rue et numéro, "
        + _after("strasse, strasse und", "hausnummer, hausnr, nr"),
    ),
    Column(
        "street_2",
        "Street, second line",
        _of_home("address line 2, address 2, street 2") + ", primary home address line 2, adresszusatz",
    ),
    Column(
        "house_number", "House number", "house no, house nr, street number, street no, hausnummer, hausnr"
    ),
    Column(
        "postcode",
        "Postcode",
        _of_home("postcode, postal code, zip, zip code, zip/postal code")
        + ", postal, plz, postleitzahl, npa, code postal",
    ),
    Column(
        "city",
        "City",
        _of_home("city, town, town/city, municipality, locality, suburb")
        + ", ort, wohnort, stadt, gemeinde, plz ort, ville, localité, commune",
    ),
    Column("state", "State", _of_home("state, province, state/province")),
    Column(
        "home_lat",
        "Home latitude",
        _of_home("lat, latitude") + ", breitengrad",
        "Degrees. Coordinates are taken before an address.",
        "These or an address",
    ),
    Column(
        "home_lon",
        "Home longitude",
        _of_home("lon, lng, long, longitude") + ", längengrad",
        "Degrees; negative in the Americas.",
        "These or an address",
    ),
    Column(
        "site",
        "Site",
        "site name, work site, work location, workplace, parking lot, lot, campus, office, office location"
        ", work site name, location, location name, car park, building, standort, arbeitsort"
        ", lieu de travail",
        "Where the person parks or is dropped off. With only one site set up, it may be left out.",
        "Required",
    ),
    Column(
        "site_lat",
        "Site latitude",
        _of_site("lat, latitude"),
        "On at least one row of the site.",
        "For a new site",
    ),
    Column(
        "site_lon", "Site longitude", _of_site("lon, lng, long, longitude"), "Likewise.", "For a new site"
    ),
    Column("site_address", "Site address", _of_site("address"), "In place of the site's coordinates."),
    Column(
        "arrive",
        "Arrival time",
        "arrival, arrival time, arrive time, arrives, arrive at, start time, shift start, shift start time"
        ", work start, time in, clock in, start, begin, arbeitsbeginn, beginn, ankunft"
        ", arrives at, starts, starts at, start of shift, start of work, startzeit, ankunftszeit"
        ", schichtbeginn, dienstbeginn, heure d'arrivée, heure de début, arrivée, début, from, von",
        "When the person must be at the site: 08:00, 8:00 AM, 08.00 or an Excel time.",
        "Required",
    ),
    Column(
        "depart",
        "Departure time",
        "departure, departure time, depart time, departs, leave at, end time, shift end, shift end time"
        ", work end, finish time, time out, clock out, end, finish, arbeitsende, ende, abfahrt"
        ", departs at, leaves, leave time, leaving time, ends, ends at, end of shift, end of work, endzeit"
        ", abfahrtszeit, schichtende, dienstende, heure de départ, heure de fin, fin, to, until, bis",
        "When the person leaves. A time before the arrival is on the next day.",
        "Required",
    ),
    Column(
        "hours",
        "Hours (08:00-17:00)",
        "working hours, work hours, shift hours, shift times, shift, arbeitszeit",
    ),
    Column(
        "days",
        "Days",
        "office days, days in office, on-site days, days on site, work days, working days, weekdays"
        ", days of week, commute days, days worked, arbeitstage, bürotage, wochentage, tage"
        ", jours travaillés, jours de travail, jours, weekday, day",
        'Such as "Mon-Thu" or "Mon, Wed, Fri"; Monday to Friday if empty. For other hours on other days, '
        "repeat the person on a second row.",
    ),
    *(Column(day, f"{day.title()} (yes or no)", day[:3]) for day in WEEKDAY_COLUMNS),
    Column(
        "role",
        "Carpool role",
        "carpool role, commute role, driver/rider, driver or rider, rolle",
        '"driver" always drives, "rider" never does; "either" if empty.',
    ),
    Column(
        "seats",
        "Seats",
        "car seats, seats in car, number of seats, total seats, vehicle seats, capacity, vehicle capacity"
        ", car capacity, no of seats, sitzplätze, plätze",
        f"In the person's car, with the driver's: 1 to {MOST_SEATS}; 4 if empty.",
    ),
    Column(
        "walk",
        "Walk (minutes)",
        "walk minutes, walking minutes, minutes of walk, max walk, maximum walk, fussweg, gehminuten",
        f"The most that the person will walk between home and a carpool: 0 to {MOST_WALK_MINUTES} minutes. "
        "If empty, their own setting stays.",
    ),
)
COLUMNS = {column.name: column for column in _ALL}

_SPELLINGS = {
    header_key(spelling.replace("#", "number")): (column.name, rank)
    for column in _ALL
    for rank, spelling in reversed(list(enumerate([column.name, *column.spellings.split(",")])))
}
_REMARK = re.compile(r"[(\[](.*?)[)\]]")
# In brackets, these make a column about something else: "Name (Manager)", "Start (date)", "City (office)".
_OTHER_SUBJECT = re.compile(r"\b(manager|supervisor|emergency|date|passengers?)\b", re.IGNORECASE)
_NOT_THE_HOME = re.compile(r"\b(site|work|workplace|office|campus|business)\b", re.IGNORECASE)
_HOME_COLUMNS = ("address", *ADDRESS_PARTS, "home_lat", "home_lon")
_BY_NEIGHBOURS = 1000
_BARE_NUMBERS = ("nr", "no", "number", "numero")


def match_header(header: str) -> tuple[str, int] | None:
    """The column that a header stands for, and the rank of its spelling: the lower, the surer."""
    header = header.replace("#", "number")
    bare, remark = _REMARK.sub("", header), " ".join(_REMARK.findall(header))
    if whole := _SPELLINGS.get(header_key(header)) or _SPELLINGS.get(header_key(remark + bare)):
        return whole
    match = None if _OTHER_SUBJECT.search(remark) else _SPELLINGS.get(header_key(bare))
    return None if match and match[0] in _HOME_COLUMNS and _NOT_THE_HOME.search(remark) else match


def match_headers(headers: list[str]) -> list[tuple[str, int] | None]:
    """Also those that only their neighbours explain: "Nr." after the street, "Di" among "Mo" and "Mi"."""
    matches = [match_header(header) for header in headers]
    for at, (before, header) in enumerate(zip(matches, headers[1:], strict=False), 1):
        if before and before[0] in ("street", "address") and header_key(header) in _BARE_NUMBERS:
            matches[at] = "house_number", _BY_NEIGHBOURS
    for at, day in weekday_headers(headers).items():
        matches[at] = matches[at] or (WEEKDAY_COLUMNS[day], _BY_NEIGHBOURS)
    return matches
