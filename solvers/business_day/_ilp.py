"""Solves the paper's integer programme in HiGHS, from the best plan so far."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from solvers._core.budget import Budget
from solvers._core.highs import MipSolution
from solvers._core.pyomo_models import Compiled
from solvers.business_day import _greedy
from solvers.business_day._model import RideModel
from solvers.business_day._network import Network
from solvers.business_day._plan import Outcome

# Pyomo takes about 5 kB for each.
_MOST_PAIRS = 100_000
# Pyomo cannot be stopped while it turns a model into matrices, which takes about as long as building it.
_BUILDING_SHARE = 0.35
_GREEDY_SHARE = 0.5
_SECONDS_A_VARIABLE = 2e-5


def solve(network: Network, start: Outcome, budget: Budget, seed: int) -> Outcome:
    start = _greedy.solve(network, start, budget.stage(_GREEDY_SHARE), seed)
    return improve(network, start, budget, seed, _MOST_PAIRS)


def improve(network: Network, best: Outcome, budget: Budget, seed: int, most_pairs: int) -> Outcome:
    """Returns `best` as it is if the model is too large, or cannot be built in time."""
    budget.keep(best)
    building = budget.stage(_BUILDING_SHARE)
    pairs = [] if building.expired else list(islice(possible_rides(network), most_pairs + 1))
    if len(pairs) > most_pairs or building.remaining <= _SECONDS_A_VARIABLE * (
        len(pairs) + len(network.legs)
    ):
        return best
    model = RideModel(network, pairs)
    if not model.build(building):
        return best
    model.start_from(best.timetable)

    def report(news: MipSolution) -> None:
        so_far = best._replace(cost=min(best.cost, news.objective)).with_bound(news.bound)
        budget.report("Working towards the best possible plan", *so_far.figures())

    nodes = {} if budget.iterations is None else {"mip_max_nodes": budget.iterations}
    found = Compiled(model.pyomo).solve(
        budget, warm=True, on_progress=report, random_seed=seed % 2**31, **nodes
    )
    best = best.with_best(network, model.timetable())
    return best.with_bound(best.cost if found.proved else found.bound)


def possible_rides(network: Network) -> Iterator[tuple[int, int]]:
    """A rider's leg and a driver's, wherever the two can be on one road at one time."""
    legs, roads = network.legs, defaultdict(list)
    for number, leg in enumerate(legs):
        roads[leg.road].append((leg.first, number))
    for road in roads.values():
        waiting: list[int] = []
        for first, number in sorted(road):
            waiting = [other for other in waiting if legs[other].last >= first]
            for other in waiting:
                if legs[other].person not in network.avoided[legs[number].person]:
                    for rider, driver in ((number, other), (other, number)):
                        if legs[rider].can_ride and network.free_seats(legs[driver].person):
                            yield rider, driver
            waiting.append(number)
