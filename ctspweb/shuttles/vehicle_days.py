"""A shuttle plan read as what each vehicle does when. Needs no Django."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ctspweb.plans.rides import Stop, read_entry
from solvers import Document
from solvers.commute import CommuteProblem

# A driver is paid for a wait up to this long. A longer one splits the shift.
_LONGEST_PAID_WAIT = 3600


class Spell(NamedTuple):
    """A drive or a stop with so many `aboard`; or, with a place that it `waits_at`, an empty wait."""

    start: int
    end: int
    aboard: int = 0
    metres: int = 0
    waits_at: int | None = None

    @property
    def seconds(self) -> int:
        return self.end - self.start

    @property
    def state(self) -> str:
        return "Carrying" if self.aboard else "Empty" if self.waits_at is None else "Idle"


@dataclass(frozen=True)
class VehicleDay:
    """From leaving the depot to coming back. `key` is the real vehicle's, if there is one."""

    number: int
    name: str
    key: int | None
    depot: int
    stops: Sequence[Stop]
    spells: Sequence[Spell]

    @property
    def leaves(self) -> int:
        return self.spells[0].start

    @property
    def returns(self) -> int:
        return self.spells[-1].end

    @property
    def trips(self) -> int:
        return len(self.stops) // 2

    @property
    def metres(self) -> int:
        return sum(spell.metres for spell in self.spells)

    @property
    def empty_metres(self) -> int:
        return sum(spell.metres for spell in self.spells if not spell.aboard)

    @cached_property
    def seconds(self) -> Counter[str]:
        """By `Spell.state`."""
        seconds = Counter[str]()
        for spell in self.spells:
            seconds[spell.state] += spell.seconds
        return seconds

    @property
    def duty_seconds(self) -> int:
        waits = (spell.seconds for spell in self.spells if spell.waits_at is not None)
        return self.returns - self.leaves - sum(wait for wait in waits if wait > _LONGEST_PAID_WAIT)


def sites_of(problem: CommuteProblem) -> set[int]:
    return {place for each in problem.commuters for place in (each.inbound.destination, each.outbound.origin)}


def read_days(problem: CommuteProblem, solution: Document) -> list[VehicleDay]:
    assert problem.fleet is not None
    sites, days = sites_of(problem), []
    for entry in solution["routes"]:
        stops = [stop for run in read_entry(problem, entry) for stop in run.stops]
        depot = entry.get("depot", problem.fleet.depot)
        identity = entry["vehicle"], entry.get("name", ""), entry.get("fleet_vehicle")
        days.append(VehicleDay(*identity, depot, stops, list(_spells(problem, depot, stops, sites))))
    return days


def _spells(
    problem: CommuteProblem, depot: int, stops: Sequence[Stop], sites: Collection[int]
) -> Iterator[Spell]:
    """Between two runs a vehicle waits at a site if either end is one, and else where it is."""
    place, aboard = depot, 0
    clock = stops[0].time - problem.travel.leg(depot, stops[0].place)[0]
    for stop in stops:
        seconds, metres = problem.travel.leg(place, stop.place)
        if aboard or clock + seconds == stop.time:
            yield Spell(clock, stop.time, aboard, metres)
        elif stop.place in sites and place not in sites:
            yield Spell(clock, clock + seconds, metres=metres)
            yield Spell(clock + seconds, stop.time, waits_at=stop.place)
        else:
            yield Spell(clock, stop.time - seconds, waits_at=place)
            yield Spell(stop.time - seconds, stop.time, metres=metres)
        place, clock = stop.place, stop.time + problem.stop_seconds
        yield Spell(stop.time, clock, aboard + stop.is_pickup)
        aboard += 1 if stop.is_pickup else -1
    seconds, metres = problem.travel.leg(place, depot)
    yield Spell(clock, clock + seconds, metres=metres)
