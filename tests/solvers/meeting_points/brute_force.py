"""Slow and obvious twins of the searches. A stop is a rider and whether it is their pickup."""

import math
from itertools import combinations, pairwise, product

import numpy as np
from scipy.optimize import minimize

from solvers import PlaneTravel


def orders(waiting, seats, aboard=()):
    if not waiting and not aboard:
        yield ()
    for rider in waiting if len(aboard) < seats else ():
        rest = orders([each for each in waiting if each != rider], seats, (*aboard, rider))
        yield from (((rider, True), *order) for order in rest)
    for rider in aboard:
        rest = orders(waiting, seats, tuple(each for each in aboard if each != rider))
        yield from (((rider, False), *order) for order in rest)


def lane_savings(problem, driver, stops):
    doors = [driver.origin, *(rider.door(up) for rider, up in stops), driver.destination]
    aboard = np.cumsum([0, *(1 if up else -1 for _, up in stops)])
    return doors, [
        problem.lane_saving(*leg, count) for leg, count in zip(pairwise(doors), aboard, strict=True)
    ]


def seconds_by_spots(problem, driver, stops):
    savings, best = lane_savings(problem, driver, stops)[1], math.inf
    for spots in product(*(rider.spots(up) for rider, up in stops)):
        places = [driver.origin, *(spot.place for spot in spots), driver.destination]
        legs = [
            problem.drive_seconds(*leg, saving) for leg, saving in zip(pairwise(places), savings, strict=True)
        ]
        time = driver.ready
        for (rider, up), (_, walk), leg in zip(stops, spots, legs, strict=False):
            time = max(time + leg, rider.ready + walk) if up else time + leg
            if time > (rider.latest_pickup if up else rider.deadline - walk):
                break
            time += problem.stop_seconds
        else:
            if time + legs[-1] <= driver.deadline and sum(legs) <= driver.max_driving:
                best = min(best, sum(legs) + sum(spot.seconds for spot in spots) * problem.walk_percent / 100)
    return best


def seconds_by_scipy(problem, driver, stops):
    """The unknowns are the offsets from the doors. A chain from any start to any later limit must fit."""
    doors, savings = lane_savings(problem, driver, stops)
    speed, count = problem.travel.speed, len(stops)
    points, factors = problem.travel.points[doors] / speed, 1 - np.array(savings) / 1000
    pace, up = speed * 3600 / problem.walk_metres_an_hour, np.array([0, *(up for _, up in stops), 0])
    reach = np.array([rider.walk_seconds for rider, _ in stops]) / pace
    ready = np.array([driver.ready, *(rider.ready if up else -1e5 for rider, up in stops), -1e5])
    limits = [1e5, *(rider.latest_pickup if up else rider.deadline for rider, up in stops), driver.deadline]
    waits, chains = np.array([0, *[problem.stop_seconds] * count]), np.triu_indices(count + 2)

    def legs_and_walks(unknowns):
        offsets = np.vstack([[0, 0], unknowns.reshape(-1, 2) * (reach[:, None] > 0), [0, 0]])
        legs = np.sqrt((np.diff(points + offsets, axis=0) ** 2).sum(axis=1) + 1e-6) * factors
        return legs, (np.sqrt((offsets**2).sum(axis=1) + 1e-6) - 1e-3) * pace

    def seconds(unknowns):
        return legs_and_walks(unknowns)[0].sum()

    def slack(unknowns):
        legs, walks = legs_and_walks(unknowns)
        along = np.cumsum([0, *(legs + waits)])
        spare = (limits - walks * (1 - up) - along) - (ready + walks * up - along)[:, None]
        return np.append(spare[chains], reach * pace - walks[1:-1])

    if not stops:
        return seconds(np.zeros(0))
    start = np.zeros(2 * count)
    if slack(start).min() < -2 * reach.sum():
        return math.inf
    found = minimize(seconds, start, method="SLSQP", constraints={"type": "ineq", "fun": slack}, tol=1e-7)
    return found.fun if slack(found.x).min() > -1e-3 and found.fun <= driver.max_driving else math.inf


def best_routes(problem, driver):
    """The whole seconds of each group of riders that the driver can take."""
    measure = seconds_by_scipy if isinstance(problem.travel, PlaneTravel) else seconds_by_spots
    best = {}
    for size in range(driver.most_riders + 1):
        for group in combinations(problem.riders, size):
            names = frozenset(rider.id for rider in group)
            if not any({*pair} <= {driver.id, *names} for pair in problem.never_together):
                seconds = min(measure(problem, driver, order) for order in orders(group, driver.spare_seats))
                if seconds < math.inf:
                    best[names] = math.ceil(seconds - 0.005)
    return best


def best_objective(problem):
    plans = {frozenset(): 0}
    for driver in problem.drivers:
        longer = {}
        for (served, so_far), (group, seconds) in product(
            plans.items(), best_routes(problem, driver).items()
        ):
            if served.isdisjoint(group):
                longer[served | group] = min(longer.get(served | group, math.inf), so_far + seconds)
        plans = longer
    unserved, seconds = min((len(problem.riders) - len(served), seconds) for served, seconds in plans.items())
    return {"unserved": unserved, "seconds": seconds}
