"""People who pass between the daily commute and another plan once their day has begun."""

from collections.abc import Container, Iterable
from contextlib import suppress

from django.core.exceptions import ValidationError

from ctspweb.commuters.services import leave_car_at_home
from ctspweb.plans.models import Plan
from ctspweb.plans.planner import PublishError
from ctspweb.service.legs import ARRANGED
from ctspweb.service.models import PersonalDay
from ctspweb.service.revising import seconds_into
from ctspweb.tours.models import Journey
from ctspweb.tours.parts import Move


def check_nobody_has_set_out(plan: Plan, rows: Iterable[Journey]) -> None:
    """Their car would stay at work, and their passengers with it."""
    taken = {row.commuter_id for row in rows if row.replaces_commute}
    begun = PersonalDay.objects.filter(
        date=plan.date, inbound__state__in=ARRANGED, inbound__start__lt=seconds_into(plan)
    )
    for day in begun if taken else ():
        if day.commuter_id in taken:
            raise PublishError(
                f"{day.commuter} has already set out with the daily commute, "
                f"so this {plan.planner.noun} can no longer take them to work."
            )


def book_rides_home(plan: Plan, dropped: Iterable[Journey], still_carried: Container[int]) -> None:
    """Whoever was taken to work, and is no longer taken home, joins the daily commute as a passenger."""
    now = seconds_into(plan)
    for row in dropped:
        times = [step["time"] for step in row.steps if step["time"] is not None]
        is_out = bool(times) and min(times) < now < max(times)
        drives = any(step["move"] == Move.DRIVE for step in row.steps)
        if row.replaces_commute and is_out and not drives and row.commuter_id not in still_carried:
            with suppress(ValidationError):  # They have cancelled the day.
                leave_car_at_home(row.commuter, plan.date)
