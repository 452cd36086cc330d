"""Small car-and-ride problems."""

import random

from solvers.car_and_ride import KIND

HOUR = 3600
STEADY = {"scenarios": 1, "base": 1, "scale": 0}


def street(**changes):
    """Four places on a line, 15 minutes apart, with stations at the first two, and one car.

    Ann rents from 8 to 11 (21 net) and takes Rae for half an hour (2). Bob rents one way from 11 to 13 (14),
    and the car is brought back in an hour (8). It stands for the other hour (1). That makes 28.
    """
    return {
        "version": 1,
        "travel": {"model": "plane", "speed": 10, "points": [[9000 * place, 0] for place in range(4)]},
        "stations": [0, 1],
        "cars": 1,
        "day": [8 * HOUR, 15 * HOUR],
        "traffic": STEADY,
        "renters": [
            {
                "id": "ann",
                "from": 0,
                "to": 0,
                "rental": [8 * HOUR, 11 * HOUR],
                "spare": [9 * HOUR, 11 * HOUR],
            },
            {"id": "bob", "from": 0, "to": 1, "rental": [11 * HOUR, 13 * HOUR]},
            {"id": "cat", "from": 0, "to": 0, "rental": [9 * HOUR, 10 * HOUR]},
        ],
        "riders": [
            {"id": "rae", "from": 1, "to": 3, "pickup": [9 * HOUR, 10 * HOUR]},
            {"id": "sam", "from": 1, "to": 2, "pickup": [14 * HOUR, 15 * HOUR]},
        ],
    } | changes


def crowded(seed, renters=2, riders=5, scenarios=6, **changes):
    """Tight hours, dear delays, and a matrix that breaks the triangle inequality."""
    draw, places = random.Random(seed), 7
    seconds = [[draw.randint(200, 1300) * (start != end) for end in range(places)] for start in range(places)]

    def renter(number):
        start = draw.randint(0, 2400)
        hours = [start, start + draw.randint(3600, 7200)]
        ends = {"from": draw.randrange(2), "to": draw.randrange(2)}
        return {"id": f"d{number}", **ends, "rental": hours, "spare": hours}

    def rider(number):
        (origin, destination), opens = draw.sample(range(places), 2), draw.randint(600, 5400)
        return {"id": f"r{number}", "from": origin, "to": destination, "pickup": [opens, opens + 900]}

    document = {
        "travel": {"model": "matrix", "seconds": seconds, "metres": seconds},
        "stations": [0, 1],
        "cars": 2,
        "day": [0, 4 * HOUR],
        "period": 1800,
        "boarding_seconds": 30,
        "prices": {
            "wage": 10,
            "waiting": 20,
            "overtime": 30,
            "empty": 1,
            "standby": seed % 3,
            "relocation": 3,
        },
        "traffic": {"scenarios": scenarios, "seed": seed},
        "renters": list(map(renter, range(renters))),
        "riders": list(map(rider, range(riders))),
    }
    return KIND.parse(document | changes)
