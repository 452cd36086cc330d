"""Writes the changes that a preview showed, and no others. The caller holds the transaction."""

from collections.abc import Sequence
from typing import Any

from ctspweb import bulk
from ctspweb.commuters.members import restore_access
from ctspweb.commuters.models import Commuter, Invitation, WeeklyDay
from ctspweb.commuters.services import set_active
from ctspweb.commuters.trips import lock_trips, refresh_trips
from ctspweb.commuters.under_way import Week, keep_days_under_way
from ctspweb.imports.models import RosterImport
from ctspweb.imports.preview import CHANGES
from ctspweb.organizations.models import Organization, Site
from ctspweb.roster.sites import site_key

_FIELDS = (
    "external_id",
    "name",
    "email",
    "address",
    "home_lat",
    "home_lon",
    "site_id",
    "role",
    "seats",
    "walk_minutes",
    "is_active",
)

_Changes = dict[str, dict[str, Any]]
"""The new value of each field that changes, by roster id."""


class OutdatedError(Exception):
    """Something that the preview relied on is no longer there."""


def write_changes(upload: RosterImport) -> None:
    organization = upload.organization
    lock_trips(organization)
    changes = upload.parts.get(name=CHANGES).content
    sites = _Sites(organization, upload.summary["new_sites"])
    refresh_trips(organization, _write_people(organization, changes["people"], sites))
    if upload.deactivate_gone:
        gone = set(changes["gone"])
        active = Commuter.objects.filter(is_active=True).values_list("external_id", "pk")
        for batch in bulk.batches([pk for external_id, pk in active if external_id in gone]):
            set_active(organization, batch, False)


class _Sites:
    """Adds the new sites, and finds any site's key by its name."""

    def __init__(self, organization: Organization, new: list[dict[str, Any]]) -> None:
        self._keys = {site_key(site.name): site.pk for site in Site.objects.all()}
        added = Site.objects.bulk_create(
            Site(
                organization=organization,
                name=site["name"],
                address=site["address"],
                lat=site["lat"],
                lon=site["lon"],
            )
            for site in new
            if site_key(site["name"]) not in self._keys
        )
        self._keys |= {site_key(site.name): site.pk for site in added}

    def key_of(self, name: str) -> int:
        if (key := self._keys.get(site_key(name))) is None:
            raise OutdatedError(f'the site "{name}" has been renamed or deleted')
        return key


def _write_people(organization: Organization, changes: _Changes, sites: _Sites) -> list[int]:
    """Returns their keys."""
    stored = {row[0]: row for row in Commuter.objects.order_by().values_list(*_FIELDS) if row[0] in changes}
    people = {}
    for external_id, values in changes.items():
        if external_id not in stored and "external_id" not in values:
            raise OutdatedError(f"{external_id} has been deleted or has another id")
        people[external_id] = _changed(stored.get(external_id, ()), values, sites)
    rows = ((organization.pk, *map(person.get, _FIELDS)) for person in people.values())
    bulk.insert_rows(Commuter, ("organization_id", *_FIELDS), rows, ("organization_id", "external_id"))

    keys = dict(Commuter.objects.order_by().values_list("external_id", "pk"))
    _update_access({keys[external_id]: changes[external_id] for external_id in stored})
    weeks = {
        keys[external_id]: _days(values["week"], sites)
        for external_id, values in changes.items()
        if "week" in values
    }
    earlier = [keys[external_id] for external_id in stored if keys[external_id] in weeks]
    keep_days_under_way(organization, {key: weeks[key] for key in earlier})
    bulk.delete_rows(WeeklyDay, earlier, "commuter")
    _add_weeks(organization, weeks, {keys[each]: person["site_id"] for each, person in people.items()})
    return [keys[external_id] for external_id in changes]


def _changed(stored: Sequence[Any], values: dict[str, Any], sites: _Sites) -> dict[str, Any]:
    # A preview may be older than the walk.
    person = {"walk_minutes": 0} | dict(zip(_FIELDS, stored, strict=False)) | values
    if "home" in values:
        person["home_lat"], person["home_lon"] = values["home"] or (None, None)
    if "site" in values:
        person["site_id"] = sites.key_of(values["site"])
    return person


def _update_access(changes: dict[int, dict[str, Any]]) -> None:
    """Someone who is back gets in again; an invitation to an old email address no longer lets anyone in."""
    for batch in bulk.batches([key for key, values in changes.items() if "is_active" in values]):
        restore_access(batch)
    bulk.delete_rows(Invitation, [key for key, values in changes.items() if "email" in values], "commuter")


def _days(shifts: list[Any], sites: _Sites) -> Week:
    week = []
    for days, arrive, depart, site in shifts:
        site_id = sites.key_of(site)
        week += [(day, arrive, depart, site_id) for day in days]
    return week


def _add_weeks(organization: Organization, weeks: dict[int, Week], usual_sites: dict[int, int]) -> None:
    """A day at the usual site is stored without one."""
    owner = organization.pk
    rows = (
        (owner, key, day, arrive, depart, None if site == usual_sites[key] else site)
        for key, week in weeks.items()
        for day, arrive, depart, site in week
    )
    names = ("organization_id", "commuter_id", "weekday", "arrive", "depart", "site_id")
    bulk.insert_rows(WeeklyDay, names, rows)
