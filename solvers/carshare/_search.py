"""Solves M1, or M2 where the problem is first come, first served, in steps that each leave a valid plan."""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from solvers._core.budget import Budget
from solvers._core.highs import MipSolution
from solvers.carshare._dive import Dive
from solvers.carshare._model import FleetModel, OutOfTimeError
from solvers.carshare._pooled import PooledModel
from solvers.carshare._problem import CarshareProblem
from solvers.carshare._relaxation import Relaxation
from solvers.carshare._schedule import Move, Schedule, Tariff
from solvers.carshare._simulation import simulate

_TOLERANCE = 1e-5
# Compiling a model takes about as long as building it, and cannot be interrupted.
_SHARE_TO_BUILD = 0.3
_MOVES_ALLOWED = (3_000, 12_000, 50_000, 200_000)
_NODES_TO_POLISH = 200


class Search:
    """`run` ends once `bound` is within the fraction `gap` of the profit of `best`, or when time is up."""

    def __init__(self, problem: CarshareProblem, budget: Budget, seed: int, gap: float) -> None:
        self.problem, self.budget, self.seed, self.gap = problem, budget, seed, gap
        self.tariff = Tariff(problem)
        self.best = Schedule(self.tariff)
        self.bound = self._worth_of_all_trips()

    @property
    def is_optimal(self) -> bool:
        return self.bound <= self.best.profit + _TOLERANCE

    def run(self) -> None:
        self._keep(simulate(self.tariff, self.budget.stage(0.5)))
        if not self._is_over():
            with contextlib.suppress(OutOfTimeError):
                self._optimize()

    def _optimize(self) -> None:
        self._report("Working out the most that any fleet could earn")
        relaxation = Relaxation(self._model(()))
        if (root := relaxation.solve(self.budget)) is None:
            return
        self.bound = min(self.bound, -root.objective)
        moves = set(relaxation.promising(root))
        if not self._is_over():
            self._report("Choosing the cars")
            dive = Dive(relaxation)
            settled = dive.settle(root, self.budget)
            moves = set(relaxation.promising(settled))
            self._keep(dive.round(settled, self.budget.stage(0.9)) or self.best)
        if not self._is_over():
            self._polish(moves)
        for allowed in _MOVES_ALLOWED:
            if self._is_over():
                return
            self._report("Looking for a better fleet")
            shortfall = -root.objective - self._enough()
            cheap, next_cost = relaxation.cheapest(root, allowed, shortfall, self.budget)
            is_last = next_cost >= shortfall or allowed == _MOVES_ALLOWED[-1]
            if not is_last:
                self._bound_by_pooling()
            if not self._is_over():
                found = self._improve(moves | cheap, 1 if is_last else 0.5)
                self.bound = min(self.bound, max(found.bound, -root.objective - next_cost))
            if is_last:
                return

    def _polish(self, moves: set[Move]) -> None:
        """A short search on few moves. Settled by the best plan, M2 is hardly harder than M1."""
        self._report("Polishing the fleet")
        model = self._model(moves | self.best.moves.keys(), settled_by=self.best)
        model.start_from(self.best)
        options = self._options(self.gap / 10, _NODES_TO_POLISH) | self._target()
        model.compiled.solve(self.budget.stage(0.6), warm=True, **options)
        self._keep(model.schedule())

    def _improve(self, moves: set[Move], share: float) -> MipSolution:
        model = self._model(moves | self.best.moves.keys())
        model.start_from(self.best)
        options = self._options(self.gap) | self._target()
        found = model.compiled.solve(self.budget.stage(share), warm=True, **options)
        self._keep(model.schedule())
        return found

    def _bound_by_pooling(self) -> None:
        """Goes on until the bound is low enough, or a solution shows that it never will be."""
        model = PooledModel(self.tariff, self.budget.stage(_SHARE_TO_BUILD))
        model.start_from(self.best)
        is_decided = False

        def hear(news: MipSolution) -> None:
            nonlocal is_decided
            if not is_decided:
                self.bound = min(self.bound, news.bound)
                is_decided = not news.objective <= self._enough() < self.bound

        stage = replace(self.budget.stage(0.4), should_stop=lambda: is_decided or self.budget.expired)
        model.compiled.solve(stage, warm=True, on_progress=hear, **self._options(0))

    def _model(self, moves: Iterable[Move], settled_by: Schedule | None = None) -> FleetModel:
        return FleetModel(self.tariff, moves, self.budget.stage(_SHARE_TO_BUILD), settled_by)

    def _options(self, gap: float, nodes: float = math.inf) -> dict[str, Any]:
        nodes = min(nodes, 2**31 - 1 if self.budget.iterations is None else self.budget.iterations)
        return {"mip_rel_gap": gap, "mip_max_nodes": int(nodes), "random_seed": self.seed % 2**31}

    def _target(self) -> dict[str, Any]:
        """The profit that would end the search, negated because HiGHS minimizes."""
        return {"objective_target": -self.bound / (1 + self.gap)}

    def _keep(self, schedule: Schedule) -> None:
        """Rounding can carry a solution of HiGHS past a limit, where the figures are of very unlike size."""
        problem = self.problem
        limits = (schedule.spent, problem.budget), (schedule.driven.co2, problem.co2_cap)
        fits = all(limit is None or used <= limit * (1 + 1e-9) for used, limit in limits)
        if fits and schedule.profit > self.best.profit and not (problem.first_come and any(schedule.denied)):
            self.best = schedule
        self.budget.keep((self.best, self.bound))

    def _enough(self) -> float:
        """The bound that would end the search."""
        return self.best.profit * (1 + self.gap) + _TOLERANCE

    def _is_over(self) -> bool:
        return self.bound <= self._enough() or self.budget.expired

    def _report(self, stage: str) -> None:
        self.budget.report(stage, {"profit": self.best.profit}, {"profit": self.bound})
        self.budget.keep((self.best, self.bound))

    def _worth_of_all_trips(self) -> float:
        return sum(
            trip.trips
            * max([0, *(self.tariff.rental(demand, car).profit for car in self.problem.types_for(trip))])
            for demand, trip in enumerate(self.problem.demand)
        )
