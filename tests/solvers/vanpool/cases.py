"""Small vanpool problems, and slow, obvious answers that rest on the verifier alone."""

from functools import cache
from itertools import permutations

import numpy as np
from scipy.optimize import linprog

from solvers.vanpool import KIND
from solvers.vanpool._verifier import _faults, _metres


def on_a_line(**changes):
    """A depot with two riders to the east and two to the west. Two vans drive 400 + 800 metres."""
    points = [[0, 0], [100, 0], [200, 0], [-300, 0], [-400, 0]]
    return {
        "version": 1,
        "seats": 2,
        "depots": [0],
        "riders": [{"id": name, "place": place} for place, name in enumerate("abcd", 1)],
        "travel": {"model": "plane", "speed": 10, "points": points},
    } | changes


def drawn(seed, riders=7, seats=3):
    """Odd seeds commute. The matrix is asymmetric and breaks the triangle inequality."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (riders + 2, 2))
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    seconds, metres = ((straight * random.uniform(0.5, 1.5, straight.shape)).astype(int) for _ in range(2))
    people = [{"id": f"r{place}", "place": place} for place in range(2, riders + 2)]
    for person in people if seed % 2 else ():
        home, site, hour = person["place"], int(random.random() < 0.15), int(random.integers(12))
        person["commute"] = {
            "site": site,
            "arrive": [hour, hour + 9],
            "max_ride": int(max(seconds[home, site], seconds[site, home]) + random.integers(150)),
            "keeps_van": bool(random.random() < 0.3),
        }
    document = {
        "seats": seats,
        "depots": [0, 1][: 1 + seed // 2 % 2],
        "riders": people,
        "van_cost": 30 * (seed % 3),
        "stop_seconds": 2,
        "never_together": [["r2", "r3"]],
        "travel": {"model": "matrix", "seconds": seconds.tolist(), "metres": metres.tolist()},
    }
    return KIND.parse(document)


@cache
def every_route(problem):
    """The least cost of each valid order of riders, who are numbered from 0."""
    depots, routes = len(problem.depots), {}
    for length in range(1, problem.seats + 1):
        for order in permutations(range(len(problem.riders)), length):
            stops = [depots + rider for rider in order]
            starts = [node for node in (*range(depots), stops[0]) if not any(_faults(problem, node, stops))]
            if starts:
                routes[order] = problem.van_cost + min(_metres(problem, node, stops) for node in starts)
    return routes


def least_cost(problem):
    @cache
    def rest(waiting):
        options = (
            cost + rest(waiting.difference(order))
            for order, cost in every_route(problem).items()
            if min(waiting) in order and waiting.issuperset(order)
        )
        return min(options) if waiting else 0

    return rest(frozenset(range(len(problem.riders))))


def relaxed_cost(problem):
    routes = every_route(problem)
    matrix = [[rider in order for order in routes] for rider in range(len(problem.riders))]
    return linprog(list(routes.values()), A_eq=np.array(matrix, float), b_eq=np.ones(len(matrix))).fun


def orders(routes):
    return [tuple(rider for rider in route if rider >= 0) for route in routes.tolist()]


def table(routes, seats):
    return np.array([[*order, *[-1] * (seats - len(order))] for order in routes], np.int32)
