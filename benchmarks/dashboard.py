"""Times the admin's pages with a year of plans stored, beside the same pages with one day.

python -m benchmarks.dashboard [--commuters 2200] [--days 260] [--each 5]

One day is really planned, published and counted. The days before it are copies of all its rows: plan,
trips, itineraries, messages and tallies. A page is timed from the request to its last byte, in process.
"""

import statistics
import sys
import time
from datetime import date, timedelta
from typing import Any

from benchmarks.harness import new_parser
from benchmarks.scratch_site import scratch_site

TARGET_MILLISECONDS = 300


def copy_rows(model: Any, where: dict[str, Any], **changes: Any) -> None:
    """In the database, since a year has half a million rows of some kinds."""
    from django.db import connection

    quote, given = connection.ops.quote_name, {name: str(value) for name, value in changes.items()}
    columns = [field.column for field in model._meta.concrete_fields if not field.primary_key]
    values = ["%s" if name in given else quote(name) for name in columns]
    condition = " AND ".join(f"{quote(name)} = %s" for name in where)
    table = quote(model._meta.db_table)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({', '.join(map(quote, columns))}) "
            f"SELECT {', '.join(values)} FROM {table} WHERE {condition}",
            [*(given[name] for name in columns if name in given), *map(str, where.values())],
        )


def store_earlier_days(plan: Any, count: int) -> date:
    """Returns the first of them."""
    from django.db import connection, transaction

    from ctspweb.commuters.models import OpenDay, Trip
    from ctspweb.plans.models import Plan, PlanRecord, PlanShapes
    from ctspweb.reports.models import Tally
    from ctspweb.service.models import Message, PersonalDay, Publication

    earlier = (plan.date - timedelta(days=back) for back in range(1, 2 * count + 3))
    days = [day for day in earlier if day.weekday() < 5][:count]
    Message.objects.update(status=Message.Status.SENT)
    if connection.vendor == "sqlite":
        # Each day adds to every page of the indexes, which would otherwise be written out again each time.
        connection.cursor().execute("PRAGMA cache_size = -4000000")
    with transaction.atomic():
        for day in days:
            copy_rows(Plan, {"id": plan.pk}, date=day)
            copy = Plan.objects.get(date=day).pk
            for model in (PlanRecord, PlanShapes, Publication, Tally, Message):
                copy_rows(model, {"plan_id": plan.pk}, plan_id=copy, date=day)
            for dated in (OpenDay, Trip, PersonalDay):
                copy_rows(dated, {"organization_id": plan.organization_id, "date": plan.date}, date=day)
    connection.close()
    return days[-1]


def pages_of(plan: Any, first_day: date) -> dict[str, str]:
    from django.urls import reverse

    from ctspweb.commuters.models import Commuter

    year, someone = f"?date_from={first_day}&date_to={plan.date}", Commuter.objects.earliest("pk").pk
    names: dict[str, tuple[Any, ...]] = {
        "Dashboard": ("dashboard", ""),
        "Plans": ("plans:list", ""),
        "A plan": ("plans:detail", "", plan.pk),
        "Its map's data": ("plans:map", "", plan.pk),
        "Its history": ("service:history", "", plan.pk),
        "Its people": ("service:people", "", plan.pk),
        "Daily service": ("service:overview", ""),
        "Guaranteed rides": ("service:rides", ""),
        "Mail": ("service:mail", ""),
        "People": ("commuters:list", ""),
        "A person": ("commuters:detail", "", someone),
        "Trips": ("commuters:trips", ""),
        "What if": ("studies:list", ""),
        "Reports, all days": ("reports:trends", year),
        "Report to print, all days": ("reports:report", year),
    }
    slug = plan.organization.slug
    return {label: reverse(name, args=[slug, *keys]) + query for label, (name, query, *keys) in names.items()}


def measure(client: Any, url: str, each: int) -> tuple[float, int]:
    """The median milliseconds, and the queries."""
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    if client.get(url).status_code != 200:
        sys.exit(f"{url} did not answer.")
    times = []
    for _ in range(each):
        with CaptureQueriesContext(connection) as queries:
            start = time.perf_counter()
            client.get(url)
            times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times), len(queries)


def run(commuters: int, days: int, each: int) -> float:
    """Returns the milliseconds of the slowest page."""
    from django.test import Client

    from ctspweb.accounts.models import User
    from ctspweb.commuters.trips import next_working_day
    from ctspweb.demo.campus import demo_campus
    from ctspweb.organizations.access import within
    from ctspweb.plans.models import Plan
    from ctspweb.plans.runner import run_plan
    from ctspweb.reports.tallies import tally
    from ctspweb.service.publishing import publish_plan

    organization, client = demo_campus(commuters, None), Client(headers={"host": "localhost"})
    client.force_login(User.objects.get())
    with within(organization):
        plan = Plan.objects.create(
            organization=organization, date=next_working_day(organization), time_limit=5
        )
        run_plan(plan)
        tally(plan := publish_plan(plan))
        one_day = {label: measure(client, url, each) for label, url in pages_of(plan, plan.date).items()}
        print(f"Storing {days - 1} more days", file=sys.stderr)
        pages = pages_of(plan, store_earlier_days(plan, days - 1))
    print(f"{'':<28}{'1 day, ms':>10}{'queries':>9}{f'{days} days, ms':>14}{'queries':>9}")
    slowest = 0.0
    for label, url in pages.items():
        milliseconds, queries = measure(client, url, each)
        print(
            f"{label:<28}{one_day[label][0]:10.0f}{one_day[label][1]:9}{milliseconds:14.0f}{queries:9}",
            flush=True,
        )
        slowest = max(slowest, milliseconds)
    return slowest


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--commuters", type=int, default=2200)
    parser.add_argument("--days", type=int, default=260)
    parser.add_argument("--each", type=int, default=5)
    with scratch_site():
        slowest = run(**vars(parser.parse_args()))
    print(f"The slowest page took {slowest:.0f} ms; the target is {TARGET_MILLISECONDS} ms.")
    sys.exit(slowest > TARGET_MILLISECONDS)


if __name__ == "__main__":
    main()
