"""A few pool cars at three stations, and a day of errands and appointments."""

import math
from typing import Any

from ctspweb.car_and_ride.models import CarRequest, RideRequest
from ctspweb.catalogs.places import place_fields
from ctspweb.clock import time_of_day
from ctspweb.commuters.models import Commuter
from ctspweb.demo.stage import Example, Stage
from ctspweb.fleets.models import Depot, Vehicle

_MOST_RENTERS, _MOST_RIDERS = 24, 44
_HALF_HOUR = 1800


def fill(stage: Stage) -> Example:
    campus = stage.sites[0].point
    market, *others = sorted(stage.points(10), key=lambda point: -math.dist(point, campus))
    points = campus, market, max(others[:5], key=lambda point: math.dist(point, market))
    stations = list(map(stage.depot, ("Campus garage", "Market lot", "Park lot"), points))
    people, draw = stage.people(_MOST_RENTERS + _MOST_RIDERS), stage.random
    renters = max(2, len(people) * _MOST_RENTERS // (_MOST_RENTERS + _MOST_RIDERS))
    car = stage.vehicle_type("Pool hatchback", seats=4, price=24_000, co2_grams_per_mile=260)
    for number in range(max(2, renters // 2 - 1)):
        stage.add(Vehicle, name=f"Hatchback {number + 1}", type=car, depot=stations[max(0, number % 4 - 1)])

    # The guest is driven in by an early renter, and has a car in the afternoon.
    _ask_for_car(stage, people[0], stations[0], None, 14, 14, 21)
    _ask_for_ride(stage, stage.guest, 16 * _HALF_HOUR, to_work=True)
    _ask_for_car(stage, stage.guest, stations[0], None, 24, 26, 33)
    for person in people[1:renters]:
        start = int(draw.integers(14, 31))
        free = start + int(draw.integers(0, 4))
        station, other = (stations[index] for index in draw.choice(3, 2, p=(0.5, 0.25, 0.25)))
        one_way = other if other != station and draw.random() < 0.4 else None
        _ask_for_car(stage, person, station, one_way, start, free, free + int(draw.integers(2, 6)))
    for person in people[renters:]:
        earliest = 300 * int(draw.integers(8 * 12, 17 * 12))
        _ask_for_ride(stage, person, earliest, to_work=earliest < 24 * _HALF_HOUR)
    return Example({"vehicle_type": car.pk}, time_limit=10, publish=True)


def _ask_for_car(
    stage: Stage, person: Commuter, station: Depot, other: Depot | None, *half_hours: int
) -> None:
    """The half hours of the day in which the rental starts, the spare hours start, and both end."""
    start, free, end = (time_of_day(each * _HALF_HOUR) for each in half_hours)
    hours = {"start": start, "end": end, "spare_from": free, "spare_until": end}
    for day in stage.days:
        stage.add(CarRequest, commuter=person, date=day, station=station, return_station=other, **hours)


def _ask_for_ride(stage: Stage, person: Commuter, earliest: int, *, to_work: bool) -> None:
    site = person.site or stage.sites[0]
    ends = [("Home", person.home_lat, person.home_lon), (site.name, site.lat, site.lon)]
    places: dict[str, Any] = {}
    for place, values in zip(("origin", "destination"), ends if to_work else ends[::-1], strict=True):
        places |= zip(place_fields(place), values, strict=True)
    for day in stage.days:
        stage.add(RideRequest, commuter=person, date=day, earliest=time_of_day(earliest), **places)
