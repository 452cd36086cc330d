"""What a person becomes when a roster's rows are laid over what is stored of them."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import fields
from typing import Any

from ctspweb.imports.people import Person, Shift, week_of
from ctspweb.organizations.models import Organization
from ctspweb.roster import Roster, RosterRow
from ctspweb.roster.columns import WEEKDAY_COLUMNS
from ctspweb.roster.days import format_days
from ctspweb.spreadsheets import header_key
from ctspweb.ui.formats import clock
from routing import Point

_COLUMNS_OF = {
    "name": {"name", "first_name", "last_name"},
    "email": {"email"},
    "address": {"address", "street"},
    "role": {"role"},
    "seats": {"seats"},
    "days": {"days", *WEEKDAY_COLUMNS},
}
_FIELDS = [field.name for field in fields(Person)]


def stated_fields(roster: Roster) -> set[str]:
    """Of the optional fields, those that the file has a column for. The others stay as they are."""
    columns = {column.name for column in roster.columns}
    return {field for field, names in _COLUMNS_OF.items() if names & columns}


def merge(
    rows: list[RosterRow], stored: Person | None, stated: Collection[str], corrected: Point | None
) -> Person:
    """The home is None where the address is yet to be looked up."""
    row = rows[0]

    def value(field: str) -> Any:
        return getattr(row if stored is None or field in stated else stored, field)

    kept_days = (
        [day for shift in stored.week for day in shift.days] if stored and "days" not in stated else []
    )
    kept_walk = stored.walk_minutes if stored else 0
    return Person(
        external_id=stored.external_id if stored else row.external_id,
        name=value("name"),
        email=value("email"),
        address=value("address"),
        home=_home(row, stored, corrected),
        site=row.site,
        week=week_of(
            (day, each.arrive, each.depart, each.site) for each in rows for day in kept_days or each.days
        ),
        role=value("role"),
        seats=value("seats"),
        walk_minutes=kept_walk if row.walk is None else row.walk,
        is_active=True,
    )


def _home(row: RosterRow, stored: Person | None, corrected: Point | None) -> Point | None:
    if stored is None or stored.home is None:
        return row.home
    if row.home is not None:
        return stored.home if row.home == corrected else row.home
    return stored.home if header_key(row.address) == header_key(stored.address) else None


def lookalike_ids(in_file: Collection[str], stored: Collection[str]) -> dict[str, str]:
    """The stored id for each new one that differs from it only by leading zeros or letter case."""
    groups: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, (ids, others) in enumerate([(in_file, stored), (stored, in_file)]):
        for external_id in ids:
            if external_id not in others:
                groups[external_id.lstrip("0").casefold()][side].append(external_id)
    return {new[0]: old[0] for new, old in groups.values() if len(new) == len(old) == 1}


def differences(before: Person | None, after: Person) -> dict[str, Any]:
    """The new value of each field that changes."""
    changed = {
        field: getattr(after, field)
        for field in _FIELDS
        if before is None or getattr(before, field) != getattr(after, field)
    }
    # A day at the usual site is stored without one, so it must be written again when that site changes.
    return changed | ({"week": after.week} if "site" in changed else {})


def describe_changes(before: Person, after: Person, organization: Organization) -> list[str]:
    old, new = _described(before, organization), _described(after, organization)
    if old["Address"] != new["Address"] and after.home:
        del new["Home"]
    lines = [
        f"{label}: {old[label] or 'none'} → {text or 'none'}"
        for label, text in new.items()
        if text != old[label]
    ]
    return lines if before.is_active else ["Active again", *lines]


def _described(person: Person, organization: Organization) -> dict[str, str]:
    return {
        "Name": person.name,
        "Email": person.email,
        "Address": person.address,
        "Home": f"{person.home.lat:.6f}, {person.home.lon:.6f}" if person.home else "",
        "Site": person.site,
        "Week": describe_week(person, organization),
        "Role": person.role,
        "Seats": str(person.seats),
        "Walk": f"{person.walk_minutes} min" if person.walk_minutes else "",
    }


def describe_week(person: Person, organization: Organization) -> str:
    def describe(shift: Shift) -> str:
        hours = f"{clock(shift.arrive, organization)} to {clock(shift.depart, organization)}"
        return f"{format_days(shift.days)} {hours}" + (
            f" at {shift.site}" if shift.site != person.site else ""
        )

    return "; ".join(map(describe, person.week))
