"""Searches every driver's routes, side by side: for all that are cheap enough, or for the cheapest."""

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, run_tasks
from solvers.meeting_points._kernels.listing import MARGIN, list_routes, new_listing
from solvers.meeting_points._kernels.network import Integers, Reals
from solvers.meeting_points._kernels.work import DOUBTS, STEPS, Work, new_work
from solvers.meeting_points._routes import Route, RouteFinder

_TASKS_A_THREAD = 32
_FINDS_WHILE_PRICING, _KEPT_FROM_PRICING = 500, 4
_MOST_ROUTES_A_DRIVER = 50_000
_STEPS_BEFORE_SPLITTING = 2_000_000

# A driver, and the rules on legs that their routes are to keep.
_Part = tuple[int, Integers]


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
    """The same, of the groups whose seconds less prizes are within their driver's threshold.

    A group may come in further orders too.
    """
    return _search(finder, _Ask(prizes, effort, most_routes), thresholds, budget)


def price(finder: RouteFinder, duals: Reals, effort: Effort, budget: Budget) -> Found:
    """Each driver's routes of least reduced cost, if that is negative."""
    return _search(finder, _Ask(duals, effort, None), duals[finder.drivers] - MARGIN, budget)


def _search(finder: RouteFinder, ask: _Ask, thresholds: Reals, budget: Budget) -> Found:
    """A proof spends most of its time on a driver or two, so the threads share those by their first stop."""
    effort, routes = ask.effort, list[Route]()
    parts = [(driver, effort.arcs) for driver in finder.drivers.tolist()]
    # Finding the hard drivers must not take longer than giving up on one would.
    is_affordable = (len(parts) + budget.threads) * _STEPS_BEFORE_SPLITTING < effort.steps * budget.threads
    if effort.all_or_nothing and is_affordable and budget.threads > 1 and budget.iterations is None:
        brief = replace(ask, effort=replace(effort, steps=_STEPS_BEFORE_SPLITTING, all_or_nothing=False))
        routes, parts = _search_parts(finder, brief, parts, thresholds, budget)
        if budget.expired or (ask.most_routes and len(routes) > ask.most_routes):
            return Found(routes, False)
        parts = [
            (driver, np.vstack([arcs, (2 * driver, first, True)]).astype(np.int32))
            for driver, arcs in parts
            for first in (2 * driver + 1, *(2 * finder.partners(driver).people).tolist())
        ]
    more, unfinished = _search_parts(finder, ask, parts, thresholds, budget)
    return Found(routes + more, not unfinished and not effort.shortlist)


def _search_parts(
    finder: RouteFinder, ask: _Ask, parts: list[_Part], thresholds: Reals, budget: Budget
) -> tuple[list[Route], list[_Part]]:
    """The routes found, and the parts that were not searched to the end."""
    sizes: list[int] = []
    finished, steps = np.zeros(len(parts), bool), np.zeros(len(finder.drivers), np.int64)

    def search(numbers: NDArray[np.intp], halt: Halt) -> list[Route]:
        work = new_work()
        routes: list[Route] = []
        for number in numbers.tolist():
            if halt[0]:
                break
            driver = parts[number][0]
            # A driver's parts share one allowance of steps.
            work.tally[STEPS] = before = steps[driver]
            work.tally[DOUBTS] = 0
            found = _search_part(finder, ask, parts[number], thresholds[driver], work, halt)
            steps[driver] += work.tally[STEPS] - before
            routes += found
            sizes.append(len(found))
            finished[number] = not work.tally[DOUBTS]
            is_too_many = ask.most_routes is not None and sum(sizes) > ask.most_routes
            if is_too_many or (ask.effort.all_or_nothing and not finished[number]):
                halt[0] = True
        return routes

    # A run that goes by its iterations must give up at the same driver each time.
    repeats = budget.iterations is not None and not ask.effort.shortlist
    tasks = 1 if repeats else min(len(parts), _TASKS_A_THREAD * budget.threads)
    answers = run_tasks(search, np.array_split(np.arange(len(parts)), max(1, tasks)), budget)
    return [route for each in answers for route in each], list(compress(parts, ~finished))


def _search_part(
    finder: RouteFinder, ask: _Ask, part: _Part, threshold: float, work: Work, halt: Halt
) -> list[Route]:
    driver, arcs = part
    (riders, detours), effort = finder.partners(driver, work), ask.effort
    if effort.shortlist:
        riders = riders[np.argsort(detours - ask.prizes[riders], kind="stable")[: effort.shortlist]]
    room = min(ask.most_routes or _FINDS_WHILE_PRICING, _MOST_ROUTES_A_DRIVER)
    listing = new_listing(ask.prizes, arcs, riders, room)
    found = list_routes(
        finder.network, work, listing, driver, threshold, not ask.most_routes, effort.steps, halt
    )
    orders, seconds = listing.orders[:found].tolist(), listing.seconds[:found].tolist()
    routes = [
        Route(tuple(order[: order.index(2 * driver + 1) + 1]), int(each))
        for order, each in zip(orders, seconds, strict=True)
    ]
    return routes if ask.most_routes else sorted(routes, key=ask.reduced)[:_KEPT_FROM_PRICING]
