"""The numbered places of one plan."""

from collections.abc import Sequence
from dataclasses import dataclass

from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Organization, Site
from ctspweb.organizations.roads import router_for
from ctspweb.plans import travel
from ctspweb.plans.models import TravelTable
from ctspweb.plans.problems import MOST_PLACES
from routing import Point
from solvers import ProblemError


@dataclass(frozen=True)
class Place:
    """A place with `owners`, who are commuters' keys, is private. It loses its name and point with them."""

    point: Point | None
    name: str
    owners: tuple[int, ...] = ()


class Places:
    """Ask `fault` of each point before you `add` it: then any two places can reach each other."""

    def __init__(self, organization: Organization) -> None:
        self.organization, self.router = organization, router_for(organization)
        self.all: list[Place] = []
        self._numbers: dict[Point, int] = {}
        self._faults: dict[Point, str] = {}
        self._sites = {site.point: site.name for site in Site.objects.all()}

    def check(self, points: Sequence[Point]) -> None:
        """Judging many points at once is quicker than leaving each to `fault`."""
        new = [point for point in dict.fromkeys(points) if point not in self._faults]
        for point, fault in zip(new, self.router.check(new, near=list(self._sites)), strict=True):
            self._faults[point] = fault.message if fault else ""

    def fault(self, point: Point) -> str:
        """Empty, or why no car can get there, in words that go on from "The depot ..."."""
        if point not in self._faults:
            self.check([point])
        return self._faults[point]

    def add(self, point: Point, name: str, owner: int | None = None) -> int:
        """Returns its number. Give a commuter's key as `owner` for any place that tells of them."""
        if point in self._sites:
            name, owner = self._sites[point], None
        place = Place(point, name, () if owner is None else (owner,))
        number = self._numbers.setdefault(point, len(self.all))
        if number == len(self.all):
            self.all.append(place)
        elif (known := self.all[number]).owners and owner not in known.owners:
            self.all[number] = place if owner is None else Place(point, known.name, (*known.owners, owner))
        return number

    def add_home(self, commuter: Commuter) -> int:
        assert commuter.home is not None
        return self.add(commuter.home, commuter.address or "Home", commuter.pk)

    def table(self) -> TravelTable:
        """Works out the times between all the places. They are stored with the plan's record."""
        if len(self.all) > MOST_PLACES:
            raise ProblemError(f"one plan takes at most {MOST_PLACES:,} places, not {len(self.all):,}")
        return travel.own_table(self.organization, self.router, list(self._numbers))
