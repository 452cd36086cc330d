"""The vanpool problem and its JSON. Nodes are numbered from 0: the depots first, then the riders."""

from dataclasses import asdict, dataclass
from typing import Any

from solvers._core.fields import FILE_VERSION, LARGEST_NUMBER, Field
from solvers._core.result import Document
from solvers._core.travel import Travel, parse_travel

MOST_RIDERS = 5_000
MOST_DEPOTS = 100
MOST_SEATS = 100
_ANY_HOUR = (-LARGEST_NUMBER, LARGEST_NUMBER)


@dataclass(frozen=True)
class Commute:
    """The van reaches `site` within `arrive` and leaves it within `leave`.

    A ride counts each leg in its slower direction, so that `max_ride` holds both ways. Whoever
    `keeps_van` may drive it from their own door, and then it needs no depot.
    """

    site: int
    arrive: tuple[int, int] = _ANY_HOUR
    leave: tuple[int, int] = _ANY_HOUR
    max_ride: int = LARGEST_NUMBER
    keeps_van: bool = False


@dataclass(frozen=True)
class Rider:
    id: str
    place: int
    commute: Commute | None = None


@dataclass(frozen=True, eq=False)
class VanpoolProblem:
    """A van leaves a depot, calls at its riders and returns there.

    If the riders commute, it ends at their site instead, and retraces its way in the evening. A plan costs
    its metres and `van_cost` for each van, divided by `scale`.
    """

    travel: Travel
    seats: int
    depots: tuple[int, ...]
    riders: tuple[Rider, ...]
    van_cost: int = 0
    stop_seconds: int = 0
    never_together: tuple[tuple[str, str], ...] = ()
    scale: int = 1

    def rider_at(self, node: int) -> Rider:
        return self.riders[node - len(self.depots)]

    def place_of(self, node: int) -> int:
        return self.depots[node] if node < len(self.depots) else self.rider_at(node).place


def parse_problem(document: Any) -> VanpoolProblem:
    root = Field(document)
    root.check_version()
    travel = parse_travel(root["travel"])
    depots, entries = root["depots"].items(), root["riders"].items()
    if not 1 <= len(depots) <= MOST_DEPOTS:
        root["depots"].fail(f"expected 1 to {MOST_DEPOTS} places, found {len(depots):,}")
    if len(entries) > MOST_RIDERS:
        root["riders"].fail(f"expected at most {MOST_RIDERS:,}, found {len(entries):,}")
    riders: dict[str, Rider] = {}
    for entry in entries:
        rider = Rider(entry["id"].text(), _place(entry["place"], travel), _commute(entry, travel))
        if rider.id in riders:
            entry["id"].fail(f"{rider.id!r} is given twice")
        if ("commute" in entry) != ("commute" in entries[0]):
            entry.fail("either every rider has a commute or none has")
        riders[rider.id] = rider
    return VanpoolProblem(
        travel,
        root["seats"].whole(1, MOST_SEATS),
        tuple(_place(depot, travel) for depot in depots),
        tuple(riders.values()),
        root.get("van_cost", 0).whole(0),
        root.get("stop_seconds", 0).whole(0),
        tuple(_pair(pair, riders) for pair in root.get("never_together", []).items()),
        root.get("scale", 1).whole(1, 1000),
    )


def _place(field: Field, travel: Travel) -> int:
    if not 0 <= field.whole() < len(travel):
        field.fail(f"there is no place {field.value}; travel has {len(travel):,}, numbered from 0")
    return field.whole()


def _commute(rider: Field, travel: Travel) -> Commute | None:
    if "commute" not in rider:
        return None
    given = rider["commute"]
    home, site = _place(rider["place"], travel), _place(given["site"], travel)
    max_ride, keeps_van = given.get("max_ride", LARGEST_NUMBER), given.get("keeps_van", False)
    if max_ride.whole(0) < (direct := max(travel.leg(home, site)[0], travel.leg(site, home)[0])):
        max_ride.fail(f"{max_ride.value} is less than the direct ride of {direct} seconds")
    if not isinstance(keeps_van.value, bool):
        keeps_van.expected("true or false")
    arrive, leave = (_window(given.get(name, _ANY_HOUR)) for name in ("arrive", "leave"))
    return Commute(site, arrive, leave, max_ride.whole(), keeps_van.value)


def _window(field: Field) -> tuple[int, int]:
    earliest, latest = (end.whole() for end in field.items(2))
    if latest < earliest:
        field.fail(f"ends at {latest}, before it starts at {earliest}")
    return earliest, latest


def _pair(field: Field, riders: dict[str, Rider]) -> tuple[str, str]:
    for name in field.items(2):
        if name.text() not in riders:
            name.fail(f"no rider is called {name.value!r}")
    one, other = field.value
    if one == other:
        field.fail("expected two different riders")
    return one, other


def dump_problem(problem: VanpoolProblem) -> Document:
    return {
        "version": FILE_VERSION,
        "seats": problem.seats,
        "van_cost": problem.van_cost,
        "stop_seconds": problem.stop_seconds,
        "scale": problem.scale,
        "depots": list(problem.depots),
        "riders": [
            {key: value for key, value in asdict(rider).items() if value is not None}
            for rider in problem.riders
        ],
        "never_together": list(map(list, problem.never_together)),
        "travel": problem.travel.dump(),
    }
