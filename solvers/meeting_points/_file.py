"""The problem file, read and written."""

import math
from collections.abc import Container
from typing import Any

from solvers._core.fields import FILE_VERSION, Field
from solvers._core.result import Document
from solvers._core.travel import PlaneTravel, Travel, parse_travel
from solvers._core.wording import counted
from solvers.meeting_points._problem import (
    MOST_PEOPLE,
    MOST_RIDERS_A_ROUTE,
    Driver,
    Lanes,
    MeetingProblem,
    Rider,
    Spot,
)

_MOST_SPOTS = 32
_MOST_ZONES = 1000
_MOST_SAVED_PER_MILLE = 900
_LONGEST_STOP, _LONGEST_WALK = 3600, 7200
_SLOWEST_WALK = 100


def parse_problem(document: Any) -> MeetingProblem:
    root = Field(document)
    root.check_version()
    travel, drivers, riders = parse_travel(root["travel"]), root["drivers"].items(), root["riders"].items()
    if (people := len(drivers) + len(riders)) > MOST_PEOPLE:
        root["riders"].fail(f"a problem holds at most {MOST_PEOPLE:,} drivers and riders, not {people:,}")
    ids: set[str] = set()
    for entry in (*drivers, *riders):
        if entry["id"].text() in ids:
            entry["id"].fail(f"{entry['id'].value!r} is used twice")
        ids.add(entry["id"].value)
    problem = MeetingProblem(
        travel,
        tuple(_driver(entry, travel) for entry in drivers),
        tuple(_rider(entry, travel) for entry in riders),
        root.get("stop_seconds", 0).whole(0, _LONGEST_STOP),
        root.get("walk_metres_an_hour", 5000).whole(_SLOWEST_WALK),
        root.get("walk_percent", 0).whole(0, 100),
        _lanes(root["lanes"], travel) if "lanes" in root else None,
        tuple(_pair(pair, ids) for pair in root.get("never_together", []).items()),
    )
    if problem.walk_percent and isinstance(travel, PlaneTravel):
        root["walk_percent"].fail("is for a matrix; on the plane, walking is free")
    for entry, driver in zip(drivers, problem.drivers, strict=True):
        alone = math.ceil(problem.alone_seconds(driver))
        if driver.ready + alone > driver.deadline:
            entry["deadline"].fail(f"even alone, {driver.id!r} arrives only at {driver.ready + alone}")
        if driver.max_driving is not None and alone > driver.max_driving:
            entry["max_driving"].fail(f"even alone, {driver.id!r} drives for {alone} s")
    return problem


def read_place(place: Field, travel: Travel) -> int:
    if not 0 <= (index := place.whole()) < len(travel):
        place.fail(f"there is no place {index}; travel has {counted(len(travel), 'place')}, counted from 0")
    return index


def _driver(entry: Field, travel: Travel) -> Driver:
    return Driver(
        entry["id"].value,
        read_place(entry["from"], travel),
        read_place(entry["to"], travel),
        entry["ready"].whole(),
        entry["deadline"].whole(),
        entry.get("spare_seats", 3).whole(0, MOST_RIDERS_A_ROUTE),
        entry.get("most_riders", MOST_RIDERS_A_ROUTE).whole(0, MOST_RIDERS_A_ROUTE),
        entry["max_driving"].whole(0) if "max_driving" in entry else None,
        entry.get("leaves", "early").choice(("early", "late")) == "late",
    )


def _rider(entry: Field, travel: Travel) -> Rider:
    ready, latest = (time.whole() for time in entry["pickup"].items(2))
    if ready > latest:
        entry["pickup"].fail(f"the window opens at {ready}, after it closes at {latest}")
    origin, destination = (read_place(entry[end], travel) for end in ("from", "to"))
    walk = entry.get("walk_seconds", 0)
    if walk.whole(0, _LONGEST_WALK) and not isinstance(travel, PlaneTravel):
        walk.fail("is for the plane; with a matrix, list pickup_spots and dropoff_spots")
    return Rider(
        entry["id"].value,
        origin,
        destination,
        ready,
        latest,
        entry["deadline"].whole(),
        walk.whole(),
        _spots(entry.get("pickup_spots", []), origin, travel),
        _spots(entry.get("dropoff_spots", []), destination, travel),
    )


