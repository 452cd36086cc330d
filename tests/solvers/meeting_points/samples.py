"""Small problems. Times are tight, and everyone goes roughly the same way, so that every rule matters."""

import random

import numpy as np

from solvers import PlaneTravel
from solvers.meeting_points import KIND


def corner_document():
    """Dee drives 6 km east at 10 m/s. Ray lives 400 m off her road, goes to 300 m off it, and walks 1 m/s."""
    return {
        "version": 1,
        "walk_metres_an_hour": 3600,
        "travel": {"model": "plane", "speed": 10, "points": [[0, 0], [6000, 0], [1000, 400], [5000, -300]]},
        "drivers": [{"id": "dee", "from": 0, "to": 1, "ready": 0, "deadline": 2000}],
        "riders": [
            {"id": "ray", "from": 2, "to": 3, "pickup": [0, 900], "deadline": 2000, "walk_seconds": 500}
        ],
    }


def street_document():
    """Places 0 to 3 lie along a road, 100 s apart. Doors 4 and 5 are 60 s up side streets from 1 and 2."""
    along, off = np.array([0, 100, 200, 300, 100, 200]), np.array([0, 0, 0, 0, 60, 60])
    seconds = ((abs(along[:, None] - along) + off[:, None] + off) * (1 - np.eye(6, dtype=int))).tolist()
    trip = {"from": 4, "to": 5, "pickup": [0, 600], "deadline": 1000}
    spots = {"pickup_spots": [{"place": 1, "seconds": 200}], "dropoff_spots": [{"place": 2, "seconds": 250}]}
    return {
        "version": 1,
        "stop_seconds": 10,
        "travel": {"model": "matrix", "seconds": seconds, "metres": seconds},
        "drivers": [{"id": "dee", "from": 0, "to": 3, "ready": 0, "deadline": 1000}],
        "riders": [{"id": "ray", **trip, **spots}, {"id": "roz", **trip}],
    }


def drawn(seed, drivers, riders, *, plane, walks=True):
    """A matrix is asymmetric and far from the triangle inequality."""
    draw, points = random.Random(seed), []

    def place(east, north, spread):
        points.append([east + draw.randint(-spread, spread), north + draw.randint(-spread, spread)])
        return len(points) - 1

    def spots(door):
        return [{"place": place(*points[door], 400), "seconds": draw.randint(0, 300)} for _ in range(walks)]

    def trip(name):
        return {"id": name, "from": place(0, 0, 1500), "to": place(4000, 0, 1500)}

    document = {
        "drivers": [],
        "riders": [],
        "stop_seconds": draw.choice((0, 20)),
        "walk_percent": 0 if plane else seed % 2 * 7,
    }
    for number in range(drivers):
        limits = {"spare_seats": draw.randint(1, 3), "most_riders": draw.choice((2, 16)), "max_driving": 1200}
        times = {"ready": draw.randint(0, 200), "deadline": draw.randint(1400, 1500)}
        document["drivers"].append(
            trip(f"d{number}") | limits | times | {"leaves": ("early", "late")[number % 2]}
        )
    for number in range(riders):
        rider, ready = trip(f"r{number}"), draw.randint(0, 700)
        rider |= {
            "pickup": [ready, ready + draw.randint(0, 400)],
            "deadline": ready + draw.randint(500, 1000),
        }
        if plane:
            rider["walk_seconds"] = walks * draw.choice((0, 300, 600))
        else:
            rider |= {"pickup_spots": spots(rider["from"]), "dropoff_spots": spots(rider["to"])}
        document["riders"].append(rider)
    saved = [[draw.randint(0, 300) for _ in range(3)] for _ in range(3)]
    document["lanes"] = {"people": 3, "saved_per_mille": saved, "zones": [draw.randrange(3) for _ in points]}
    document["never_together"] = [["r0", "r1"], ["d0", "r2"]] if seed % 3 == 0 else []
    document["travel"] = {"model": "plane", "speed": 10, "points": points}
    if not plane:
        seconds = PlaneTravel(np.array(points), 10).matrices()[0]
        seconds = (
            (seconds * np.random.default_rng(seed).uniform(0.5, 1.3, seconds.shape)).astype(int).tolist()
        )
        document["travel"] = {"model": "matrix", "seconds": seconds, "metres": seconds}
    return KIND.parse(document)
