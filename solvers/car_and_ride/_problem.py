"""The problem of chapter 5 of Yu's thesis on mobility and service sharing, and its file."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from solvers._core.fields import FILE_VERSION, Field
from solvers._core.result import Document
from solvers._core.travel import Travel, parse_travel

HOUR = 3600
MOST_REQUESTS = 2000  # Of each sort.
MOST_RIDES = 40  # By one renter.
MOST_MOVES = 100_000  # Stations squared, times periods.
_MOST_SCENARIOS = 2000
_LATEST = 72 * HOUR
_HIGHEST_PRICE = 10_000_000

Window = tuple[int, int]


@dataclass(frozen=True)
class Renter:
    """`origin` and `destination` number stations. Rides fit in the `spare` hours, between those two."""

    id: str
    origin: int
    destination: int
    rental: Window
    spare: Window | None


@dataclass(frozen=True)
class Rider:
    id: str
    origin: int
    destination: int
    pickup: Window


@dataclass(frozen=True)
class Prices:
    """Each is for an hour. The defaults are the thesis's."""

    rental: float = 8
    fare: float = 20
    wage: float = 16  # With a rider.
    standby: float = 0  # Every spare hour of an accepted rental.
    running: float = 1
    idle: float = 1
    relocation: float = 8
    empty: float = 0  # Driving to, between and from rides.
    waiting: float = 6
    overtime: float = 6


@dataclass(frozen=True)
class Traffic:
    """A drive takes its usual time, times `base` plus a gamma variate of this `shape` and `scale`."""

    scenarios: int = 500
    seed: int = 0
    base: float = 0.8
    shape: float = 0.2
    scale: float = 1


@dataclass(frozen=True, eq=False)
class CarAndRideProblem:
    """A rental holds its car for every period of the `day` that it touches."""

    travel: Travel
    stations: tuple[int, ...]
    cars: int
    day: Window
    period: int
    renters: tuple[Renter, ...]
    riders: tuple[Rider, ...]
    prices: Prices = Prices()
    traffic: Traffic = Traffic()
    boarding_seconds: int = 0
    most_rides: int = 20
    never_together: tuple[tuple[str, str], ...] = ()

    @property
    def periods(self) -> int:
        return (self.day[1] - self.day[0]) // self.period

    def ride_seconds(self, rider: Rider) -> int:
        """As usual, with getting in and out."""
        return self.boarding_seconds + self.travel.leg(rider.origin, rider.destination)[0]


def parse_problem(document: Any) -> CarAndRideProblem:
    root = Field(document)
    root.check_version()
    travel = parse_travel(root["travel"])
    stations = tuple(place.whole(0, len(travel) - 1) for place in root["stations"].items())
    day, period = _window(root["day"], (0, _LATEST)), root.get("period", HOUR).whole(60, _LATEST)
    periods, rest = divmod(day[1] - day[0], period)
    if rest or not periods:
        root["day"].fail(f"must last one or more whole periods of {period} seconds")
    if not stations:
        root["stations"].fail("needs at least one place")
    if len(stations) ** 2 * periods > MOST_MOVES:
        root["stations"].fail(f"{len(stations)} squared, times {periods} periods, is over {MOST_MOVES:,}")
    renters, riders = _requests(root.get("renters", [])), _requests(root.get("riders", []))
    ids = _ids([*renters, *riders])
    return CarAndRideProblem(
        travel,
        stations,
        root["cars"].whole(0, 1_000_000),
        day,
        period,
        tuple(_renter(entry, len(stations), day) for entry in renters),
        tuple(_rider(entry, len(travel)) for entry in riders),
        _prices(root.get("prices", {})),
        _traffic(root.get("traffic", {})),
        root.get("boarding_seconds", CarAndRideProblem.boarding_seconds).whole(0, HOUR),
        root.get("most_rides", CarAndRideProblem.most_rides).whole(1, MOST_RIDES),
        tuple(pair.id_pair(ids) for pair in root.get("never_together", []).items()),
    )


def _requests(listed: Field) -> list[Field]:
    if len(entries := listed.items()) > MOST_REQUESTS:
        listed.fail(f"one plan takes at most {MOST_REQUESTS:,}, not {len(entries):,}")
    return entries


def _ids(entries: list[Field]) -> set[str]:
    paths: dict[str, str] = {}
    for entry in entries:
        if (first := paths.setdefault(entry["id"].text(), entry.path)) != entry.path:
            entry["id"].fail(f"{first} has this id already")
    return set(paths)


def _window(window: Field, within: Window) -> Window:
    start, end = (time.whole(*within) for time in window.items(2))
    if end < start:
        window.fail("ends before it starts")
    return start, end


def _renter(entry: Field, stations: int, day: Window) -> Renter:
    rental, origin = _window(entry["rental"], day), entry["from"].whole(0, stations - 1)
    if rental[0] == rental[1]:
        entry["rental"].fail("ends as it starts")
    spare = _window(entry["spare"], rental) if "spare" in entry else None
    return Renter(entry["id"].text(), origin, entry.get("to", origin).whole(0, stations - 1), rental, spare)


def _rider(entry: Field, places: int) -> Rider:
    origin, destination = (entry[end].whole(0, places - 1) for end in ("from", "to"))
    return Rider(entry["id"].text(), origin, destination, _window(entry["pickup"], (0, _LATEST)))


def _between(number: Field, least: float, most: float) -> float:
    if not least <= number.number() <= most:
        number.expected(f"a number from {least:,} to {most:,}")
    return number.value


def _prices(given: Field) -> Prices:
    known = {price.name: given.get(price.name, price.default) for price in fields(Prices)}
    for name in given.value:
        Field(name, given.path).choice(known)
    return Prices(**{name: _between(price, 0, _HIGHEST_PRICE) for name, price in known.items()})


def _traffic(given: Field) -> Traffic:
    traffic = Traffic(
        given.get("scenarios", Traffic.scenarios).whole(1, _MOST_SCENARIOS),
        given.get("seed", Traffic.seed).whole(0),
        _between(given.get("base", Traffic.base), 0, 2),
        _between(given.get("shape", Traffic.shape), 0.01, 100),
        _between(given.get("scale", Traffic.scale), 0, 5),
    )
    if traffic.base + traffic.shape * traffic.scale > 2:
        given.fail("base + shape * scale is over 2, so drives would average more than twice their usual time")
    return traffic


def dump_problem(problem: CarAndRideProblem) -> Document:
    def request(each: Renter | Rider, **windows: Window | None) -> Document:
        given = {name: list(window) for name, window in windows.items() if window}
        return {"id": each.id, "from": each.origin, "to": each.destination, **given}

    return {
        "version": FILE_VERSION,
        "stations": list(problem.stations),
        "cars": problem.cars,
        "day": list(problem.day),
        "period": problem.period,
        "boarding_seconds": problem.boarding_seconds,
        "most_rides": problem.most_rides,
        "prices": asdict(problem.prices),
        "traffic": asdict(problem.traffic),
        "renters": [request(each, rental=each.rental, spare=each.spare) for each in problem.renters],
        "riders": [request(each, pickup=each.pickup) for each in problem.riders],
        "never_together": [list(pair) for pair in problem.never_together],
        "travel": problem.travel.dump(),
    }
