"""Finds neighbourhoods of at most so many commuters, and solves them side by side.

The method is k-means++ with a bound on each cluster's size, from section 7 of Hasan, Van Hentenryck and
Legrain's "The Commute Trip Sharing Problem".
"""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

from solvers._core.budget import Budget
from solvers._core.highs import LinearProgram, Model
from solvers._core.result import Result
from solvers._core.travel import MatrixTravel, PlaneTravel
from solvers.commute._problem import DIRECTIONS, CommuteProblem, Trip

Points = NDArray[np.float64]
Indices = NDArray[np.intp]

_CLUSTERING_SHARE = 0.15
_MOST_STEPS = 20
# Small problems are clustered several times over, and the tightest clustering is kept.
_PEOPLE_IN_ALL_TRIES, _MOST_TRIES = 1000, 5
_NEAREST_CENTRES = 8
_LANDMARKS = 60


def neighbourhoods(problem: CommuteProblem, size: int, seed: int, budget: Budget) -> list[Indices]:
    budget.report("Finding neighbourhoods")
    share = budget.share(_CLUSTERING_SHARE) if budget.iterations is None else budget
    return find_clusters(home_points(problem), size, np.random.default_rng(abs(seed)), share)


def cluster_details(size: int, clusters: list[Indices], results: list[Result | None]) -> dict[str, object]:
    return {"cluster_size": size, "clusters": list(map(_summary, clusters, results))}


def _summary(people: Indices, result: Result | None) -> dict[str, object]:
    if result is None:
        return {"commuters": len(people), "status": "not reached"}
    return {
        "commuters": len(people),
        "status": "optimal" if result.optimal else "feasible",
        "objective": dict(result.objective),
        "bound": dict(result.bound),
    }


def side_by_side(
    problem: CommuteProblem,
    clusters: list[Indices],
    budget: Budget,
    solve: Callable[[CommuteProblem, Budget], Result],
) -> list[Result | None]:
    """Each cluster's result, or None if time ran out before its turn. Unused time passes to later ones."""
    workers, aborted = max(1, min(budget.threads, len(clusters))), threading.Event()
    quiet = replace(
        budget.keeping_as(None),
        threads=1,
        on_progress=None,
        should_stop=lambda: aborted.is_set() or budget.expired,
    )

    def solve_cluster(number: int) -> Result | None:
        if quiet.expired:
            return None
        budget.report(f"Planning neighbourhood {number + 1} of {len(clusters)}")
        turns_left = math.ceil((len(clusters) - number) / workers) if budget.iterations is None else 1
        return solve(_part_of(problem, clusters[number]), quiet.share(1 / turns_left))

    with ThreadPoolExecutor(workers) as threads:
        try:
            return list(threads.map(solve_cluster, range(len(clusters))))
        finally:
            # Ctrl-C or a fault in one cluster must not wait for the others.
            aborted.set()


def _part_of(problem: CommuteProblem, people: Indices) -> CommuteProblem:
    commuters = [problem.commuters[person] for person in people]
    trips = [commuter.trip(direction) for commuter in commuters for direction in DIRECTIONS]
    depot = [] if problem.fleet is None else [problem.fleet.depot]
    used = sorted({place for trip in trips for place in (trip.origin, trip.destination)}.union(depot))
    renumbered = {place: number for number, place in enumerate(used)}

    def moved(trip: Trip) -> Trip:
        return replace(trip, origin=renumbered[trip.origin], destination=renumbered[trip.destination])

    whole, names = problem.travel, {commuter.id for commuter in commuters}
    return CommuteProblem(
        PlaneTravel(whole.points[used], whole.speed)
        if isinstance(whole, PlaneTravel)
        else MatrixTravel(*whole.matrices(used)),
        tuple(
            replace(each, inbound=moved(each.inbound), outbound=moved(each.outbound)) for each in commuters
        ),
        problem.stop_seconds,
        tuple(pair for pair in problem.never_together if names.issuperset(pair)),
        problem.fleet and replace(problem.fleet, depot=renumbered[problem.fleet.depot]),
    )


