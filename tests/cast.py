"""Makes the people and plans that tests need. Call these inside the organization's scope."""

from datetime import date

from ctspweb.accounts.models import User
from ctspweb.commuters.models import Commuter, WeeklyDay
from ctspweb.organizations.models import Membership, Site
from ctspweb.plans.models import Plan
from ctspweb.plans.runner import run_plan

PASSWORD = "a long test password"
MONDAY = date(2036, 3, 3)
SITE = (40.0, -83.0)
HOUR = 3600


def add_user(organization, username, role):
    user = User.objects.create_user(username, f"{username}@example.org", PASSWORD)
    Membership(organization=organization, user=user, role=role).save()
    return user


def add_commuter(organization, external_id, *, km_north=5.0, arrive=8 * HOUR, depart=17 * HOUR, **fields):
    """Someone who works Monday to Friday at the main site and lives due north of it."""
    site, _ = Site.objects.get_or_create(
        organization=organization, name="Main", defaults={"lat": SITE[0], "lon": SITE[1]}
    )
    defaults = {
        "name": f"Person {external_id}",
        "email": f"{external_id.lower()}@example.org",
        "home_lat": round(SITE[0] + km_north / 111, 6),
        "home_lon": SITE[1],
        "site": site,
    }
    commuter = Commuter.objects.create(
        organization=organization, external_id=external_id, **defaults | fields
    )
    WeeklyDay.objects.bulk_create(
        WeeklyDay(organization=organization, commuter=commuter, weekday=weekday, arrive=arrive, depart=depart)
        for weekday in range(5)
    )
    return commuter


def solved_plan(organization, day=MONDAY, **fields):
    """Run the real job, in place."""
    plan = Plan.objects.create(organization=organization, date=day, **{"time_limit": 2} | fields)
    run_plan(plan)
    return Plan.objects.get(pk=plan.pk)


def problem_file(plan):
    problem, travel = plan.planner.problem_and_travel(plan)
    return problem | {"travel": travel.dump()}
