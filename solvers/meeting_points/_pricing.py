"""Searches every driver's routes, side by side: for all that are cheap enough, or for the cheapest."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, run_tasks
from solvers.meeting_points._kernels.listing import MARGIN, list_routes, new_listing
from solvers.meeting_points._kernels.network import ALWAYS, Integers, Network, Reals
from solvers.meeting_points._kernels.work import DOUBTS, EXACT, SKETCHED, STEPS, Work, new_work
from solvers.meeting_points._routes import Route, RouteFinder

_TASKS_A_THREAD = 32
_FINDS_WHILE_PRICING, _KEPT_FROM_PRICING = 500, 4
_MOST_ROUTES_A_DRIVER, _MOST_DEAR_GROUPS = 50_000, 2_000
# A rider is dear whose prize is over this share of the driver's longest route.
_DEAR = 0.25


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

    network: Network
    prizes: Reals
    effort: Effort
    most_routes: int | None
    rigour: int = EXACT

    def reduced(self, route: Route) -> float:
        return route.seconds - self.prizes[route.riders].sum()


def list_all(finder: RouteFinder, most_routes: int, effort: Effort, budget: Budget) -> Found:
    """The best order of each group of each driver."""
    return list_within(finder, np.zeros(finder.size), finder.limits, most_routes, effort, budget)


def list_within(
    finder: RouteFinder, prizes: Reals, thresholds: Reals, most_routes: int, effort: Effort, budget: Budget
) -> Found:
    """The same, of the groups whose seconds less prizes are within their driver's threshold."""
    return _search(finder, _Ask(finder.network, prizes, effort, most_routes), thresholds, budget)


def price(finder: RouteFinder, duals: Reals, effort: Effort, budget: Budget) -> Found:
    """Each driver's routes of least reduced cost, if that is negative."""
    return _search(finder, _Ask(finder.network, duals, effort, None), duals[finder.drivers] - MARGIN, budget)


def _search(finder: RouteFinder, ask: _Ask, thresholds: Reals, budget: Budget) -> Found:
    sizes: list[int] = []

    def search(drivers: Integers, halt: Halt) -> Found:
        work, routes = new_work(), []
        for driver in drivers.tolist():
            if halt[0]:
                return Found(routes, False)
            found = _Driver(finder, driver, work, halt).search(ask, thresholds[driver])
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


@dataclass(frozen=True)
class _Driver:
    finder: RouteFinder
    driver: int
    work: Work
    halt: Halt

    def search(self, ask: _Ask, threshold: float) -> list[Route]:
        riders, detours = self.finder.partners(self.driver, self.work)
        self.work.tally[STEPS] = 0
        if ask.effort.shortlist:
            riders = riders[np.argsort(detours - ask.prizes[riders], kind="stable")[: ask.effort.shortlist]]
        is_dear = ask.prizes[riders] > _DEAR * self.finder.limits[self.driver]
        if ask.effort.shortlist or not is_dear.any():
            routes = self._list(ask, riders, threshold)
        else:
            routes = self._by_dear_groups(ask, riders[is_dear], riders[~is_dear], threshold)
        return routes if ask.most_routes else sorted(routes, key=ask.reduced)[:_KEPT_FROM_PRICING]

    def _by_dear_groups(self, ask: _Ask, dear: Integers, cheap: Integers, threshold: float) -> list[Route]:
        """While any dear rider might still be picked up, no bound prunes. So first find which of them can go
        together at best, and then search around each such group."""
        network, limit = ask.network, self.finder.limits[self.driver]
        # With a lane on every leg and no shortcut left to find, no further rider makes a route quicker.
        at_best = network._replace(lane_riders=ALWAYS, seconds=network.least_seconds)
        from_cheap = np.maximum(ask.prizes[cheap], 0).sum()
        sketching = _Ask(at_best, ask.prizes, Effort(ask.effort.steps), _MOST_DEAR_GROUPS, SKETCHED)
        routes: list[Route] = []
        for group in sorted(self._list(sketching, dear, threshold + from_cheap), key=ask.reduced):
            if ask.reduced(group) - from_cheap > threshold or self.work.tally[STEPS] > ask.effort.steps:
                self.work.tally[DOUBTS] += self.work.tally[STEPS] > ask.effort.steps
                break
            # With this bonus, a route that leaves out one of the group is never cheap enough.
            bonus, prizes = (
                limit + abs(threshold + ask.prizes[group.riders].sum()) + from_cheap + 1,
                ask.prizes.copy(),
            )
            prizes[group.riders] += bonus
            riders = np.array([*group.riders, *cheap], np.int32)
            found = self._list(replace(ask, prizes=prizes), riders, threshold - bonus * len(group.riders))
            routes += found
            if not ask.most_routes:
                threshold = min(threshold, min(map(ask.reduced, found), default=math.inf) - MARGIN)
        return routes

    def _list(self, ask: _Ask, riders: Integers, threshold: float) -> list[Route]:
        room = min(ask.most_routes or _FINDS_WHILE_PRICING, _MOST_ROUTES_A_DRIVER)
        listing = new_listing(ask.prizes, ask.effort.arcs, riders, room)
        how = not ask.most_routes, ask.rigour, ask.effort.steps
        found = list_routes(ask.network, self.work, listing, self.driver, threshold, *how, self.halt)
        orders, seconds = listing.orders[:found].tolist(), listing.seconds[:found].tolist()
        return [
            Route(tuple(order[: order.index(2 * self.driver + 1) + 1]), int(each))
            for order, each in zip(orders, seconds, strict=True)
        ]