def home_points(problem: CommuteProblem) -> Points:
    """Homes on a plane. Those of a matrix are placed by their metres to a few landmarks (de Silva and
    Tenenbaum's landmark scaling)."""
    homes = np.array([commuter.inbound.origin for commuter in problem.commuters])
    if isinstance(problem.travel, PlaneTravel):
        return problem.travel.points[homes].astype(float)
    chosen = np.linspace(0, len(homes) - 1, min(_LANDMARKS, len(homes))).astype(int)
    metres = problem.travel.matrices()[1]
    # The shorter way, since a one-way street does not make two homes less of neighbours.
    squares = np.minimum(metres[np.ix_(homes, homes[chosen])], metres[np.ix_(homes[chosen], homes)].T) ** 2.0
    centred = squares - squares[chosen].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    spreads, axes = np.linalg.eigh(-centred[chosen] / 2)
    return -centred @ axes[:, -2:] / (2 * np.sqrt(spreads[-2:].clip(min=1.0)))


def find_clusters(points: Points, size: int, random: np.random.Generator, budget: Budget) -> list[Indices]:
    tries: list[tuple[float, Indices]] = []
    while not tries or (
        len(tries) < min(_MOST_TRIES, _PEOPLE_IN_ALL_TRIES // len(points)) and not budget.expired
    ):
        tries.append(_k_means(points, size, random, budget))
    labels = min(tries, key=lambda attempt: attempt[0])[1]
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def _k_means(points: Points, size: int, random: np.random.Generator, budget: Budget) -> tuple[float, Indices]:
    """The sum of the distances to the centres, and each point's cluster."""
    centres = _first_centres(points, math.ceil(len(points) / size), random)
    labels = _assign_greedily(points, centres, size)
    for step in range(_MOST_STEPS):
        previous, labels = labels, _assign(points, centres, size, labels, budget)
        for label in np.unique(labels):
            centres[label] = points[labels == label].mean(axis=0)
        if budget.expired or (step and np.array_equal(labels, previous)):
            break
    return float(np.linalg.norm(points - centres[labels], axis=1).sum()), labels


def _squares(points: Points, point: Points) -> Points:
    across = points - point
    return np.einsum("ij,ij->i", across, across)


def _first_centres(points: Points, count: int, random: np.random.Generator) -> Points:
    """Each is drawn in proportion to its squared distance from those before it."""
    chosen, squares = [random.integers(len(points))], np.full(len(points), np.inf)
    while len(chosen) < count:
        squares = np.minimum(squares, _squares(points, points[chosen[-1]]))
        running = squares.cumsum()
        chosen.append(running.searchsorted(random.uniform(0, running[-1])))
    return points[chosen]


def _assign_greedily(points: Points, centres: Points, size: int) -> Indices:
    """Those nearest to a centre choose first."""
    distances, labels = KDTree(centres).query(points)
    room = np.full(len(centres), size)
    for person in np.argsort(distances, kind="stable").tolist():
        if not room[labels[person]]:
            labels[person] = np.where(room > 0, _squares(centres, points[person]), np.inf).argmin()
        room[labels[person]] -= 1
    return labels


def _assign(points: Points, centres: Points, size: int, labels: Indices, budget: Budget) -> Indices:
    """The assignment (45) to (48), whose relaxation has whole optima. Each point chooses among its nearest
    centres and its present one, which keeps the model small and feasible."""
    nearest = KDTree(centres).query(points, list(range(1, min(_NEAREST_CENTRES, len(centres)) + 1)))[1]
    choices = np.column_stack([labels, nearest])
    people, count = np.repeat(np.arange(len(points)), choices.shape[1]), choices.size
    rows = np.column_stack([people, len(points) + choices.ravel()]).ravel()
    matrix = sparse.csc_array(
        (np.ones(2 * count), rows, 2 * np.arange(count + 1)), (len(points) + len(centres), count)
    )
    distances = np.linalg.norm(points[people] - centres[choices.ravel()], axis=1)
    lower, upper = (np.repeat([1, limit], [len(points), len(centres)]) for limit in (0, size))
    solution = LinearProgram(Model(distances, matrix, lower, upper), presolve="off").solve(budget)
    if solution is None:
        return labels
    return choices[np.arange(len(points)), solution.values.reshape(choices.shape).argmax(axis=1)]
