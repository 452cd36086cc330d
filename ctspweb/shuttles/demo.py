"""A made-up fleet of self-driving shuttles for the whole campus."""

import math
from decimal import Decimal

from ctspweb.demo.stage import Example, Stage
from ctspweb.fleets.models import Vehicle

_PEOPLE_A_VEHICLE = 16


def fill(stage: Stage) -> Example:
    vehicle_type = stage.vehicle_type(
        "Self-driving shuttle",
        seats=6,
        price=90_000,
        running_cost=Decimal("0.12"),
        co2_grams_per_mile=150,
        is_electric=True,
        is_autonomous=True,
    )
    near_work = min(stage.points(12), key=lambda point: math.dist(point, stage.sites[0].point))
    depot = stage.depot("Shuttle yard", near_work)
    for number in range(1, len(stage.staff) // _PEOPLE_A_VEHICLE + 3):
        stage.add(Vehicle, name=f"Bluebird {number:02}", type=vehicle_type, depot=depot)
    return Example({"vehicle_type": vehicle_type.pk, "depot": depot.pk}, time_limit=8)
