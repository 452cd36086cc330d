"""The problem file: read with every field checked, and written back."""

from typing import Any

from solvers._core.fields import FILE_VERSION, Field
from solvers._core.legs import parse_legs
from solvers._core.result import Document
from solvers._core.travel import Travel, parse_travel
from solvers._core.wording import counted
from solvers.commute._problem import MOST_SEATS, ROLES, CommuteProblem, Commuter, Fleet, Trip, Walk

_MOST_COMMUTERS = 100_000
_MOST_FLEET_SEATS = 16
_LONGEST_STOP = 3600


def parse_problem(document: Any, *, travel: Travel | None = None) -> CommuteProblem:
    """Read a problem file. Pass `travel` if it was stored apart."""
    root = Field(document)
    root.check_version()
    if travel is None:
        given = root["travel"]
        is_list = isinstance(given.value, dict) and given.value.get("model") == "legs"
        travel = parse_legs(given) if is_list else parse_travel(given)
    commuters: dict[str, Commuter] = {}
    if len(entries := root["commuters"].items()) > _MOST_COMMUTERS:
        root["commuters"].fail(f"expected at most {_MOST_COMMUTERS:,}, found {len(entries):,}")
    for entry in entries:
        commuter = _parse_commuter(entry, len(travel))
        if commuter.id in commuters:
            entry["id"].fail(f"{commuter.id!r} is used twice")
        commuters[commuter.id] = commuter
    fleet = None
    if "fleet" in root:
        depot, seats = root["fleet"]["depot"], root["fleet"]["seats"]
        size = root["fleet"]["size"].whole(1) if "size" in root["fleet"] else None
        fleet = Fleet(_parse_place(depot, len(travel)), seats.whole(1, _MOST_FLEET_SEATS), size)
    return CommuteProblem(
        travel=travel,
        commuters=tuple(commuters.values()),
        stop_seconds=root.get("stop_seconds", 30).whole(0, _LONGEST_STOP),
        never_together=tuple(_parse_pair(pair, commuters) for pair in root.get("never_together", []).items()),
        fleet=fleet,
    )


def _parse_commuter(entry: Field, places: int) -> Commuter:
    name = entry["id"].text()
    entry = Field(entry.value, f"{entry.path} ({name})")
    return Commuter(
        id=name,
        role=entry.get("role", "either").choice(ROLES),
        seats=entry.get("seats", 4).whole(1, MOST_SEATS),
        inbound=_parse_trip(entry["inbound"], places),
        outbound=_parse_trip(entry["outbound"], places),
    )


def _parse_trip(trip: Field, places: int) -> Trip:
    earliest, latest = (time.whole() for time in trip["pickup"].items(2))
    if earliest > latest:
        trip["pickup"].fail(f"the window opens at {earliest}, after it closes at {latest}")
    return Trip(
        origin=_parse_place(trip["from"], places),
        destination=_parse_place(trip["to"], places),
        earliest_pickup=earliest,
        latest_pickup=latest,
        deadline=trip["deadline"].whole(),
        max_ride=trip["max_ride"].whole(0),
        preferred=trip["preferred"].whole() if "preferred" in trip else None,
        walk=_parse_walk(trip["walk"], places) if "walk" in trip else None,
    )


def _parse_walk(walk: Field, places: int) -> Walk:
    home = _parse_place(walk["home"], places)
    return Walk(home, walk["seconds"].whole(0), walk["metres"].whole(0), walk["street"].text())


def _parse_place(place: Field, places: int) -> int:
    index = place.whole()
    if not 0 <= index < places:
        place.fail(f"there is no place {index}; travel has {counted(places, 'place')}, counted from 0")
    return index


def _parse_pair(pair: Field, commuters: dict[str, Commuter]) -> tuple[str, str]:
    first, second = pair.items(2)
    for name in (first, second):
        if name.text() not in commuters:
            name.fail(f"there is no commuter {name.value!r}")
    if first.value == second.value:
        pair.fail(f"names {first.value!r} twice")
    return first.value, second.value


def dump_problem(problem: CommuteProblem, *, with_travel: bool = True) -> Document:
    """The problem file. Leave `travel` out to store a large matrix apart from it."""
    document: Document = {"version": FILE_VERSION, "stop_seconds": problem.stop_seconds}
    if problem.fleet is not None:
        document["fleet"] = {"depot": problem.fleet.depot, "seats": problem.fleet.seats}
        if problem.fleet.size is not None:
            document["fleet"]["size"] = problem.fleet.size
    if with_travel:
        document["travel"] = problem.travel.dump()
    document["commuters"] = [
        {
            "id": commuter.id,
            "role": commuter.role,
            "seats": commuter.seats,
            "inbound": _dump_trip(commuter.inbound),
            "outbound": _dump_trip(commuter.outbound),
        }
        for commuter in problem.commuters
    ]
    if problem.never_together:
        document["never_together"] = [list(pair) for pair in problem.never_together]
    return document


def _dump_trip(trip: Trip) -> Document:
    document: Document = {
        "from": trip.origin,
        "to": trip.destination,
        "pickup": [trip.earliest_pickup, trip.latest_pickup],
        "deadline": trip.deadline,
        "max_ride": trip.max_ride,
    }
    if trip.preferred is not None:
        document["preferred"] = trip.preferred
    if trip.walk is not None:
        document["walk"] = dict(vars(trip.walk))
    return document
