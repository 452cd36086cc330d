"""The search of `auto` for one part: with no proof, and after the first round from the part's own cars."""

import numpy as np

from solvers._core.budget import Budget
from solvers._core.result import Document
from solvers.carpool._auto import first_plan, with_an_end
from solvers.carpool._auto.best import Best
from solvers.carpool._auto.bounds import bound_by_seats, bound_cars
from solvers.carpool._auto.cover import plan_from_routes
from solvers.carpool._auto.search import Search
from solvers.carpool._kernels.arrays import Arrays, build_arrays
from solvers.carpool._kernels.pool import RoutePool, ordered_routes
from solvers.carpool._kernels.routes import RouteFinder
from solvers.carpool._route import Route
from solvers.commute import CommuteProblem

_MOST_ROUNDS_OF_PRICING = 120
_SHARE_FOR_PRICES, _SHARE_FOR_PRICES_AGAIN = 0.35, 0.2


class _BestThatSeats(Best):
    """Takes no plan that gives the seat of one of these people to another rider."""

    def __init__(self, people: list[int], arrays: Arrays, plan: RoutePool, budget: Budget) -> None:
        super().__init__(arrays, plan, budget)
        self._people = people

    def offer(self, plan: RoutePool) -> None:
        if np.isin(self._people, plan.passengers).all():
            super().offer(plan)


def search(problem: CommuteProblem, part: Document, start: list[Route], budget: Budget) -> list[Route]:
    budget, arrays = with_an_end(budget), build_arrays(problem, budget.threads)

    def routes(best: Best) -> list[Route]:
        return ordered_routes(arrays, best.plan, best.patience)

    finder = RouteFinder(arrays)
    plan = plan_from_routes(arrays, start) if start else first_plan(finder, budget)
    best = _BestThatSeats(part["must_ride"], arrays, plan, budget.keeping_as(routes))
    best.announce("Working out how few cars could do")
    bound_by_seats(arrays, best)
    share = _SHARE_FOR_PRICES_AGAIN if start else _SHARE_FOR_PRICES
    relaxation = bound_cars(finder, best, budget.stage(share), _MOST_ROUNDS_OF_PRICING)
    if not budget.expired:
        lanes = Search(finder, relaxation, best, budget, part["seed"])
        if start:
            lanes.rework(for_metres=part["for_metres"])
        else:
            lanes.run()
    return routes(best)
