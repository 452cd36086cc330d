"""Homes that cannot be planned yet, and putting them on the map."""

from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from ctspweb.commuters.models import Commuter
from ctspweb.commuters.trips import lock_trips, refresh_trips
from ctspweb.imports.geocoding import OrganizationGeocoder
from ctspweb.imports.models import HomeCorrection
from ctspweb.organizations.models import Organization, Site
from ctspweb.organizations.roads import PlaceCheck, router_for
from routing import Misplacement, Point


def without_home() -> QuerySet[Commuter]:
    return Commuter.objects.filter(is_active=True, home_lat=None)


def _sites() -> list[Point]:
    return [site.point for site in Site.objects.all()]


def check_home(organization: Organization, point: Point) -> Misplacement | None:
    return PlaceCheck(organization).fault(point, _sites())


def to_review(organization: Organization) -> dict[int, Misplacement | None]:
    """By commuter key, in order of id: why the home cannot be driven to, or None where there is no home."""
    people = list(Commuter.objects.filter(is_active=True).values_list("pk", "home_lat", "home_lon"))
    homes = {pk: Point(lat, lon) for pk, lat, lon in people if lat is not None and lon is not None}
    found = router_for(organization, hurried=True).check(list(homes.values()), _sites()) if homes else []
    faults = dict(zip(homes, found, strict=True))
    return {pk: faults.get(pk) for pk, _, _ in people if pk not in homes or faults[pk]}


def review_case(
    commuter: Commuter, fault: Misplacement | None, geocoder: OrganizationGeocoder
) -> dict[str, Any]:
    """What is in doubt about a home, and the places that it may be."""
    doubt = "" if commuter.home else "There is no address, and no usable position."
    candidates: list[dict[str, Any]] = []
    if commuter.address:
        doubt, candidates = search(commuter.address, geocoder)
    if commuter.home:
        doubt = f"The home {fault.message}" if fault else ""
        if fault and fault.cause == "swapped":
            label = "Latitude and longitude exchanged"
            candidates.insert(0, {"label": label, "lat": commuter.home.lon, "lon": commuter.home.lat})
    return {"commuter": commuter, "doubt": doubt, "candidates": candidates}


def search(address: str, geocoder: OrganizationGeocoder) -> tuple[str, list[dict[str, Any]]]:
    """The doubt, if any, and the places that the address may be."""
    match = geocoder.find(address)
    places = [(address, match.point)] if match.point else list(match.candidates)
    return match.doubt, [{"label": label, **point._asdict()} for label, point in places]


@transaction.atomic
def pin_home(commuter: Commuter, point: Point) -> None:
    """The admin's word on where someone lives. It outlasts a roster that repeats what it replaced."""
    lock_trips(commuter.organization)
    if wrong := commuter.home:
        HomeCorrection.objects.update_or_create(
            organization=commuter.organization,
            commuter=commuter,
            defaults={"wrong_lat": wrong.lat, "wrong_lon": wrong.lon},
        )
    commuter.home_lat, commuter.home_lon = point
    commuter.save(update_fields=["home_lat", "home_lon"])
    refresh_trips(commuter.organization, [commuter.pk])


def place_homes(organization: Organization, addresses: Collection[str] | None = None) -> None:
    """Look up the addresses of those with no home: all of them, unless some are named."""
    waiting = without_home().exclude(address="")
    if addresses is not None:
        waiting = waiting.filter(address__in=addresses)
    geocoder = OrganizationGeocoder(organization)
    found = {
        address: geocoder.find(address).point for address in set(waiting.values_list("address", flat=True))
    }
    with transaction.atomic():
        lock_trips(organization)
        # Read again: someone may have dropped a pin or moved while we looked.
        placed = []
        for commuter in waiting.all():
            if point := found.get(commuter.address):
                commuter.home_lat, commuter.home_lon = point
                placed.append(commuter)
        if placed:
            Commuter.objects.bulk_update(placed, ["home_lat", "home_lon"], batch_size=200)
            refresh_trips(organization, [commuter.pk for commuter in placed])
