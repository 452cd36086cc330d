"""Draws requests as section 5.5.1 of Yu's thesis does, with its "flexible drivers".

The thesis has the 100 census tracts of Washtenaw County. Ours are made up: a county of that size, with most
tracts in one city.
"""

import random

import numpy as np

from solvers._core.fields import LARGEST_NUMBER, Field
from solvers._core.travel import PlaneTravel
from solvers.car_and_ride._problem import HOUR, MOST_REQUESTS, CarAndRideProblem, Renter, Rider, Traffic

_TRACTS, _CITY_TRACTS, _STATIONS = 100, 65, 5
_COUNTY_METRES, _CITY_SPREAD, _SPEED = (48_000, 39_000), 4500, 12
_OPENS, _LAST_RENTAL, _CLOSES = 7, 16, 19
_SPARE_HOURS = (1, 2, 3, 4)
_PICKUP_WINDOW = 1800
_RIDERS_IN_SEVEN = 4


def generate(size: int, seed: int) -> CarAndRideProblem:
    """Of every seven people, three rent and four ride. There is a car for every two renters."""
    Field(size, "size").whole(1, MOST_REQUESTS * 7 // _RIDERS_IN_SEVEN)
    draw, tracts = random.Random(seed), range(_TRACTS)
    points = [
        [
            round(draw.gauss(side / 2, _CITY_SPREAD) if tract < _CITY_TRACTS else draw.uniform(0, side))
            for side in _COUNTY_METRES
        ]
        for tract in tracts
    ]
    drivers, non_drivers = ([draw.lognormvariate(0, 0.4) for _ in tracts] for _ in range(2))
    stations = sorted(tracts, key=lambda tract: -drivers[tract])[:_STATIONS]

    def renter(number: int) -> Renter:
        origin, destination = draw.choices(range(_STATIONS), [drivers[tract] for tract in stations], k=2)
        start = draw.randint(_OPENS, _LAST_RENTAL)
        free = start + draw.randint(0, 2)
        end = min(free + draw.choices(_SPARE_HOURS, weights=_SPARE_HOURS)[0], _CLOSES)
        return Renter(
            f"d{number}", origin, destination, (start * HOUR, end * HOUR), (free * HOUR, end * HOUR)
        )

    def rider(number: int) -> Rider:
        origin = draw.choices(tracts, non_drivers)[0]
        destination = draw.choice([tract for tract in tracts if tract != origin])
        opens = 60 * draw.randrange(_OPENS * 60, _CLOSES * 60)
        return Rider(f"r{number}", origin, destination, (opens, opens + _PICKUP_WINDOW))

    riders = size * _RIDERS_IN_SEVEN // 7
    renters = size - riders
    return CarAndRideProblem(
        PlaneTravel(np.array(points, np.int32), _SPEED),
        tuple(stations),
        cars=-(-renters // 2),
        day=(_OPENS * HOUR, _CLOSES * HOUR),
        period=HOUR,
        renters=tuple(map(renter, range(1, renters + 1))),
        riders=tuple(map(rider, range(1, riders + 1))),
        traffic=Traffic(seed=seed % LARGEST_NUMBER),
    )
