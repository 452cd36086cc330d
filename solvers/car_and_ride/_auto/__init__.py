"""Our own method: both phases at once, by column generation over routes with their exact expected profit.

The prices bound every plan. The routes that could still be in a better one are then listed, and an integer
program picks among them. What that leaves unproved goes to ruin and recreate.
"""

import math

import numpy as np

from solvers._core.budget import Budget
from solvers._core.result import Result
from solvers.car_and_ride._auto.generation import Generation
from solvers.car_and_ride._auto.master import Duals
from solvers.car_and_ride._fleet import Fleet
from solvers.car_and_ride._plan import keeping_drafts, to_result
from solvers.car_and_ride._problem import CarAndRideProblem
from solvers.car_and_ride._rides import Rides
from solvers.car_and_ride._search import Search
from solvers.car_and_ride._start import Draft, for_searching, quick_plan

_ROUTES_LISTED = (1000, 8000, 64_000)  # In all, try by try.
_MOST_PAIRS_PRICED = 20_000_000  # Of riders that one renter might take, over all renters.
# In fewer rounds the prices teach nothing, and the time is better spent on ruin and recreate.
_FEWEST_ROUNDS = 15
_FIRST_PATIENCE, _LAST_PATIENCE = 2, 100


def solve(problem: CarAndRideProblem, budget: Budget, seed: int) -> Result:
    fleet, rides, budget = Fleet(problem), Rides(problem), for_searching(problem, budget)
    certain, budget = rides.certain(), keeping_drafts(fleet, rides, budget)
    usual = _Planner(fleet, certain, *quick_plan(fleet, certain, budget, seed), seed)
    usual.run(budget.stage(0.2), "Matching riders to drivers")
    start = Draft(usual.best.flows, list(map(rides.promised, usual.best.routes)))
    # Delays only cost, so the first bound still holds.
    planner = _Planner(fleet, rides, start, usual.bound, seed)
    planner.usual = usual.best
    planner.start_over(budget)
    planner.run(budget, "Allowing for delays")
    return to_result(fleet, rides, usual.best, planner.best, planner.bound, planner.rides_bound())


class _Planner:
    def __init__(self, fleet: Fleet, rides: Rides, start: Draft, bound: float, seed: int) -> None:
        self.fleet, self.rides, self.best, self.bound, self.seed = fleet, rides, start, bound, seed
        self.stage, self.duals = "", Duals(math.inf, np.zeros(0), np.zeros(0))
        self.usual: Draft | None = None  # The plan for usual times, if this one allows for delays.

    @property
    def profit(self) -> float:
        return self.best.profit(self.fleet)

    def rides_bound(self) -> float:
        """What the rides of the best plan's renters could earn at most."""
        if self.duals.profit == math.inf:
            return math.inf
        return self.duals.riders.sum() + self.duals.renters @ self.fleet.accepted(self.best.flows)

    def is_done(self, budget: Budget) -> bool:
        budget.report(self.stage, {"profit": self.profit}, {"profit": float(self.bound)})
        budget.keep((self.usual, self.best, self.bound) if self.usual else (self.best, None, self.bound))
        return budget.expired or self.bound <= self.profit + self.rides.tolerance

    def offer(self, draft: Draft) -> None:
        if draft.profit(self.fleet) >= self.profit:
            self.best = draft

    def start_over(self, budget: Budget) -> None:
        """Try new routes, since those made for usual times are packed tightly. Then retime the old."""
        flows = self.best.flows
        for routes in ((), self.best.routes):
            self.offer(
                Draft(flows, Search(self.rides, self.fleet.accepted(flows), routes, self.seed).fill(budget))
            )

    def run(self, budget: Budget, stage: str) -> None:
        self.stage = stage
        self.search(budget.stage(0.15), _FIRST_PATIENCE)
        self.offer(self.best if self.profit >= 0 else Draft(np.zeros(self.fleet.size), []))
        pairs = (self.rides.may_serve.sum(axis=1) ** 2).sum()
        if pairs <= _MOST_PAIRS_PRICED and not self.is_done(budget):
            self.solve_exactly(budget.stage(0.85))
        if not self.is_done(budget):
            self.search(budget, _LAST_PATIENCE)

    def search(self, budget: Budget, patience: int) -> None:
        flows = self.best.flows
        search = Search(self.rides, self.fleet.accepted(flows), self.best.routes, self.seed)
        search.fill(budget)
        enough = self.bound - float(self.fleet.profits @ flows) - self.rides.tolerance
        self.offer(Draft(flows, search.improve(budget, patience, enough)))

    def solve_exactly(self, budget: Budget) -> None:
        generation = Generation(self.fleet, self.rides, self.best.routes)
        stage = budget.stage(0.7)
        for rounds, ceiling in enumerate(generation.ceilings(stage), 1):
            self.bound, self.duals = min(self.bound, ceiling), generation.best
            is_hopeless = rounds == 1 and stage.elapsed * _FEWEST_ROUNDS > stage.seconds
            if self.is_done(budget) or (is_hopeless and budget.iterations is None):
                return
        master, pricer, duals = generation.master, generation.pricer, generation.best
        if (ceiling := duals.profit) == math.inf:
            return
        for listed in _ROUTES_LISTED:
            if self.is_done(budget):
                return
            # A route whose reduced profit is this low cannot be in a better plan.
            floor, keep = self.profit - ceiling, listed // max(1, len(duals.renters)) + 1
            pricer.try_harder()
            priced = pricer.price(duals.riders, duals.renters + floor, keep, budget.stage(0.3))
            routes = [*generation.timed(priced, budget), *master.routes.values()]
            useful = (route for route in routes if duals.reduced_profit(route) > floor)
            draft, bound = master.choose(useful, self.best, budget.stage(0.8), self.seed)
            self.offer(draft)
            if not budget.expired:  # Else some listed routes may not have been timed.
                missed = (priced.missed - duals.renters).max(initial=floor)
                self.bound = min(self.bound, max(bound, ceiling + missed))
