"""A pool-car problem and its file. Money is in any one currency, CO2 in grams, and rates are by the hour."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from solvers._core.fields import FILE_VERSION, Field
from solvers._core.result import Document
from solvers._core.travel import Travel, parse_travel

MOST_ZONES = 1000
MOST_PERIODS = 300
MOST_TYPES = 20
MOST_DEMANDS = 20_000
MOST_TRIPS = 10_000  # Of one demand.
MOST_NODES = 200_000  # Zones times periods times types.
_LARGEST_RATE = 1e8
_LARGEST_SUM = 1e12
_RATES = (
    *("daily_cost", "round_trip_rate", "one_way_rate", "idle_cost"),
    *("cost_per_km", "co2_per_hour", "co2_per_km"),
)


@dataclass(frozen=True)
class Zone:
    """`parking` limits the cars that begin the day here, and those that stand here through any period."""

    id: str
    place: int
    parking: int | None = None


@dataclass(frozen=True)
class CarType:
    """`price` counts against the budget. `daily_cost` is what owning the car takes from a day's profit."""

    id: str
    price: float
    daily_cost: float = 0
    round_trip_rate: float = 0
    one_way_rate: float = 0
    idle_cost: float = 0
    cost_per_km: float = 0
    co2_per_hour: float = 0
    co2_per_km: float = 0


@dataclass(frozen=True)
class Demand:
    """So many like trips between two zones, by number. They want one type of car, or else any."""

    id: str
    origin: int
    destination: int
    start: int
    end: int
    trips: int = 1
    type: int | None = None
    metres: int = 0


@dataclass(frozen=True)
class Relocation:
    """What it costs to have staff move a car. The hours are those of the whole periods that it takes."""

    per_hour: float = 0
    per_move: float = 0


@dataclass(frozen=True)
class CarshareProblem:
    """A day of `periods` from the second `start`. A trip holds its car through each period that it touches.

    If the day `repeats`, each zone ends it with the cars that it began with. Under `first_come`, nobody is
    turned away while a car that suits them stands in their zone.
    """

    travel: Travel
    zones: tuple[Zone, ...]
    types: tuple[CarType, ...]
    demand: tuple[Demand, ...]
    periods: int
    period_seconds: int = 3600
    start: int = 0
    budget: float | None = None
    co2_cap: float | None = None
    relocation: Relocation | None = None
    repeats: bool = False
    first_come: bool = False

    def ticks(self, demand: Demand) -> tuple[int, int]:
        """The period in which its car leaves, and the first in which it is free again."""
        length = self.period_seconds
        return (demand.start - self.start) // length, -((self.start - demand.end) // length)

    def types_for(self, demand: Demand) -> Sequence[int]:
        return range(len(self.types)) if demand.type is None else (demand.type,)


def parse_problem(document: Any) -> CarshareProblem:
    root = Field(document)
    root.check_version()
    travel = parse_travel(root["travel"])
    periods, start = root["periods"].whole(1, MOST_PERIODS), root.get("start", 0).whole(0)
    period_seconds = root.get("period_seconds", 3600).whole(1, 86_400)
    zone_entries, type_entries = _named(root["zones"], MOST_ZONES), _named(root["types"], MOST_TYPES)
    if len(zone_entries) * len(type_entries) * periods > MOST_NODES:
        root["periods"].fail(f"zones times types times periods may be {MOST_NODES:,} at most")
    zones = tuple(_zone(entry, len(travel)) for entry in zone_entries)
    types = tuple(map(_car_type, type_entries))
    numbers = numbered(zones), numbered(types)
    day = start, start + periods * period_seconds
    relocation = None
    if "relocation" in root:
        costs = (root["relocation"].get(key, 0) for key in ("per_hour", "per_move"))
        relocation = Relocation(*(_amount(cost, _LARGEST_RATE) for cost in costs))
    return CarshareProblem(
        travel,
        zones,
        types,
        tuple(_demand(entry, *numbers, *day) for entry in _named(root["demand"], MOST_DEMANDS)),
        periods,
        period_seconds,
        start,
        budget=_amount(root["budget"], _LARGEST_SUM) if "budget" in root else None,
        co2_cap=_amount(root["co2_cap"], _LARGEST_SUM) if "co2_cap" in root else None,
        relocation=relocation,
        repeats=read_flag(root, "repeats"),
        first_come=read_flag(root, "first_come"),
    )


def dump_problem(problem: CarshareProblem) -> Document:
    plain = "periods", "period_seconds", "start", "budget", "co2_cap", "repeats", "first_come"
    return {
        "version": FILE_VERSION,
        **{key: getattr(problem, key) for key in plain},
        "relocation": problem.relocation and asdict(problem.relocation),
        "travel": problem.travel.dump(),
        "zones": list(map(asdict, problem.zones)),
        "types": list(map(asdict, problem.types)),
        "demand": [
            {
                "id": each.id,
                "from": problem.zones[each.origin].id,
                "to": problem.zones[each.destination].id,
                **{key: getattr(each, key) for key in ("start", "end", "trips", "metres")},
                "type": None if each.type is None else problem.types[each.type].id,
            }
            for each in problem.demand
        ],
    }


def numbered(things: Sequence[Zone | CarType | Demand]) -> dict[str, int]:
    return {each.id: number for number, each in enumerate(things)}


def look_up(name: Field, numbers: dict[str, int], listed_in: str) -> int:
    if name.text() not in numbers:
        name.expected(f"the id of one of the problem's {listed_in}")
    return numbers[name.value]


def read_flag(parent: Field, key: str) -> bool:
    flag = parent.get(key, False)
    if not isinstance(flag.value, bool):
        flag.expected("true or false")
    return flag.value


def _named(listed: Field, most: int) -> list[Field]:
    entries, seen = listed.items(), set()
    if len(entries) > most:
        listed.fail(f"expected at most {most:,} entries, found {len(entries):,}")
    for entry in entries:
        if (name := entry["id"].text()) in seen:
            entry["id"].fail(f"{name} is listed twice")
        seen.add(name)
    return entries


def _amount(amount: Field, most: float) -> float:
    if not 0 <= amount.number() <= most:
        amount.expected(f"a number from 0 to {most:,.0f}")
    return amount.value


def _zone(entry: Field, places: int) -> Zone:
    parking = entry["parking"].whole(0) if "parking" in entry else None
    return Zone(entry["id"].value, entry["place"].whole(0, places - 1), parking)


def _car_type(entry: Field) -> CarType:
    rates = {key: _amount(entry.get(key, 0), _LARGEST_RATE) for key in _RATES}
    return CarType(entry["id"].value, _amount(entry["price"], _LARGEST_SUM), **rates)


def _demand(entry: Field, zones: dict[str, int], types: dict[str, int], opens: int, closes: int) -> Demand:
    origin = look_up(entry["from"], zones, "zones")
    start = entry["start"].whole(opens, closes - 1)
    return Demand(
        entry["id"].value,
        origin,
        look_up(entry["to"], zones, "zones") if "to" in entry else origin,
        start,
        entry["end"].whole(start + 1, closes),
        entry.get("trips", 1).whole(1, MOST_TRIPS),
        look_up(entry["type"], types, "types") if "type" in entry else None,
        entry.get("metres", 0).whole(0),
    )
