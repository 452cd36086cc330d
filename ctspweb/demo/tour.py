"""What `ctsp demo` does once the service is up: fill, plan, publish, and hand out the logins."""

import json
import secrets
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import IntegrityError

from ctspweb import jobs
from ctspweb.accounts.models import User
from ctspweb.api.models import Token
from ctspweb.api.tokens import issue_token
from ctspweb.cli.console import say
from ctspweb.commuters.members import link_account
from ctspweb.commuters.models import Commuter, Role
from ctspweb.commuters.trips import next_working_day
from ctspweb.datadir import data_dir, write_private
from ctspweb.demo.campus import demo_campus
from ctspweb.demo.examples import EXAMPLE_KINDS, plan_example, study_examples
from ctspweb.demo.history import fill_history
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Membership, Organization
from ctspweb.plans.models import Plan
from ctspweb.plans.planner import PublishError
from ctspweb.plans.records import stored_inputs
from ctspweb.plans.rides import read_routes
from ctspweb.plans.services import cancel_plan, request_plan
from ctspweb.service.models import ServiceSettings
from ctspweb.service.publishing import publish_plan, published_plan
from ctspweb.serving.service import Service
from ctspweb.studies.models import Study
from solvers import counted

_TOKEN_NAME = "Demo"


def run_demo(
    service: Service, commuters: int, extract: Path | None, time_limit: int, *, extras: bool
) -> None:
    access_file = data_dir() / "demo-access.json"
    access_file.unlink(missing_ok=True)
    organization = demo_campus(commuters, extract)
    with within(organization):
        admin = _fresh_access(organization, _admin(organization))
        _announce(f"\nOpen {service.url}/ and sign in:", _login_line("admin", admin), "")
        day = next_working_day(organization)
        plan = published_plan(day) or _first_plan(service, organization, day, time_limit)
        if plan is None:
            return
        commuter = _fresh_access(organization, _commuter(plan))
        # From here on the daily cycle plans each next day, unless the admin has turned it off.
        ServiceSettings.objects.get_or_create(organization=organization, defaults={"enabled": True})
    access = {
        "organization": organization.slug,
        "date": day.isoformat(),
        "admin": admin,
        "commuter": commuter,
    }
    write_private(access_file, json.dumps(access, indent=2) + "\n")
    _announce(
        f"\nThe plan for {day:%A, %B} {day.day} is ready: "
        f"{counted(plan.kpis['vehicles_alone'], 'person', 'people')} in "
        f"{counted(plan.kpis['vehicles'], 'car')}. Open {service.url}/",
        _login_line("admin", admin),
        _login_line("commuter", commuter),
        f"API tokens are in {access_file}. Ctrl-C stops the demo.",
    )
    if extras:
        with within(organization):
            _fill_extras(
                Commuter.objects.get(user__username=commuter["username"]), day, partial(_wait_for, service)
            )


def _fill_extras(guest: Commuter, day: date, wait_for: Callable[[Plan | Study], None]) -> None:
    """One job at a time, so that a plan that the visitor asks for waits for one at most."""
    say("Meanwhile, past days are being planned for the reports, and then an example of each kind of plan.")
    organization = guest.organization
    steps: dict[str, Callable[[], None]] = {
        "past days": partial(fill_history, organization, wait_for),
        **{f"{kind} example": partial(plan_example, kind, guest, day, wait_for) for kind in EXAMPLE_KINDS},
        "studies": partial(study_examples, organization, day, wait_for),
    }
    for name, step in steps.items():
        try:
            step()
        except (ObjectDoesNotExist, IntegrityError, ValidationError, PublishError) as error:
            # The visitor is changing the same campus meanwhile, and that must not end their demo.
            say(f"Left out the {name}: {error}")
    say("The past days and the examples are ready.")


def _wait_for(service: Service, job: Plan | Study) -> None:
    while job.in_progress:
        service.supervisor.watch(0.25)
        job.refresh_from_db()


def _first_plan(service: Service, organization: Organization, day: date, time_limit: int) -> Plan | None:
    for interrupted in Plan.objects.filter(date=day, status__in=[jobs.QUEUED, jobs.RUNNING]):
        cancel_plan(interrupted)
    plan = request_plan(organization, day, time_limit=time_limit)
    shown: set[str] = {""}
    while plan.in_progress:
        service.supervisor.watch(0.25)
        plan.refresh_from_db()
        if plan.stage not in shown:
            cars = plan.progress.get("objective", {}).get("vehicles")
            say(plan.stage + (f" ({counted(cars, 'car')} so far)" if cars else ""))
            shown.add(plan.stage)
    if not plan.is_solved:
        say(f"The first plan ended as {plan.status}. {plan.error} Make another from the dashboard.")
        return None
    return publish_plan(plan)


def _admin(organization: Organization) -> User:
    user, _ = User.objects.get_or_create(username=f"{organization.slug}-admin")
    Membership.objects.update_or_create(organization=organization, user=user, defaults={"role": "admin"})
    return user


def _commuter(plan: Plan) -> User:
    """The same person at every start; at the first, a passenger in one of the fullest cars."""
    user, _ = User.objects.get_or_create(username=f"{plan.organization.slug}-commuter")
    if not Commuter.objects.filter(user=user, is_active=True).exists():
        inputs = stored_inputs(plan)
        routes = sorted(
            read_routes(inputs.problem, plan.record.solution), key=lambda route: -len(route.stops)
        )
        people = (person for route in routes for person in reversed(route.people))
        chosen = min(people, key=lambda person: inputs.problem.by_id[person].role != Role.EITHER)
        commuter = Commuter.objects.get(pk=inputs.people[chosen])
        user.email = commuter.email
        user.first_name, _, user.last_name = commuter.name.partition(" ")
        link_account(commuter, user)
    return user


def _fresh_access(organization: Organization, user: User) -> dict[str, str]:
    password = secrets.token_hex(8)
    user.set_password(password)
    user.save()
    Token.objects.filter(membership__user=user, name=_TOKEN_NAME).delete()
    return {
        "username": user.username,
        "password": password,
        "token": issue_token(user, organization, _TOKEN_NAME)[1],
    }


def _login_line(who: str, access: dict[str, str]) -> str:
    return f"  {who + ':':10}{access['username']}  password {access['password']}"


def _announce(*lines: str) -> None:
    print(*lines, sep="\n", flush=True)
