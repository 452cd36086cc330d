"""The carpool problem as arrays. People are numbered in the problem's order; inbound is direction 0."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, kernel, run_tasks
from solvers._core.shortcuts import least_seconds
from solvers._core.travel import Matrix, PlaneTravel, Travel
from solvers.commute import DIRECTIONS, CommuteProblem, Commuter, Trip

Integers = NDArray[np.int32]
Flags = NDArray[np.bool_]
Reals = NDArray[np.float64]
# By id and direction, the trips that a passenger can make in place of their own, the shortest walk first.
Choices = Mapping[tuple[str, str], Sequence[Trip]]
NOBODY = -1

_FIELDS = "origin", "destination", "earliest_pickup", "latest_pickup", "deadline", "max_ride"
_MORE = "seats", "apart_start", "apart_end", "choices_start", "choices_end", "walk"
TRIP = np.dtype([(name, np.int32) for name in _FIELDS + _MORE])
_ROWS_A_TASK = 512


class Trips(NamedTuple):
    """One direction, as kernels take it.

    `table` has a `TRIP` record a person, with no seats for a rider. `apart[apart_start:apart_end]` are those
    who may not share their car. `least_seconds` is never more than `seconds`, and is what searches prune
    by; `shortcuts` says whether the two differ. After the people's records come those of their choices:
    as a passenger, a walker makes one of the trips in `table[choices_start:choices_end]`.
    """

    table: NDArray[Any]
    apart: Integers
    seconds: Matrix
    least_seconds: Matrix
    metres: Matrix
    stop_seconds: int
    shortcuts: bool


@dataclass(frozen=True)
class Arrays:
    """`prunes_safely`: `least_seconds` is known to obey the triangle inequality, so no route is missed."""

    directions: tuple[Trips, Trips]
    must_drive: Flags
    prunes_safely: bool

    @property
    def size(self) -> int:
        return len(self.must_drive)

    @property
    def seats(self) -> Integers:
        return self.directions[0].table["seats"][: self.size]

    @property
    def is_rider(self) -> Flags:
        return self.seats == 0

    @cached_property
    def direct_metres(self) -> Integers:
        """By direction and person."""
        own = [way.table[: self.size] for way in self.directions]
        return np.array([self.directions[0].metres[table["origin"], table["destination"]] for table in own])

    @cached_property
    def most_passengers(self) -> int:
        """At least one, so that no array is without columns."""
        return max(1, int(self.seats.max(initial=0)) - 1)


def build_arrays(problem: CommuteProblem, threads: int = 1, choices: Choices | None = None) -> Arrays:
    """The arrays, which prune safely on a plane. For a matrix, follow with `with_shortcuts`."""
    commuters = problem.commuters
    apart, ends = _never_together(problem)
    tables = [_table(commuters, direction, ends, choices or {}) for direction in DIRECTIONS]
    seconds, metres = _matrices(problem.travel, tables, threads)
    inbound, outbound = (
        Trips(table, apart, seconds, seconds, metres, problem.stop_seconds, False) for table in tables
    )
    must_drive = np.array([commuter.role == "driver" for commuter in commuters], bool)
    return Arrays((inbound, outbound), must_drive, isinstance(problem.travel, PlaneTravel))


def with_shortcuts(arrays: Arrays, budget: Budget) -> Arrays:
    """Make pruning safe, by finding where a detour beats the direct leg.

    If that will not fit in the budget, the arrays come back as they were.
    """
    seconds = arrays.directions[0].seconds
    if arrays.prunes_safely or (least := least_seconds(seconds, budget)) is None:
        return arrays
    if np.array_equal(least, seconds):
        return replace(arrays, prunes_safely=True)
    inbound, outbound = (trips._replace(least_seconds=least, shortcuts=True) for trips in arrays.directions)
    return Arrays((inbound, outbound), arrays.must_drive, True)


def _never_together(problem: CommuteProblem) -> tuple[Integers, Integers]:
    """Each person's list, joined, and where each list starts."""
    number = {commuter.id: index for index, commuter in enumerate(problem.commuters)}
    pairs = [(number[one], number[other]) for one, other in problem.never_together]
    both_ways = np.array(sorted(pairs + [pair[::-1] for pair in pairs]), np.int32).reshape(-1, 2)
    ends = np.searchsorted(both_ways[:, 0], np.arange(len(number) + 1))
    return both_ways[:, 1].copy(), ends.astype(np.int32)


def _table(
    commuters: tuple[Commuter, ...], direction: str, apart_ends: Integers, choices: Choices
) -> NDArray[Any]:
    offered = [choices.get((commuter.id, direction), ()) for commuter in commuters]
    trips = [commuter.trip(direction) for commuter in commuters] + [trip for own in offered for trip in own]
    table = np.zeros(len(trips), TRIP)
    for name in _FIELDS:
        table[name] = [getattr(trip, name) for trip in trips]
    table["walk"] = [trip.walk_seconds for trip in trips]
    people, counts = table[: len(commuters)], np.array([len(own) for own in offered], np.int32)
    people["seats"] = [0 if commuter.role == "rider" else commuter.seats for commuter in commuters]
    people["apart_start"], people["apart_end"] = apart_ends[:-1], apart_ends[1:]
    people["choices_end"] = np.where(counts, len(people) + np.cumsum(counts), 0)
    people["choices_start"] = people["choices_end"] - counts
    return table


def _matrices(travel: Travel, tables: list[NDArray[Any]], threads: int) -> tuple[Matrix, Matrix]:
    """Seconds and metres. Where many places are unused they are dropped, and the tables renumbered."""
    ends = [table[end] for table in tables for end in ("origin", "destination")]
    used = np.unique(np.concatenate(ends))
    if not isinstance(travel, PlaneTravel) and len(used) > 0.9 * len(travel):
        return travel.matrices()
    for places in ends:
        places[:] = np.searchsorted(used, places)
    if not isinstance(travel, PlaneTravel):
        return travel.matrices(used)
    east, north = np.ascontiguousarray(travel.points[used].T, float)
    seconds, metres = np.empty((2, len(used), len(used)), np.int32)

    def measure(first: int, _: Halt) -> None:
        rows = slice(first, first + _ROWS_A_TASK)
        measure_plane(east, north, first, travel.speed, seconds[rows], metres[rows])

    run_tasks(measure, range(0, len(used), _ROWS_A_TASK), Budget(threads=threads))
    seconds.flags.writeable = metres.flags.writeable = False
    return seconds, metres


@kernel
def measure_plane(east: Reals, north: Reals, first: int, speed: int, seconds: Matrix, metres: Matrix) -> None:
    """Fill rows from `first` on: `PlaneTravel.matrices`, quick enough for a time limit of one second."""
    for row in range(len(metres)):
        here_east, here_north = east[first + row], north[first + row]
        for column in range(len(east)):
            length = np.ceil(math.sqrt((east[column] - here_east) ** 2 + (north[column] - here_north) ** 2))
            metres[row, column] = np.int32(length)
            seconds[row, column] = np.int32(np.ceil(length / speed))
