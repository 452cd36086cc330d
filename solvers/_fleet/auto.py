"""`auto`: route elimination and annealing by ruin and recreate, recombined by HiGHS, and a vehicle bound."""

from dataclasses import replace

import numpy as np

from solvers._core.budget import Budget
from solvers._fleet.bound import covering_bound, workload_bound
from solvers._fleet.covering import choose_routes
from solvers._fleet.instance import Instance, Route
from solvers._fleet.outcome import Outcome, Reporter
from solvers._fleet.pace import Pace
from solvers._fleet.search import VehicleSearch, first_plan, shorten, within_size
from solvers._fleet.shortcuts import Shortcuts

# Each is a share of what is left by then.
_WEIGHING_SHARE, _FIRST_SQUEEZE_SHARE, _SECOND_SQUEEZE_SHARE, _SHORTENING_SHARE = 0.05, 0.15, 0.45, 0.95
_BOUND_SHARE, _SIDE_BOUND_SHARE = 0.3, 0.03
# The covering bound is out of reach for a larger fleet, whose time is better spent on the plan.
_MOST_VEHICLES_COVERED = 64
# While a squeeze still saves so many vehicles, it gets more of the time that was meant for the distance.
_STILL_FALLING, _FURTHER_SQUEEZE_SHARES = 4, (0.45, 0.4)
_STEPS_A_BOUND_ROUND = 1000
# More steps than this, for each pair of requests, find nothing more.
_STEPS_A_PAIR = 500


def solve(instance: Instance, budget: Budget, seed: int, report: Reporter) -> Outcome:
    random, shortcuts = np.random.default_rng(abs(seed)), Shortcuts(instance)
    pace = Pace(budget, budget.iterations or _STEPS_A_PAIR * instance.requests**2)
    routes = first_plan(instance, budget)
    bound = workload_bound(instance, shortcuts, budget.stage(_WEIGHING_SHARE))
    if budget.expired:
        return Outcome(within_size(instance, routes), bound)
    report("Saving vehicles", routes, bound)
    search = VehicleSearch(instance, routes, budget.threads, random)

    def squeeze(share: float) -> list[Route]:
        size = instance.size or len(routes)
        if bound > size:
            return search.best
        enough = bound if instance.fewest_vehicles else size
        return search.run(pace.share(share), enough, lambda best: report("Saving vehicles", best, bound))

    routes = squeeze(_FIRST_SQUEEZE_SHARE)
    report("Bounding the vehicles", routes, bound)
    matters = instance.fewest_vehicles and len(routes) <= _MOST_VEHICLES_COVERED
    share = budget.stage(_BOUND_SHARE if matters else _SIDE_BOUND_SHARE)
    rounds = max(
        pace.steps // _STEPS_A_BOUND_ROUND, 2 * instance.requests if budget.iterations is None else 1
    )
    bound = covering_bound(instance, shortcuts, routes, bound, replace(share, iterations=rounds))
    for fraction in (_SECOND_SQUEEZE_SHARE, *_FURTHER_SQUEEZE_SHARES):
        vehicles, routes = len(routes), squeeze(fraction)
        if vehicles - len(routes) < _STILL_FALLING:
            break
    routes = within_size(instance, routes)
    routes, met = shorten(
        instance,
        routes,
        pace.share(_SHORTENING_SHARE),
        random,
        lambda best: report("Shortening", best, bound),
    )
    if met and not instance.rank(routes)[0] and not budget.expired:
        most = len(routes) if instance.fewest_vehicles else instance.size or instance.requests
        routes = choose_routes(instance, sorted(met), routes, budget, most)
    return Outcome(routes, bound)


def fit_to_size(instance: Instance, outcome: Outcome, budget: Budget, seed: int) -> Outcome:
    """For a method that knows no fleet size: if its plan is too large, the search makes it fit."""
    if instance.size is None or len(outcome.routes) <= instance.size:
        return outcome
    random = np.random.default_rng(abs(seed))
    pace = Pace(budget, _STEPS_A_PAIR * instance.requests * (1 if budget.iterations else instance.requests))
    routes = outcome.routes
    if outcome.least_vehicles <= instance.size:
        search = VehicleSearch(instance, routes, budget.threads, random)
        routes = search.run(pace.share(_SECOND_SQUEEZE_SHARE), instance.size, lambda _: None)
    routes, _ = shorten(instance, within_size(instance, routes), pace, random, lambda _: None)
    details = {**outcome.details, "vehicles_before_fitting": len(outcome.routes)}
    return replace(outcome, routes=routes, details=details)
