"""Lower bounds on the vehicles of any plan that serves everyone. They come from the busiest hours alone:
striking the other requests out of a plan leaves a plan, once shortcuts are allowed for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, run_tasks
from solvers._fleet.covering import TOLERANCE, Covering
from solvers._fleet.instance import Instance, Longs, Route, stops_of
from solvers._fleet.shortcuts import Shortcuts

_SMALLEST_PEAK, _PEAK_GROWTH = 16, 1.4
# Any peak that needs more seats than this has too many routes to search them all.
_MOST_SEATS_COVERED = 64
_LARGEST_COVERED, _ALWAYS_WEIGHED, _LARGEST_WEIGHED = 250, 1000, 4000


def _peak_sizes(instance: Instance, largest: int) -> Iterator[int]:
    size = _SMALLEST_PEAK
    while size < min(instance.requests, largest):
        yield size
        size = int(size * _PEAK_GROWTH)
    yield min(instance.requests, largest)


def _peaks(instance: Instance, size: int) -> list[Longs]:
    """So many requests in a row with the most riding for their span, and the next best that shares none."""
    middles = (instance.pickups["opens"] + instance.dropoffs["closes"]) // 2
    order = np.argsort(middles, kind="stable")
    riding = np.cumsum([0, *(instance.direct_seconds * instance.pickups["load"])[order]], dtype=float)
    margin = np.median(instance.dropoffs["closes"] - instance.pickups["opens"]) + 1
    spans = middles[order][size - 1 :] - middles[order][: len(order) - size + 1] + margin
    pressure = (riding[size:] - riding[:-size]) / spans
    first = int(pressure.argmax())
    others = np.flatnonzero(np.abs(np.arange(len(pressure)) - first) >= size)
    starts = [first, others[pressure[others].argmax()]] if len(others) else [first]
    return [np.sort(order[start : start + size]) for start in starts]


def workload_bound(instance: Instance, shortcuts: Shortcuts, budget: Budget) -> int:
    """A seat holds one person at a time, and between two it must get from a drop-off to a pickup."""
    bound = 1
    for size in _peak_sizes(instance, _LARGEST_WEIGHED):
        for requests in _peaks(instance, size):
            too_late = budget.expired and size > _ALWAYS_WEIGHED
            if too_late or (least := shortcuts.fetching_and_riding(requests, budget)) is None:
                return bound
            (fetching, riding), pickups, dropoffs = (
                least,
                instance.pickups[requests],
                instance.dropoffs[requests],
            )
            work = fetching + pickups["service"] + riding + dropoffs["service"]
            span = (dropoffs["closes"] + dropoffs["service"]).max() - (pickups["opens"] - fetching).min()
            seats = float(work @ pickups["load"].astype(float)) / max(1, int(span))
            bound = max(bound, math.ceil(seats / instance.seats - TOLERANCE))
    return bound


def covering_bound(
    instance: Instance, shortcuts: Shortcuts, plan: Sequence[Route], known: int, budget: Budget
) -> int:
    """Farley's bound on ever longer peaks, until it meets the plan. `Budget.iterations` limits the rounds."""
    for size in _peak_sizes(instance, _LARGEST_COVERED):
        if known >= len(plan) or known * min(instance.seats, 4) > _MOST_SEATS_COVERED or budget.expired:
            break
        work = partial(_cover_peak, instance, shortcuts, plan, known, budget)
        known = max(run_tasks(work, _peaks(instance, size), budget))
    return known


def _cover_peak(
    instance: Instance,
    shortcuts: Shortcuts,
    plan: Sequence[Route],
    known: int,
    budget: Budget,
    requests: Longs,
    halt: Halt,
) -> int:
    budget = replace(budget, should_stop=lambda: bool(halt[0]))
    peak = shortcuts.relaxed(requests, budget)
    if peak is None:
        return known
    number = {stop: index for index, stop in enumerate(stops_of(requests).tolist())}
    routes = (tuple(number[stop] for stop in route if stop in number) for route in plan)
    covering = Covering(peak, peak, filter(None, routes), 0)
    covering.bound = known
    for _ in islice(covering.rounds(budget), budget.iterations):
        pass
    return covering.whole_bound
