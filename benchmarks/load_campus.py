"""The demo's campus in a running stack, with a token for everyone, and the API as its admin sees it."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import django

from benchmarks.load_client import Call, send

LONGEST_WAIT_SECONDS = 300
_SIGNED_IN = 200


@dataclass(frozen=True)
class Campus:
    """`tokens` are by roster id. `days` are the next working days."""

    port: int
    slug: str
    days: list[str]
    admin_token: str
    tokens: dict[str, str]
    cookies: list[str]

    def call(self, token: str, path: str, method: str = "GET", body: object = None) -> Call:
        prefix = "/api/v1/" if path.startswith("me/") else f"/api/v1/orgs/{self.slug}/"
        return Call(prefix + path, {"Authorization": f"Bearer {token}"}, method, body)

    def ask(self, path: str, method: str = "GET", body: object = None) -> Any:
        return send(self.port, self.call(self.admin_token, path, method, body)).json()

    def own(self, name: str, path: str) -> Any:
        return send(self.port, self.call(self.tokens[name], path)).json()

    def solve(self, day: str, seconds: float) -> int:
        """Returns the plan's key, once it is ready."""
        key = self.ask("plans/", "POST", {"date": day, "kind": "carpool", "time_limit": round(seconds)})["id"]
        wait_until(lambda: self.ask(f"plans/{key}/")["status"] not in ("queued", "running"))
        if (plan := self.ask(f"plans/{key}/"))["status"] != "ready":
            raise SystemExit(f"The plan ended as {plan['status']}. {plan['error']}")
        return int(key)

    def published(self, part: str) -> Any:
        (plan,) = self.ask(f"plans/?date={self.days[0]}&status=published")["results"]
        return self.ask(f"plans/{plan['id']}/{part}/")


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + LONGEST_WAIT_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"Gave up waiting after {LONGEST_WAIT_SECONDS} s.")
        time.sleep(0.5)


def fill(port: int, environment: dict[str, str], commuters: int) -> Campus:
    """Call it in a process of its own, since it sets Django up."""
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="ctspweb.settings", CTSP_LOG_LEVEL="WARNING")
    django.setup()
    from django.conf import settings
    from django.db import connection, transaction
    from django.test import Client

    from ctspweb.accounts.models import User
    from ctspweb.api.tokens import issue_token
    from ctspweb.commuters.members import admins, restore_access
    from ctspweb.commuters.models import Commuter
    from ctspweb.commuters.trips import next_working_day
    from ctspweb.demo.campus import demo_campus
    from ctspweb.organizations.access import within

    def cookie_of(user: User) -> str:
        browser = Client()
        browser.force_login(user)
        return f"{settings.SESSION_COOKIE_NAME}={browser.session.session_key}"

    organization = demo_campus(commuters, None)
    with within(organization), transaction.atomic():
        people = list(Commuter.objects.order_by("pk"))
        users = User.objects.bulk_create(User(username=each.external_id, email=each.email) for each in people)
        for person, user in zip(people, users, strict=True):
            person.user = user
        Commuter.objects.bulk_update(people, ["user"])
        restore_access([person.pk for person in people])
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")  # As PostgreSQL would by itself within a minute.
        days = [next_working_day(organization)]
        for _ in range(2):
            days.append(next_working_day(organization, days[-1]))
        return Campus(
            port,
            organization.slug,
            [day.isoformat() for day in days],
            issue_token(admins().get().user, organization, "Load")[1],
            {user.username: issue_token(user, organization, "Load")[1] for user in users},
            [cookie_of(user) for user in users[:_SIGNED_IN]],
        )
