"""Each renter's best routes at the master's prices."""

from typing import NamedTuple

import numpy as np

from solvers._core.budget import Budget
from solvers._core.highs import Vector
from solvers._core.kernels import Halt, run_tasks
from solvers.car_and_ride._kernels.routes import Hunt, find_routes, look_ahead
from solvers.car_and_ride._kernels.timetable import Nodes, new_desk
from solvers.car_and_ride._rides import Rides

_FIRST_EFFORT, _MOST_EFFORT = 4000, 20_000_000
_SLOT_SECONDS, _MOST_SLOTS = 60, 600
_KNOWN_IN_ALL, _KNOWN_A_RENTER = 2**22, 2**16


class Priced(NamedTuple):
    """By renter: `best` bounds the value of any route, and `missed` that of any which is not in `routes`."""

    routes: list[tuple[int, tuple[int, ...]]]
    best: Vector
    missed: Vector
    is_complete: bool


class Pricer:
    def __init__(self, rides: Rides) -> None:
        self._rides, self._effort = rides, _FIRST_EFFORT
        self._riders = [np.flatnonzero(row) for row in rides.may_serve]
        shape = len(self._riders), min(_KNOWN_A_RENTER, _KNOWN_IN_ALL // max(1, len(self._riders)))
        self._keys, self._penalties = np.zeros(shape, np.int64), np.zeros(shape)

    def try_harder(self) -> bool:
        """Let each search run longer. False if it runs as long as it may."""
        before, self._effort = self._effort, min(8 * self._effort, _MOST_EFFORT)
        return before < self._effort

    def price(self, tolls: Vector, floors: Vector, keep: int, budget: Budget) -> Priced:
        """A route's value is its profit less its riders' `tolls`. Keeps each renter's best above a floor."""
        prizes = self._rides.nodes.margin.copy()
        prizes[: len(tolls)] -= tolls
        nodes, desk = self._rides.nodes._replace(margin=prizes), self._rides.desk

        def work(renter: int, halt: Halt) -> tuple[list[tuple[int, ...]], float, float, bool]:
            if not len(self._riders[renter]):
                return [], -np.inf, -np.inf, True
            hunt = self._hunt(nodes, renter, np.full(keep, floors[renter]))
            look_ahead(nodes, hunt, halt)
            own_desk = new_desk(len(hunt.hopes), desk.starts.shape[1])
            missed, ended = find_routes(nodes, hunt, own_desk, self._effort, halt)
            rows = hunt.found[hunt.values > floors[renter]].tolist()
            return (
                [tuple(row[: row.index(-1)]) for row in rows],
                max(missed, hunt.values.max()),
                missed,
                ended,
            )

        answers = run_tasks(work, range(len(floors)), budget)
        return Priced(
            [(renter, riders) for renter, answer in enumerate(answers) for riders in answer[0]],
            np.array([answer[1] for answer in answers]),
            np.array([answer[2] for answer in answers]),
            all(answer[3] for answer in answers),
        )

    def _hunt(self, nodes: Nodes, renter: int, values: Vector) -> Hunt:
        rides, riders = self._rides, self._riders[renter]
        spare = int(rides.spare_until[renter] - rides.spare_from[renter])
        # A ride that fits inside one slot spoils the look ahead.
        slot_seconds = max(spare // _MOST_SLOTS + 1, min(_SLOT_SECONDS, int(nodes.length[riders].min())))
        depth = min(rides.problem.most_rides, len(riders))
        return Hunt(
            rides.start_of(renter),
            riders,
            slot_seconds,
            np.full((len(riders), spare // slot_seconds + 1), nodes.margin[riders].clip(0).sum()),
            np.empty((depth, len(riders))),
            np.empty(depth + 1),
            np.empty((len(values), depth + 1), np.int64),
            values,
            self._keys[renter],
            self._penalties[renter],
        )
