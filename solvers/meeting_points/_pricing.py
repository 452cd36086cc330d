"""Searches every driver's routes, side by side: for all that are cheap enough, or for the cheapest."""

from dataclasses import dataclass, field

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, run_tasks
from solvers.meeting_points._kernels.listing import MARGIN, list_routes, new_listing
from solvers.meeting_points._kernels.network import Integers, Reals
from solvers.meeting_points._kernels.work import DOUBTS, STEPS, Work, new_work
from solvers.meeting_points._routes import Route, RouteFinder

_TASKS_A_THREAD = 32
_FINDS_WHILE_PRICING, _KEPT_FROM_PRICING = 500, 4
_MOST_ROUTES_A_DRIVER = 50_000


@dataclass(frozen=True)
class Found:
    """If it is `complete`, no route that was asked for is missing."""

    routes: list[Route]
    complete: bool


@dataclass(frozen=True)
class Effort:
    """A driver's search ends after so many `steps`. With a `shortlist`, it tries only so many riders.

    With `all_or_nothing`, one that is cut short ends the others too. `arcs` are a branch's rules.
    """

    steps: int = 2**62
    shortlist: int = 0
    all_or_nothing: bool = False
    arcs: Integers = field(default_factory=lambda: np.zeros((0, 3), np.int32))


@dataclass(frozen=True)
class _Ask:
    """Without `most_routes`, only the cheapest are wanted."""

    prizes: Reals
    effort: Effort
    most_routes: int | None

    def reduced(self, route: Route) -> float:
        return route.seconds - self.prizes[route.riders].sum()


def list_all(finder: RouteFinder, most_routes: int, effort: Effort, budget: Budget) -> Found:
    """The best order of each group of each driver."""
    return list_within(finder, np.zeros(finder.size), finder.limits, most_routes, effort, budget)


def list_within(
    finder: RouteFinder, prizes: Reals, thresholds: Reals, most_routes: int, effort: Effort, budget: Budget
) -> Found:
    """The same, of the groups whose seconds less prizes are within their driver's threshold."""
    return _search(finder, _Ask(prizes, effort, most_routes), thresholds, budget)


def price(finder: RouteFinder, duals: Reals, effort: Effort, budget: Budget) -> Found:
    """Each driver's routes of least reduced cost, if that is negative."""
    return _search(finder, _Ask(duals, effort, None), duals[finder.drivers] - MARGIN, budget)


def _search(finder: RouteFinder, ask: _Ask, thresholds: Reals, budget: Budget) -> Found:
    sizes: list[int] = []

    def search(drivers: Integers, halt: Halt) -> Found:
        work = new_work()
        routes: list[Route] = []
        for driver in drivers.tolist():
            if halt[0]:
                return Found(routes, False)
            found = _search_driver(finder, ask, driver, thresholds[driver], work, halt)
            routes += found
            sizes.append(len(found))
            halt[0] |= ask.most_routes is not None and sum(sizes) > ask.most_routes
            halt[0] |= ask.effort.all_or_nothing and work.tally[DOUBTS] > 0
        return Found(routes, not work.tally[DOUBTS] and not ask.effort.shortlist)

    # A run that goes by its iterations must give up at the same driver each time.
    repeats = budget.iterations is not None and not ask.effort.shortlist
    parts = np.array_split(
        finder.drivers, 1 if repeats else min(len(finder.drivers), _TASKS_A_THREAD * budget.threads)
    )
    answers = run_tasks(search, parts, budget)
    return Found([route for each in answers for route in each.routes], all(each.complete for each in answers))


def _search_driver(
    finder: RouteFinder, ask: _Ask, driver: int, threshold: float, work: Work, halt: Halt
) -> list[Route]:
    (riders, detours), effort = finder.partners(driver, work), ask.effort
    if effort.shortlist:
        riders = riders[np.argsort(detours - ask.prizes[riders], kind="stable")[: effort.shortlist]]
    room = min(ask.most_routes or _FINDS_WHILE_PRICING, _MOST_ROUTES_A_DRIVER)
    listing = new_listing(ask.prizes, effort.arcs, riders, room)
    work.tally[STEPS] = 0
    found = list_routes(
        finder.network, work, listing, driver, threshold, not ask.most_routes, effort.steps, halt
    )
    orders, seconds = listing.orders[:found].tolist(), listing.seconds[:found].tolist()
    routes = [
        Route(tuple(order[: order.index(2 * driver + 1) + 1]), int(each))
        for order, each in zip(orders, seconds, strict=True)
    ]
    return routes if ask.most_routes else sorted(routes, key=ask.reduced)[:_KEPT_FROM_PRICING]