def _spots(listed: Field, door: int, travel: Travel) -> tuple[Spot, ...]:
    if len(entries := listed.items()) > _MOST_SPOTS:
        listed.fail(f"expected at most {_MOST_SPOTS} spots, found {len(entries)}")
    if entries and isinstance(travel, PlaneTravel):
        listed.fail("is for a matrix; on the plane, give walk_seconds")
    walks: dict[int, int] = {}
    for entry in entries:
        if (place := read_place(entry["place"], travel)) == door or place in walks:
            entry["place"].fail(f"place {place} is the rider's own door, or is listed twice")
        walks[place] = entry["seconds"].whole(0, _LONGEST_WALK)
    return tuple(Spot(*walk) for walk in walks.items())


def _lanes(lanes: Field, travel: Travel) -> Lanes:
    people, saved = lanes["people"].whole(2, MOST_RIDERS_A_ROUTE + 1), lanes["saved_per_mille"]
    if "zones" not in lanes:
        return Lanes(people, ((saved.whole(0, _MOST_SAVED_PER_MILLE),),))
    if not 0 < (size := len(saved.items())) <= _MOST_ZONES:
        saved.fail(f"expected a row for each of 1 to {_MOST_ZONES:,} zones, found {size:,}")
    rows = (tuple(cell.whole(0, _MOST_SAVED_PER_MILLE) for cell in row.items(size)) for row in saved.items())
    zones = (zone.whole(0, size - 1) for zone in lanes["zones"].items(len(travel)))
    return Lanes(people, tuple(rows), tuple(zones))


def _pair(pair: Field, ids: Container[str]) -> tuple[str, str]:
    one, other = pair.items(2)
    for name in (one, other):
        if name.text() not in ids:
            name.fail(f"there is no driver or rider {name.value!r}")
    if one.value == other.value:
        pair.fail(f"names {one.value!r} twice")
    return one.value, other.value


def dump_problem(problem: MeetingProblem) -> Document:
    document: Document = {
        "version": FILE_VERSION,
        "stop_seconds": problem.stop_seconds,
        "walk_metres_an_hour": problem.walk_metres_an_hour,
        "walk_percent": problem.walk_percent,
        "travel": problem.travel.dump(),
        "drivers": list(map(_dump_driver, problem.drivers)),
        "riders": list(map(_dump_rider, problem.riders)),
        "never_together": list(map(list, problem.never_together)),
    }
    if lanes := problem.lanes:
        document["lanes"] = {"people": lanes.people, "saved_per_mille": lanes.saved_per_mille[0][0]}
        if lanes.zones:
            document["lanes"] |= {
                "saved_per_mille": list(map(list, lanes.saved_per_mille)),
                "zones": list(lanes.zones),
            }
    return document


def _dump_driver(driver: Driver) -> Document:
    return {
        "id": driver.id,
        "from": driver.origin,
        "to": driver.destination,
        "ready": driver.ready,
        "deadline": driver.deadline,
        "spare_seats": driver.spare_seats,
        "most_riders": driver.most_riders,
        "leaves": "late" if driver.leaves_late else "early",
    } | ({} if driver.max_driving is None else {"max_driving": driver.max_driving})


def _dump_rider(rider: Rider) -> Document:
    walks = {
        "walk_seconds": rider.walk_seconds,
        "pickup_spots": [spot._asdict() for spot in rider.pickup_spots],
        "dropoff_spots": [spot._asdict() for spot in rider.dropoff_spots],
    }
    return {
        "id": rider.id,
        "from": rider.origin,
        "to": rider.destination,
        "pickup": [rider.ready, rider.latest_pickup],
        "deadline": rider.deadline,
    } | {key: value for key, value in walks.items() if value}
