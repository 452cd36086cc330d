"""Our own method. If all routes are quickly listed, it chooses among them. If not, it alternates a local
search with column generation, whose prices also give bounds, and tell which few routes a proof needs."""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from solvers._core.budget import Budget
from solvers._core.columns import ColumnGeneration
from solvers._core.highs import LpSolution
from solvers.meeting_points._bounds import PriceBound, least_without_seat, quickest_drives
from solvers.meeting_points._master import Relaxation, choose
from solvers.meeting_points._outcome import Outcome
from solvers.meeting_points._pricing import Effort, Found, list_all, list_within, price
from solvers.meeting_points._routes import RouteFinder
from solvers.meeting_points._search import Search

_MOST_LISTED, _STEPS_TO_LIST = 20_000, 1_000_000
_MOVES_A_RIDER = 3
# The steps and shortlists of the quick pricings, tried in turn, and the steps of the complete one.
_QUICK_PRICINGS, _STEPS_TO_PRICE = ((200_000, 6), (400_000, 10)), 100_000_000
_ROUTES_A_PERSON = 6


class Auto:
    """Each cycle may take twice the steps of the one before."""

    def __init__(self, finder: RouteFinder, outcome: Outcome, seed: int) -> None:
        self._finder, self._outcome, self._search = finder, outcome, Search(finder, seed)
        self._scale = 1

    def run(self, budget: Budget) -> None:
        finder, outcome = self._finder, self._outcome
        outcome.report("Seating the riders one by one")
        outcome.offer(self._search.fill(budget))
        outcome.prove(least_without_seat(finder, budget.stage(0.2)), quickest_drives(finder))
        if outcome.is_optimal or budget.expired or self._list_everything(budget):
            return
        master = Relaxation(finder)
        for cycle in count():
            self._scale = 2 ** min(cycle, 20)
            outcome.report("Moving riders between cars")
            moves = budget.iterations or _MOVES_A_RIDER * len(finder.riders) * self._scale
            self._search.restart(outcome.routes)
            outcome.offer(self._search.improve(moves, budget.stage(0.5 if cycle else 0.25)))
            master.add(self._search.pool.values())
            if self._find_better(master, budget):
                self._prove(master, budget)
            if outcome.is_optimal or budget.expired or budget.iterations or budget.seconds == math.inf:
                return

    def _list_everything(self, budget: Budget) -> bool:
        """Whether that left nothing to search for."""
        finder, outcome = self._finder, self._outcome
        found = list_all(finder, _MOST_LISTED, Effort(_STEPS_TO_LIST, all_or_nothing=True), budget.stage(0.2))
        if not found.complete:
            return False
        outcome.report("Choosing among all routes")
        choice = choose(finder, found.routes, outcome.routes, budget.stage(0.8), outcome.least_unserved or 0)
        outcome.settle(choice)
        return (choice.least_unserved, choice.least_seconds) >= (outcome.unserved, outcome.seconds)

    def _find_better(self, master: Relaxation, budget: Budget) -> bool:
        """Whether the quick pricings came to an end, so that a proof is worth trying."""
        self._outcome.report("Looking for better routes")
        generating = budget.stage(0.6)
        self._generate(master, self._outcome.least_unserved or 0, self._quick_pricings(), generating)
        ended = not generating.expired
        self._choose(master, budget.stage(0.6))
        return ended

    def _prove(self, master: Relaxation, budget: Budget) -> None:
        """First that no plan serves one more, whatever it drives; then that none serves as many for less."""
        outcome = self._outcome
        outcome.report("Checking for a better plan")
        while self._finder.safe and not outcome.is_optimal and not budget.expired:
            before = outcome.objective, outcome.bound
            self._rule_out(master, max(outcome.unserved - 1, outcome.least_unserved or 0), budget)
            if before == (outcome.objective, outcome.bound):
                return

    def _rule_out(self, master: Relaxation, unserved: int, budget: Budget) -> None:
        """A better plan that leaves so many behind has only routes whose reduced cost is within the gap."""
        finder, outcome = self._finder, self._outcome
        complete = Effort(_STEPS_TO_PRICE * self._scale, all_or_nothing=True)
        bound = self._generate(master, unserved, [self._quick_pricings()[0], complete], budget.stage(0.85))
        self._choose(master, budget.stage(0.6))
        if bound is None or outcome.is_optimal or outcome.unserved < unserved:
            return
        wants_seat = unserved < outcome.unserved
        gap = (finder.limits.sum() if wants_seat else outcome.seconds) - bound.by_unserved[unserved]
        if gap < 0:
            return
        found = list_within(
            finder, bound.prizes, bound.floors + gap, _MOST_LISTED, complete, budget.stage(0.7)
        )
        if not found.complete:
            return
        choice = choose(finder, found.routes, outcome.routes, budget, outcome.least_unserved or 0)
        outcome.offer(choice.routes)
        if wants_seat:
            outcome.prove(min(choice.least_unserved, unserved + 1), 0)
        elif outcome.unserved == unserved:
            outcome.prove(0, choice.least_seconds)

    def _quick_pricings(self) -> list[Effort]:
        return [Effort(steps * self._scale, shortlist) for steps, shortlist in _QUICK_PRICINGS]

    def _generate(
        self, master: Relaxation, unserved: int, efforts: Sequence[Effort], budget: Budget
    ) -> PriceBound | None:
        """Each round prices with the least effort that finds a route. Returns the last bound, if any."""
        finder, outcome, bound = self._finder, self._outcome, None

        def first_finds(solution: LpSolution, left: Budget) -> Found:
            for effort in efforts:
                if (found := price(finder, solution.duals, effort, left)).routes:
                    break
            return found

        master.add(outcome.routes)
        master.allow_unserved(unserved)
        generation = ColumnGeneration(master.solve, first_finds, lambda found: master.add(found.routes))
        for number, (solution, found) in enumerate(generation.rounds(budget), 1):
            if found.complete:
                bound = PriceBound.of(finder, solution.duals, found)
                outcome.prove(bound.least_unserved, bound.least_seconds(outcome.unserved))
            is_settled = outcome.is_optimal or (bound and bound.least_unserved > unserved)
            if is_settled or number == budget.iterations:
                master.add(found.routes)
                break
        return bound

    def _choose(self, master: Relaxation, budget: Budget) -> None:
        """A dive, and then an integer program over the routes of least reduced cost."""
        finder, outcome = self._finder, self._outcome
        if outcome.is_optimal or (solution := master.solve(budget)) is None:
            return
        self._search.restart(master.dive(solution, budget.stage(0.5)))
        outcome.offer(self._search.fill(budget))
        promising = np.argsort(master.of_routes(solution.reduced_costs), kind="stable")
        routes = [master.routes[column] for column in promising[: _ROUTES_A_PERSON * finder.size]]
        outcome.offer(choose(finder, routes, outcome.routes, budget, outcome.least_unserved or 0).routes)
