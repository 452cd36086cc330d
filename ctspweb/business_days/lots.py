"""Picking park-and-ride lots from the car parks of the road map."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from django.db import transaction

import routing
from ctspweb.business_days.catalogs import LOTS, LotForm
from ctspweb.business_days.models import Lot
from ctspweb.catalogs.locating import Locator
from ctspweb.catalogs.services import save_rows
from ctspweb.commuters.trips import lock_trips
from ctspweb.datadir import road_cache_dir
from ctspweb.organizations.extracts import extract_path
from ctspweb.organizations.models import Organization
from ctspweb.organizations.roads import current_road_map

_LONGEST_NAME = 90


class MappedLot(NamedTuple):
    name: str
    point: routing.Point
    is_park_and_ride: bool
    spaces: int
    is_listed: bool

    @property
    def key(self) -> str:
        return f"{self.point.lat},{self.point.lon}"


@lru_cache(maxsize=4)
def _load(extract: Path) -> list[routing.CarPark]:
    """A name that is missing, or that several have, gains the position."""
    found = routing.load_car_parks(extract, road_cache_dir())
    names = [each.name[:_LONGEST_NAME] for each in found]
    uses = Counter(map(str.casefold, names))
    return [
        each._replace(
            name=name
            if name and uses[name.casefold()] == 1
            else f"{name or 'Car park'} at {each.point.lat:.4f}, {each.point.lon:.4f}"
        )
        for name, each in zip(names, found, strict=True)
    ]


def mapped_lots(organization: Organization, search: str = "") -> list[MappedLot]:
    """Park-and-ride lots first, then the largest."""
    road_map, listed = current_road_map(organization), set(Lot.objects.values_list("lat", "lon"))
    found = _load(extract_path(road_map)) if road_map else []
    return [
        MappedLot(*each, each.point in listed) for each in found if search.casefold() in each.name.casefold()
    ]


@transaction.atomic
def add_lots(organization: Organization, lots: Iterable[MappedLot]) -> tuple[int, list[str]]:
    """Returns how many were added, and why any was not. Past the list's limit it raises `ValidationError`."""
    lock_trips(organization)
    locator, good, faults = Locator(organization), [], []
    for lot in {lot.name: lot for lot in lots}.values():
        data = {"name": lot.name, **lot.point._asdict()}
        form = LotForm(data, instance=Lot(organization=organization), locator=locator)
        if form.is_valid():
            good.append(form)
        else:
            faults.append(f"{lot.name}: {next(iter(form.errors.values()))[0]}")
    return len(save_rows(LOTS, organization, good)) if good else 0, faults
