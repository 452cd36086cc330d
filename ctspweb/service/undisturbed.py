"""Whose stored day a revision cannot have changed. They are nearly everyone, and need not be looked at."""

from ctspweb.commuters.models import Role, Source, Trip
from ctspweb.plans.models import Plan
from ctspweb.plans.rides import driver_of, runs_of
from ctspweb.service.legs import IN_A_CAR
from ctspweb.service.models import PersonalDay
from ctspweb.service.revising import Solved, routes_by_start


def undisturbed(plan: Plan, before: Solved, after: Solved) -> set[int]:
    """The keys of those who were told of a seat both ways, and in whose vehicles nothing is new."""
    if before.inputs.fleet != after.inputs.fleet:
        return set()
    in_cars = PersonalDay.objects.filter(
        date=plan.date, inbound__state__in=IN_A_CAR, outbound__state__in=IN_A_CAR
    )
    seated = set(in_cars.values_list("commuter", flat=True))
    trips = Trip.objects.filter(date=plan.date, cancelled=False)
    usual = dict(trips.filter(source=Source.PATTERN).values_list("commuter", "role"))
    people, was, now = after.inputs.people, before.inputs.problem.by_id, after.inputs.problem.by_id
    same = {
        name for name, key in people.items() if name in now and was.get(name) == now[name] and key in seated
    }
    old_routes, quiet = routes_by_start(before.solution), {"inbound": set[str](), "outbound": set[str]()}
    for start, route in routes_by_start(after.solution).items():
        driver = driver_of(route)
        for stops in runs_of(route) if old_routes.get(start) == route else ():
            aboard = {stop["commuter"] for stop in stops}
            # A run that has started no longer shows what its people ask for, so look at their trips.
            if aboard <= same and (
                stops[0]["time"] >= after.now
                or (
                    all(people[name] in usual for name in aboard)
                    and not (driver and usual[people[driver]] == Role.RIDER)
                )
            ):
                for stop in stops:
                    quiet[stop["trip"]].add(stop["commuter"])
    return {people[name] for name in quiet["inbound"] & quiet["outbound"]}
