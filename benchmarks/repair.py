"""Times repairs of a published plan end to end, beside a full re-plan of the same day.

python -m benchmarks.repair [--commuters 2200] [--time-limit 60] [--each 10]

A repair is timed from the commuter's change to the commit of the verified revision, with everyone's day
and messages. The database is a fresh SQLite file, unless DATABASE_URL names an empty one.
"""

import random
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from importlib import import_module
from unittest import mock

from benchmarks.harness import in_own_process, new_parser
from benchmarks.scratch_site import scratch_site

TARGET_SECONDS = 2
HOUR = 3600


@dataclass(frozen=True)
class Measurement:
    seconds: float
    cpu_seconds: float
    told: int
    cars: int


def measure(day: date, change: Callable[[], object]) -> Measurement:
    from ctspweb.service.models import Message, PendingRepair
    from ctspweb.service.publishing import published_plan

    messages = Message.objects.filter(admin=None)
    before, start, cpu_start = messages.count(), time.perf_counter(), time.process_time()
    change()
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    plan = published_plan(day)
    if plan is None or PendingRepair.objects.exists():
        sys.exit("A repair failed.")
    return Measurement(seconds, cpu_seconds, messages.count() - before, plan.kpis["vehicles"])


def move_house(commuter_key: int) -> None:
    from ctspweb.commuters import models, services

    commuter = models.Commuter.objects.get(pk=commuter_key)
    services.save_commuter(commuter, home_lat=(commuter.home_lat or 0) + 0.0005)


def first_repair_of_a_process(day: date, commuter_key: int) -> Measurement:
    """The worst case: a new home makes a web process load the road graph and its kernels."""
    import_module("ctspweb.wsgi")
    import_module("ctspweb.urls")
    from ctspweb.organizations.access import within
    from ctspweb.organizations.models import Organization

    with within(Organization.objects.get()):
        return measure(day, partial(move_house, commuter_key))


def report(label: str, runs: list[Measurement]) -> None:
    seconds = [run.seconds for run in runs]
    cpu_seconds, told = (
        statistics.median(run.cpu_seconds for run in runs),
        statistics.mean(run.told for run in runs),
    )
    figures = (
        f"{statistics.median(seconds):8.2f}{max(seconds):9.2f}{cpu_seconds:7.2f}{told:13.1f}{runs[-1].cars:7}"
    )
    print(f"{label:<36}{figures}", flush=True)


def run(commuters: int, time_limit: float, each: int) -> float:
    """Returns the seconds of the slowest repair."""
    from ctspweb import clock
    from ctspweb.commuters import services
    from ctspweb.commuters.models import Commuter, Trip
    from ctspweb.commuters.trips import next_working_day
    from ctspweb.demo.campus import demo_campus
    from ctspweb.organizations.access import within
    from ctspweb.plans.models import Plan
    from ctspweb.plans.runner import run_plan
    from ctspweb.service.models import PersonalDay
    from ctspweb.service.publishing import publish_plan

    organization, draw = demo_campus(commuters, None), random.Random(1)

    def someone(state: str, aboard: int = 1) -> Commuter:
        rows = PersonalDay.objects.filter(date=day, outbound__state=state).order_by("pk")
        keys = [
            key for key, people in rows.values_list("commuter", "outbound__people") if len(people) >= aboard
        ]
        return Commuter.objects.get(pk=draw.choice(keys))

    def plan_and_publish() -> None:
        plan = Plan.objects.create(organization=organization, date=day, time_limit=time_limit)
        run_plan(plan)
        publish_plan(plan)

    def leave(hours_later: int, commuter: Commuter) -> None:
        trip = Trip.objects.get(commuter=commuter, date=day)
        services.set_day(commuter, day, arrive=trip.arrive, depart=trip.depart + hours_later * HOUR)

    def in_a_fresh_process() -> float:
        first = in_own_process(first_repair_of_a_process, day, someone("rides").pk)
        report("The same, first in a fresh process", [first])
        return first.seconds

    def repairs(label: str, change: Callable[[Commuter], object], state: str, aboard: int = 1) -> float:
        runs = [measure(day, partial(change, someone(state, aboard))) for _ in range(each)]
        report(label, runs)
        return max(run.seconds for run in runs)

    with within(organization):
        day = next_working_day(organization)
        cancel, book = partial(services.skip_day, day=day), partial(services.reset_day, day=day)
        print(f"{'':<36}median s  worst s  CPU s  people told   cars")
        report("First plan, published", [measure(day, plan_and_publish)])
        worst = [
            repairs("A passenger cancels", cancel, "rides"),
            repairs("A driver with passengers cancels", cancel, "drives", aboard=3),
            repairs("Someone books late", book, "no_trip", aboard=0),
            repairs("Someone moves house", lambda commuter: move_house(commuter.pk), "rides"),
            in_a_fresh_process(),
        ]
        report("Full re-plan, published", [measure(day, plan_and_publish)])
        noon = clock.wall_instant(day, 12 * HOUR, organization.zone)
        with mock.patch("django.utils.timezone.now", return_value=noon):
            worst += [
                repairs("At noon: a driver drops out", cancel, "drives", aboard=3),
                repairs("At noon: a passenger leaves early", partial(leave, -2), "rides"),
                repairs("At noon: a driver stays late", partial(leave, 2), "drives", aboard=3),
            ]
    return max(worst)


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--commuters", type=int, default=2200)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--each", type=int, default=10)
    options = parser.parse_args()
    with scratch_site():
        worst = run(**vars(options))
    print(f"The slowest repair took {worst:.2f} s; the target is {TARGET_SECONDS} s.")
    sys.exit(worst > TARGET_SECONDS)


if __name__ == "__main__":
    main()
