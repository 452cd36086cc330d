"""Small problems, and their optimum by brute force."""

import random
from collections import Counter
from itertools import combinations, combinations_with_replacement, pairwise, product

from solvers.business_day import KIND, _verifier

MINUTE, MORNING, EVENING = 60, 8 * 3600, 17 * 3600
ANN, BOB, LOT, OFFICE = range(4)


def commuter(name, path, slack=10, **more):
    """There by eight, and back from five. Each leg takes ten minutes."""
    window = (10 * (len(path) - 1) + slack) * MINUTE
    there = {"path": path, "earliest": MORNING - window, "latest": MORNING}
    back = {"path": path[::-1], "earliest": EVENING, "latest": EVENING + window, "prefers": "early"}
    return {"id": name, "trips": [there, back], **more}


def fork(**changes):
    """Ann and Bob each live 10 km from a lot, which is 10 km from the office. Alone they drive 80 km, for 40.

    If one parks at the lot they drive 60 km and board twice, for 32.
    """
    metres = [[0, 20, 10, 20], [20, 0, 10, 20], [10, 10, 0, 10], [20, 20, 10, 0]]
    travel = {
        "model": "matrix",
        "seconds": [[60 * each for each in row] for row in metres],
        "metres": [[1000 * each for each in row] for row in metres],
    }
    commuters = [commuter("ann", [ANN, LOT, OFFICE]), commuter("bob", [BOB, LOT, OFFICE])]
    return {
        "version": 1,
        "travel": travel,
        "car_parks": [LOT],
        "costs": {"boarding": 1},
        "commuters": commuters,
    } | changes


def tangle(seed, people=3, slack=1, boarding=0):
    """A few who pass place 3 on their way to place 4, on a matrix that is no metric, under mixed rules."""
    draw = random.Random(seed)
    seconds = [[draw.randint(100, 190) for _ in range(5)] for _ in range(5)]
    metres = [[draw.randint(1000, 9000) for _ in range(5)] for _ in range(5)]
    document = {
        "travel": {"model": "matrix", "seconds": seconds, "metres": metres},
        "stops": "optional" if seed % 2 else "all",
        "car_parks": [3] if seed % 5 else [],
        "taxi": {"base": 0.5, "kilometre": 0.7} if seed % 3 == 0 else None,
        "costs": {"deviation": draw.choice([0.01, 0.4]), "waiting": 0.2, "boarding": boarding},
    }
    roads, commuters = KIND.parse(document | {"commuters": []}), []
    for number in range(people):
        path, trips = [draw.randrange(3), 3, 4], []
        for way, due in ((path, 100), (path[::-1], 200))[: 1 if seed % 4 == 3 else 2]:
            minutes = sum(roads.leg(*leg)[0] for leg in pairwise(way))
            minutes = min(minutes, roads.leg(way[0], way[-1])[0]) if seed % 2 else minutes
            latest = (due + draw.randint(0, 1)) * MINUTE
            window = {"earliest": latest - (minutes + slack) * MINUTE, "latest": latest}
            rules = {"max_wait": draw.choice([0, 60, 120]), "prefers": draw.choice(["late", "early"])}
            trips.append({"path": way, **window, **rules})
        role = draw.choice(["either"] * 4 + ["driver"] + ["rider"] * bool(document["taxi"]))
        commuters.append({"id": f"c{number}", "role": role, "seats": draw.randint(2, 3), "trips": trips})
    return KIND.parse(document | {"commuters": commuters})


def _ways_to_make(problem, trip):
    inner = trip.path[1:-1]
    for stops in (each for count in range(len(inner) + 1) for each in combinations(inner, count)):
        roads = list(pairwise([trip.path[0], *stops, trip.path[-1]]))
        times = range(trip.earliest, trip.latest, MINUTE)
        for starts in combinations_with_replacement(times, len(roads)):
            legs = [_verifier._Leg(*road, time, "", "") for road, time in zip(roads, starts, strict=True)]
            if not [*_verifier._way(problem, "", trip, legs), *_verifier._times(problem, "", trip, legs)]:
                for modes in product(("drive", "ride", "taxi"), repeat=len(legs)):
                    made = [
                        leg._replace(mode=mode, driver="someone" * (mode == "ride"))
                        for leg, mode in zip(legs, modes, strict=True)
                    ]
                    yield _verifier._cost(problem, trip, made), made


def lawful_days(problem, person):
    """The cost and the legs of each day that the verifier allows one person, if seats were always there."""
    for trips in product(*(list(_ways_to_make(problem, trip)) for trip in person.trips)):
        legs = [leg for _, made in trips for leg in made]
        if not any(_verifier._car(problem, person, legs)):
            yield sum(cost for cost, _ in trips), legs


def optimum(problem):
    """Where boarding is free, it does not matter which car on a road at a time a rider takes."""
    choices = [sorted(lawful_days(problem, person)) for person in problem.commuters]
    seats = [each.seats - 1 for each in problem.commuters]
    driven = [{leg[:3] for _, legs in days for leg in legs if leg.mode == "drive"} for days in choices]

    def cheapest(number, free, limit):
        if any(
            count < 0 and not any(slot in each for each in driven[number:]) for slot, count in free.items()
        ):
            return limit
        if number == len(choices):
            return min(0, limit)
        for cost, legs in choices[number]:
            if cost >= limit:
                break
            after = Counter(free)
            for leg in legs:
                after[leg[:3]] += {"drive": seats[number], "ride": -1, "taxi": 0}[leg.mode]
            limit = min(limit, cost + cheapest(number + 1, after, limit - cost))
        return limit

    return cheapest(0, {}, float("inf"))
