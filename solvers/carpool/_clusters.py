"""Neighbourhoods of at most so many commuters, solved side by side."""

from collections.abc import Callable

from solvers._core.budget import Budget
from solvers._core.result import Result
from solvers.carpool._plan import build_result, routes_of, working_budget
from solvers.carpool._route import alone
from solvers.commute import DIRECTIONS, CommuteProblem
from solvers.commute._clusters import cluster_details, neighbourhoods, side_by_side


def solve_in_clusters(
    problem: CommuteProblem,
    budget: Budget,
    seed: int,
    size: int,
    solve: Callable[[CommuteProblem, Budget], Result],
) -> Result:
    """What is proved of a cluster is not proved of the whole, so it goes in the details."""
    budget = working_budget(problem, budget)
    clusters = neighbourhoods(problem, size, seed, budget)
    results = side_by_side(problem, clusters, budget, solve)
    entries = [entry for result in results if result is not None for entry in result.body["routes"]]
    routes = routes_of(problem, {"routes": entries})
    for people, result in zip(clusters, results, strict=True):
        drivers = [person for person in people.tolist() if problem.commuters[person].role != "rider"]
        routes += [alone(driver, way) for driver in drivers for way in DIRECTIONS if result is None]
    return build_result(problem, routes, details=cluster_details(size, clusters, results))
