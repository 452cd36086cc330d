"""One run's best plan and bound, and the stages that all methods share."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from solvers._core.budget import Budget
from solvers._core.highs import MipSolution, Model, solve_mip
from solvers._core.kernels import Halt, run_tasks
from solvers._core.result import Document, Result
from solvers.vanpool._annealing import Cooling, anneal
from solvers.vanpool._ascent import Ascent, ascend
from solvers.vanpool._cuts import Cuts
from solvers.vanpool._instance import Routes, build_instance
from solvers.vanpool._master import Master, columns_of
from solvers.vanpool._problem import VanpoolProblem
from solvers.vanpool._relaxation import Pricer, Relaxation, Separator
from solvers.vanpool._routes import costs_of, distinct, signatures

_FIRST_COOLING = Cooling(0.7, 0.05, sweeps=100)
_PLANS_KEPT = 40
# For the first plan, even past the time limit: without it everyone would have a van of their own.
_LEAST_SECONDS = 0.2


class Search:
    def __init__(self, problem: VanpoolProblem, budget: Budget, seed: int) -> None:
        self.instance, self.budget = build_instance(problem), budget
        self.random = np.random.default_rng(seed)
        self.plan = self.instance.singles()
        self.cost, self.bound = self._cost_of(self.plan), 0
        self._problem = problem
        self._details: Document = {}
        self._good_plans: list[Routes] = []

    @property
    def is_over(self) -> bool:
        return self.bound >= self.cost or self.budget.expired

    def offer(self, plan: Routes) -> None:
        if (cost := self._cost_of(plan)) < self.cost:
            self.plan, self.cost = plan, cost
        self._keep()

    def prove(self, bound: float) -> None:
        """Costs are whole numbers, so a bound rounds up, once rounding errors are allowed for."""
        if bound > self.bound:
            self.bound = math.ceil(min(self.cost, bound * (1 - 1e-11) - 1e-4))
            self._keep()

    def _keep(self) -> None:
        so_far = copy.copy(self)
        so_far._details = dict(self._details)
        self.budget.keeping_as(Search.result).keep(so_far)

    def report(self, stage: str) -> None:
        scale = self._problem.scale
        self.budget.report(
            stage, {"cost": self.cost / scale}, {"cost": self.bound / scale} if self.bound else {}
        )

    def anneal(self, start: Routes, cooling: Cooling, budget: Budget) -> None:
        """Each thread searches on its own."""
        seeds = self.random.integers(2**32, size=budget.threads).tolist()
        for plan in run_tasks(partial(anneal, self.instance, start, cooling, budget), seeds, budget):
            self.offer(plan)
            self._good_plans = sorted([*self._good_plans, plan], key=self._cost_of)[:_PLANS_KEPT]

    def recombine(self, budget: Budget) -> None:
        """Annealed plans are good in different parts of the map, and have few routes between them."""
        if not self.is_over:
            self.choose_among(np.concatenate(self._good_plans), Cuts.none(self.instance.riders), budget)

    def begin(self) -> Ascent:
        """A first plan and a first bound."""
        self.report("Filling the vans")
        first = self.budget.stage(0.1)
        self.anneal(self.plan, _FIRST_COOLING, replace(first, seconds=max(first.seconds, _LEAST_SECONDS)))
        self.report("Estimating the best possible")
        stage = self.budget.stage(0.2)

        def work(_: None, halt: Halt) -> Ascent:
            return ascend(self.instance, stage, halt)

        [ascent] = run_tasks(work, [None], stage)
        self.prove(ascent.bound)
        return ascent

    def relax(self, ascent: Ascent, pricers: Sequence[Pricer], budget: Budget) -> Relaxation:
        self.report("Working out the best possible")
        routes = distinct(self.instance.network, [self.plan, ascent.routes])
        relaxation = Relaxation(Master(self.instance, ascent.prices, routes), pricers)
        relaxation.solve(budget)
        if relaxation.optimum:
            self._details["lp_bound"] = round(relaxation.optimum.value / self._problem.scale, 5)
            self._details["lp_seconds"] = round(self.budget.elapsed, 2)
        self._details["rounds"] = relaxation.rounds
        self.prove(relaxation.bound)
        return relaxation

    def tighten(self, relaxation: Relaxation, separators: Sequence[Separator], budget: Budget) -> None:
        self.report("Tightening the bound")
        relaxation.tighten(separators, self.cost, budget)
        self._details["cuts"] = len(relaxation.master.cuts)
        self.prove(relaxation.bound)

    def choose_among(self, routes: Routes, cuts: Cuts, budget: Budget) -> MipSolution:
        """Solve the integer program over these routes and the best plan's."""
        instance, ones = self.instance, np.ones(self.instance.riders)
        others = distinct(instance.network, [routes])
        routes = np.concatenate([self.plan, others[~np.isin(signatures(others), signatures(self.plan))]])
        limits = np.append(ones, np.full(len(cuts), -math.inf)), np.append(ones, cuts.limits)
        model = Model(
            costs_of(instance.network, routes), columns_of(instance, routes, cuts), *limits, upper=1
        )
        nodes: Document = {} if budget.iterations is None else {"mip_max_nodes": budget.iterations}
        solution = solve_mip(model, budget, start=np.arange(len(routes)) < len(self.plan), **nodes)
        if solution.values is not None:
            self.offer(routes[solution.values > 0.5])
        return solution

    def result(self) -> Result:
        network, scale, routes = self.instance.network, self._problem.scale, []
        for route in sorted(self.plan.tolist()):
            riders = [rider for rider in route if rider >= 0]
            base = (network.out[:, riders[0]] + network.back[:, riders[-1]]).argmin()
            stops = [len(self._problem.depots) + rider for rider in riders]
            routes.append({"depot": int(self.instance.starts[base, riders[0]]), "stops": stops})
        cost, bound = (value if scale == 1 else value / scale for value in (self.cost, self.bound))
        details = self._details | {"vans": len(routes)}
        return Result({"cost": cost}, {"routes": routes}, bound >= cost, {"cost": bound}, details)

    def _cost_of(self, plan: Routes) -> int:
        return int(costs_of(self.instance.network, plan).sum())
