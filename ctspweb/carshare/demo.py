"""A pool for the campus and a few outposts in town, under a cap on CO2 that petrol cars alone would break."""

from collections import Counter
from decimal import Decimal

import numpy as np

from ctspweb.carshare.models import Demand, Offer, Zone
from ctspweb.clock import time_of_day
from ctspweb.demo.stage import Example, Stage

_OUTPOSTS = ("Station", "Business school", "Clinic", "Town hall", "Halls of residence")
# The price, the running cost and grams of CO2 a mile, and the rate for an hour of a round trip.
_CARS = {
    "Compact": (21_000, "0.16", 300, 9),
    "Hybrid": (27_000, "0.11", 190, 9),
    "Electric": (35_000, "0.06", 90, 9),
    "Cargo van": (38_000, "0.24", 464, 14),
}
_HALF_HOUR, _OPENS = 1800, 8 * 3600
_CAP_KG_A_TRIP, _BUDGET_A_TRIP = 3, 10_000


def fill(stage: Stage) -> Example:
    count = min(max(len(stage.staff) // 7, 12), 120)
    names = _OUTPOSTS[: 2 + count // 30]
    places = [(site.name, site.point) for site in stage.sites[:3]]
    places += zip(names, stage.points(len(names)), strict=True)
    zones = [
        stage.add(Zone, name=name, lat=point.lat, lon=point.lon, parking=3 if name == "Station" else None)
        for name, point in places
    ]
    offers = [
        stage.add(
            Offer,
            type=stage.vehicle_type(
                name,
                price=price,
                running_cost=Decimal(cost),
                co2_grams_per_mile=co2,
                is_electric=name == "Electric",
            ),
            round_trip_rate=rate,
            one_way_rate=rate + 5,
        )
        for name, (price, cost, co2, rate) in _CARS.items()
    ]
    for (origin, destination, start, end, wants_van), trips in _draw_trips(
        stage.random, len(zones), count
    ).items():
        stage.add(
            Demand,
            origin=zones[origin],
            destination=None if destination is None else zones[destination],
            one_way=destination is not None,
            start=time_of_day(_OPENS + start * _HALF_HOUR),
            end=time_of_day(_OPENS + end * _HALF_HOUR),
            trips=trips,
            car=offers[-1] if wants_van else None,
        )
    return Example({"budget": _BUDGET_A_TRIP * count, "co2_cap_kg": _CAP_KG_A_TRIP * count}, time_limit=10)


def _draw_trips(
    random: np.random.Generator, zones: int, count: int
) -> Counter[tuple[int, int | None, int, int, bool]]:
    """In half hours. The first zones are the busiest, and vans are wanted only at the very first."""
    popularity = 1 / np.arange(2, zones + 2)
    trips: Counter[tuple[int, int | None, int, int, bool]] = Counter()
    for _ in range(count):
        origin, other = random.choice(zones, 2, replace=False, p=popularity / popularity.sum()).tolist()
        start, one_way = int(random.integers(17)), random.random() < 0.3
        end = min(start + int(random.integers(2, 4) if one_way else random.integers(3, 9)), 20)
        trips[
            origin,
            other if one_way else None,
            start,
            end,
            not one_way and origin == 0 and random.random() < 0.3,
        ] += 1
    return trips
