"""The branch-and-price of Dessouky and Mahtab's algorithm 4: routes are generated between the doors, and
the tree is searched depth first, branching on the fractional leg of greatest flow."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from solvers._core.budget import Budget
from solvers._core.columns import ColumnGeneration
from solvers._core.highs import LpSolution
from solvers.meeting_points._master import Relaxation, choose, completed
from solvers.meeting_points._pricing import Effort, Found, list_all, price
from solvers.meeting_points._routes import Route, RouteFinder
from solvers.meeting_points._search import Search

# Two nodes, and whether the leg between them is required or forbidden.
Arc = tuple[int, int, bool]

_WHOLE = 1e-6
_FIRST_ROUTES, _FIRST_EFFORT = 20_000, 1_000_000
_PRICING_EFFORT = 20_000_000


class BranchAndPrice:
    """`doors` finds the routes. `costed` gives each the seconds at which it enters the master, or drops it.

    The search is `exhaustive` if no node was left open and no pricing was cut short.
    """

    def __init__(self, doors: RouteFinder, costed: Callable[[Route], Route | None]) -> None:
        self._doors, self._costed = doors, costed
        self._master = Relaxation(doors)
        self.best = list(doors.alone)
        self.nodes, self.exhaustive = 0, True

    def run(self, budget: Budget, seed: int) -> list[Route]:
        self._start(budget, seed)
        tree: list[tuple[Arc, ...]] = [()]
        while tree and not budget.expired and self.nodes != budget.iterations:
            unserved, seconds = self._doors.rank(self.best)
            budget.report("Generating better routes", {"unserved": unserved, "seconds": seconds})
            budget.keep(list(self.best))
            arcs = tree.pop()
            self.nodes += 1
            solution = self._relax(arcs, budget)
            if solution and solution.objective < self._master.penalty * unserved + seconds - 0.99:
                tree += [(*arcs, arc) for arc in self._branches(solution, arcs)]
        self.exhaustive &= not tree
        return self.best

    def _start(self, budget: Budget, seed: int) -> None:
        """A short listing and an integer program over it, as in the paper; both start from a greedy plan."""
        doors = self._doors
        budget.report("Listing the first routes")
        greedy = Search(doors, seed).fill(budget.stage(0.4))
        self.best = completed(doors, self._cost_all(greedy, budget))
        listed = list_all(doors, _FIRST_ROUTES, Effort(_FIRST_EFFORT), budget.stage(0.15)).routes
        self.best = choose(
            doors, self._cost_all(listed, budget.stage(0.3)), self.best, budget.stage(0.5)
        ).routes
        self._master.add(self.best)

    def _cost_all(self, routes: Iterable[Route], budget: Budget) -> list[Route]:
        """A route that there is no time to place keeps its seconds between the doors."""
        return list(filter(None, (route if budget.expired else self._costed(route) for route in routes)))

    def _relax(self, arcs: tuple[Arc, ...], budget: Budget) -> LpSolution | None:
        master, effort = self._master, Effort(_PRICING_EFFORT, arcs=np.array(arcs, np.int32).reshape(-1, 3))
        must_serve = [node // 2 for *nodes, required in arcs if required for node in nodes]
        master.restrict([_obeys(route, arcs) for route in master.routes], must_serve)
        generation = ColumnGeneration[LpSolution, Found](
            master.solve,
            lambda solution, left: price(self._doors, solution.duals, effort, left),
            lambda found: master.add(self._cost_all(found.routes, budget)),
        )
        last = None
        for last in generation.rounds(budget):
            self._keep_if_whole(last.solution)
        self.exhaustive &= generation.converged and last is not None and last.priced.complete
        return last.solution if last and generation.converged else None

    def _used(self, solution: LpSolution) -> list[tuple[Route, float]]:
        values = self._master.of_routes(solution.values)
        return [(self._master.routes[column], values[column]) for column in np.flatnonzero(values > _WHOLE)]

    def _keep_if_whole(self, solution: LpSolution) -> None:
        plan = completed(
            self._doors, (route for route, value in self._used(solution) if value > 0.5 + _WHOLE)
        )
        self.best = min(self.best, plan, key=self._doors.rank)

    def _branches(self, solution: LpSolution, arcs: tuple[Arc, ...]) -> list[Arc]:
        flows: dict[tuple[int, int], float] = defaultdict(float)
        for route, value in self._used(solution):
            for leg in pairwise(route.order):
                flows[leg] += value
        fractional = [leg for leg, flow in flows.items() if flow < 1 - _WHOLE]
        if undecided := [leg for leg in fractional if (*leg, True) not in arcs]:
            start, end = max(undecided, key=flows.__getitem__)
            return [(start, end, False), (start, end, True)]
        self.exhaustive &= not fractional
        return []


def _obeys(route: Route, arcs: tuple[Arc, ...]) -> bool:
    legs = set(pairwise(route.order))
    return all(
        (start, end) in legs or not {start, end}.intersection(route.order)
        if required
        else (start, end) not in legs
        for start, end, required in arcs
    )
