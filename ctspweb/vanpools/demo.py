"""The vanpool's members are people who keep the commonest hours, and some who keep the guest's."""

from decimal import Decimal

import numpy as np

from ctspweb.commuters.models import Role
from ctspweb.commuters.trips import DayPlan, resolve_days
from ctspweb.demo.stage import Example, Stage
from ctspweb.tours.publishing import carried_on
from ctspweb.vanpools.models import Member

_AT_USUAL_HOURS, _LIKE_THE_GUEST = 100, 15
_SHARE_WHO_DRIVE = 0.6
_SMALL_CAMPUS = 100


def fill(stage: Stage) -> Example:
    taken = carried_on(stage.days[-1])
    days = {key: day for key, day in resolve_days(stage.days[-1]).items() if isinstance(day, DayPlan)}
    free = {person: days[person.pk] for person in stage.staff if person.pk in days and person.pk not in taken}
    arrive, depart = np.median([(day.arrive, day.depart) for day in days.values()] or [(0, 0)], axis=0)
    chosen = sorted(free, key=lambda person: _apart(free[person], arrive, depart))[:_AT_USUAL_HOURS]
    if own := days.get(stage.guest.pk):
        colleagues = [person for person in free if free[person].site_id == own.site_id]
        colleagues.sort(key=lambda person: _apart(free[person], own.arrive, own.depart))
        chosen += colleagues[:_LIKE_THE_GUEST]
    for person in dict.fromkeys(chosen):
        can_drive = person.role != Role.RIDER and stage.random.random() < _SHARE_WHO_DRIVE
        stage.add(Member, commuter=person, can_drive=can_drive)
    stage.add(Member, commuter=stage.guest)
    van = stage.vehicle_type("Commuter van", seats=8, price=45_000, running_cost=Decimal("0.32"))
    fewest = 1 if len(stage.staff) < _SMALL_CAMPUS else 3
    return Example({"vehicle_type": van.pk, "fewest_riders": fewest}, time_limit=5, publish=True)


def _apart(day: DayPlan, arrive: float, depart: float) -> float:
    return max(abs(day.arrive - arrive), abs(day.depart - depart))
