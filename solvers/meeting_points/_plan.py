"""From orders of stops to a plan file: the meeting points, the timetable, and why a rider has no seat."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from solvers._core.budget import Budget
from solvers._core.result import Document, Result
from solvers._core.travel import PlaneTravel
from solvers.meeting_points._kernels.labels import order_seconds
from solvers.meeting_points._kernels.network import ROUNDING, Network
from solvers.meeting_points._kernels.work import EAST, NORTH, PLACED, POLISHED
from solvers.meeting_points._outcome import Outcome
from solvers.meeting_points._problem import Position, Rider
from solvers.meeting_points._routes import Route, RouteFinder
from solvers.meeting_points._search import Search

# Of equally short routes, this makes the one with the least walking the best.
_DISLIKE_OF_WALKING = 1e-4
_TIME_DECIMALS, _POINT_DECIMALS = 4, 5
_SECONDS_FOR_REASONS = 0.3

_NO_DRIVER = (
    "No driver comes near enough at the right time. More time to spare, or a longer walk, might help."
)
_TAKEN = "The drivers who come near enough are full, or have no time left after their other riders."
_NO_TIME = "No seat was found in the time allowed."


def write_result(finder: RouteFinder, outcome: Outcome, budget: Budget) -> Result:
    timetables = [_Timetable.of(finder, route) for route in outcome.routes]
    entries = [timetable.entry() for timetable in timetables]
    objective = {"unserved": outcome.unserved, "seconds": sum(entry["seconds"] for entry in entries)}
    bound = {key: min(value, objective[key]) for key, value in outcome.bound.items()}
    details = {
        "driving_seconds": round(sum(sum(each.legs) for each in timetables)),
        "walking_seconds": round(sum(sum(each.walks) for each in timetables)),
        "door_seconds": round(sum(sum(each.legs_between(each.at_doors)) for each in timetables)),
        "alone_seconds": finder.rank(finder.alone)[1],
    }
    unserved = _unserved(finder, outcome.routes, budget)
    details["unserved_for_lack_of_time"] = sum(entry["reason"] == _NO_TIME for entry in unserved)
    body = {"routes": entries, "unserved": unserved}
    return Result(objective, body, bound == objective, bound, details | outcome.details)


def _unserved(finder: RouteFinder, routes: Sequence[Route], budget: Budget) -> list[Document]:
    grace = Budget(_SECONDS_FOR_REASONS) if budget.iterations is None else budget
    empty_cars, planned_cars = Search(finder, 0), Search(finder, 0)
    planned_cars.restart(routes)

    def reason(rider: int) -> str:
        if grace.expired:
            return _NO_TIME
        drivers = finder.partners(rider).people
        if planned_cars.best_route_with(rider, drivers, len(drivers)):
            return _NO_TIME
        return _TAKEN if empty_cars.best_route_with(rider, drivers, len(drivers)) else _NO_DRIVER

    served = {rider for route in routes for rider in route.riders}
    return [
        {"commuter": rider.id, "reason": reason(number)}
        for number, rider in zip(finder.riders.tolist(), finder.problem.riders, strict=True)
        if number not in served
    ]


class _Timetable:
    """One route, with a position for each node, the driver's two included."""

    def __init__(self, finder: RouteFinder, route: Route) -> None:
        self._finder, self._route, problem = finder, route, finder.problem
        self._problem, self._driver = problem, problem.drivers[route.driver]
        self._stops: list[tuple[Rider, bool]] = [
            (problem.riders[node // 2 - len(problem.drivers)], node % 2 == 0) for node in route.order[1:-1]
        ]
        doors = [
            self._driver.origin,
            *(rider.door(up) for rider, up in self._stops),
            self._driver.destination,
        ]
        loads = accumulate((1 if is_pickup else -1 for _, is_pickup in self._stops), initial=0)
        self._savings = [
            problem.lane_saving(*leg, load) for leg, load in zip(pairwise(doors), loads, strict=True)
        ]
        self.at_doors = list(map(problem.position, doors))
        self._move_to(self.at_doors)

    @classmethod
    def of(cls, finder: RouteFinder, route: Route) -> "_Timetable":
        timetable, network = cls(finder, route), finder.network
        if len(route.order) > 2:
            tidy = network._replace(walk_share=network.walk_share + _DISLIKE_OF_WALKING)
            if not timetable._place(tidy, POLISHED) or timetable._seconds > route.seconds + 2 * ROUNDING:
                timetable._place(network, PLACED)
        return timetable

    def legs_between(self, positions: Sequence[Position]) -> list[float]:
        legs = zip(pairwise(positions), self._savings, strict=True)
        return [self._problem.drive_seconds(*ends, saving) for ends, saving in legs]

    def entry(self) -> Document:
        """The driver leaves as late as they can and still arrive soonest; if they leave late, in time."""
        driver = self._driver
        start = driver.deadline if driver.leaves_late else self._times_from(driver.ready)[-1]
        for (rider, is_pickup), walk, leg in zip(
            self._stops[::-1], self.walks[::-1], self.legs[::-1], strict=False
        ):
            latest = rider.latest_pickup if is_pickup else rider.deadline - walk
            start = min(latest, start - leg - self._problem.stop_seconds)
        times = self._times_from(max(driver.ready, start - self.legs[0]))
        start, *times, end = (round(time, _TIME_DECIMALS) for time in times)
        stops = [
            {
                "commuter": rider.id,
                "action": "pickup" if is_pickup else "dropoff",
                **({"place": position} if isinstance(position, int) else {"point": list(position)}),
                "time": time,
                "walk_seconds": round(walk, _TIME_DECIMALS),
            }
            for (rider, is_pickup), position, time, walk in zip(
                self._stops, self._positions[1:-1], times, self.walks, strict=True
            )
        ]
        seconds = min(self._route.seconds, math.ceil(self._seconds))
        return {"driver": driver.id, "start": start, "stops": stops, "end": end, "seconds": seconds}

    @property
    def _seconds(self) -> float:
        return sum(self.legs) + sum(self.walks) * self._problem.walk_percent / 100

    def _times_from(self, start: float) -> list[float]:
        times, leaves = [start], start
        for (rider, is_pickup), walk, leg in zip(self._stops, self.walks, self.legs, strict=False):
            times.append(max(leaves + leg, rider.ready + walk) if is_pickup else leaves + leg)
            leaves = times[-1] + self._problem.stop_seconds
        return [*times, leaves + self.legs[-1]]

    def _place(self, network: Network, rigour: int) -> bool:
        work, order, travel = self._finder.work, np.array(self._route.order, np.int32), self._problem.travel
        if (
            order_seconds(network, work, order, len(order), 0, self._route.seconds + 1000.0, rigour)
            == math.inf
        ):
            return False
        if not isinstance(travel, PlaneTravel):
            places, row = (
                [],
                np.argmin(work.labels[len(order) - 1, : work.stops["labels"][len(order) - 1]]["cost"]),
            )
            for depth in reversed(range(len(order))):
                places.append(int(work.labels[depth, row]["place"]))
                row = work.labels[depth, row]["parent"]
            self._move_to(places[::-1])
        else:
            offsets = work.values[: len(order), [EAST, NORTH]] * travel.speed
            moved = np.where(network.nodes["reach"][order, None] > 0, offsets, 0) + np.array(self.at_doors)
            self._move_to([(east, north) for east, north in moved.round(_POINT_DECIMALS).tolist()])
        return True

    def _move_to(self, positions: Sequence[Position]) -> None:
        self._positions, self.legs = positions, self.legs_between(positions)
        meetings = zip(self._stops, positions[1:-1], strict=True)
        self.walks = [self._problem.walk_seconds(*stop, position) or 0 for stop, position in meetings]
