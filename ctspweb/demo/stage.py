"""What an app's `demo.py` makes its example from."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from ctspweb.commuters.models import Commuter
from ctspweb.fleets.models import Depot, VehicleType
from ctspweb.organizations.models import Organization, Site
from ctspweb.organizations.roads import router_for
from routing import Point


@dataclass(frozen=True)
class Example:
    """The plan that the demo asks for."""

    settings: dict[str, Any] = field(default_factory=dict)
    time_limit: float = 5
    publish: bool = False


@dataclass
class Stage:
    """Dated rows are wanted on all `days`. The example is planned for the last.

    `guest` is the commuter whose login the demo hands out, and so should take part.
    """

    organization: Organization
    days: tuple[date, ...]
    guest: Commuter
    random: np.random.Generator

    @cached_property
    def sites(self) -> list[Site]:
        return list(Site.objects.order_by("pk"))

    @cached_property
    def staff(self) -> list[Commuter]:
        """All who have a home and a site, but for the guest."""
        placed = Commuter.objects.filter(is_active=True, home_lat__isnull=False, site__isnull=False)
        return list(placed.exclude(pk=self.guest.pk).select_related("site"))

    def people(self, count: int) -> list[Commuter]:
        """So many of the staff, or all of them."""
        return [self.staff[index] for index in self.random.permutation(len(self.staff))[:count]]

    def points(self, count: int) -> list[Point]:
        """Places along the town's streets, near enough to homes to be off the main roads."""
        homes = [person.home for person in (self.guest, *self.staff) if person.home]
        ways = [(homes[index], self.sites[0].point) for index in self.random.integers(len(homes), size=count)]
        points = []
        for way, path in zip(ways, router_for(self.organization).paths(ways), strict=True):
            line = path if len(path) else np.array(way)
            along = self.random.uniform(0.03, 0.3) * (len(line) - 1)
            points.append(
                Point(*(round(float(np.interp(along, range(len(line)), axis)), 6) for axis in line.T))
            )
        return points

    def add(self, model: Any, **fields: Any) -> Any:
        return model.objects.create(organization=self.organization, **fields)

    def vehicle_type(self, name: str, **fields: Any) -> VehicleType:
        """Examples that name the same one share it."""
        return VehicleType.objects.filter(name=name).first() or self.add(VehicleType, name=name, **fields)

    def depot(self, name: str, point: Point) -> Depot:
        found = Depot.objects.filter(name=name).first()
        return found or self.add(Depot, name=name, lat=point.lat, lon=point.lon)
