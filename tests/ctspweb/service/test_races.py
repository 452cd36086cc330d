"""Real transactions in threads. SQLite has one writer at a time, so only PostgreSQL can show a race."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext, suppress

import pytest
from django.db import connection, transaction

from ctspweb.commuters import services, trips
from ctspweb.commuters.models import Trip
from ctspweb.organizations.access import within
from ctspweb.plans.models import Plan
from ctspweb.plans.records import stored_inputs
from ctspweb.service import cycle, outbox, publishing, repairs
from ctspweb.service.models import Message, PendingRepair, ServiceSettings
from ctspweb.serving.children import WEB_THREADS
from solvers.carpool import KIND, MoveError
from tests.api_client import ORG, api_as
from tests.cast import HOUR, add_user, solved_plan
from tests.ctspweb.service.campus import Campus, mailed

pytestmark = [
    pytest.mark.postgres,
    pytest.mark.skipif(
        connection.vendor != "postgresql", reason="needs PostgreSQL in CTSP_TEST_DATABASE_URL"
    ),
    pytest.mark.django_db(transaction=True),
]
with_and_without_the_lock = pytest.mark.parametrize(
    "locked", [True, False], ids=["with the lock", "control without it"]
)


@pytest.fixture
def campus(organization, clock):
    return Campus(organization, nullcontext)


def at_once(organization, *jobs):
    """Each job's result, or its error."""
    start = threading.Barrier(len(jobs))

    def run(job):
        try:
            with within(organization):
                start.wait()
                return job()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@pytest.fixture
def last_seat(campus, monkeypatch):
    """Two people each ask for D's one free seat. Both read the plan before either writes, if they can."""
    campus.add("D", 8, "driver", seats=2)
    campus.publish()
    both_have_read, read_plan = threading.Barrier(2), publishing.read_plan

    def read_and_wait(plan, now=None):
        solved = read_plan(plan, now)
        with suppress(threading.BrokenBarrierError):
            both_have_read.wait(timeout=1)
        return solved

    def race(ask):
        monkeypatch.setattr(publishing, "read_plan", read_and_wait)
        return at_once(campus.organization, lambda: ask("A"), lambda: ask("B"))

    return race


def test_two_bookings_for_the_last_seat_have_one_winner(campus, last_seat):
    assert last_seat(lambda name: campus.join(name, 6, "rider").external_id) == ["A", "B"]
    assert sorted(campus.ways(name) for name in "AB") == [("D", "D"), ("no_seat", "no_seat")]
    assert (mailed().keys(), PendingRepair.objects.count()) == ({"A", "B", "D"}, 0)


@with_and_without_the_lock
def test_a_booking_for_the_last_seat_during_anothers_repair_is_answered(campus, monkeypatch, locked):
    campus.add("D", 8, "driver", seats=2)
    campus.publish()
    for name in "AB":
        campus.add(name, 6, "rider")
    if not locked:
        for module in (publishing, repairs, services, trips):
            monkeypatch.setattr(module, "lock_trips", lambda organization: None)
    a_has_the_seat, b_has_booked, a_is_done = (threading.Event() for _ in range(3))
    revise = publishing.revise

    def revise_and_wait(plan, before):
        solved = revise(plan, before)
        a_has_the_seat.set()
        b_has_booked.wait(timeout=1 if locked else 60)
        return solved

    def book_a():
        campus.book("A")
        a_is_done.set()

    def book_b():
        a_has_the_seat.wait(timeout=60)
        with transaction.atomic():
            transaction.on_commit(lambda: (b_has_booked.set(), a_is_done.wait(timeout=60)))
            campus.book("B")

    monkeypatch.setattr(publishing, "revise", revise_and_wait)
    assert at_once(campus.organization, book_a, book_b) == [None, None]
    assert (campus.ways("A"), PendingRepair.objects.count()) == (("D", "D"), 0)
    # Without the lock, A's repair takes B's booking for done, and B never hears that the seat is gone.
    assert ("The cars that pass near" in campus.itinerary("B").inbound.reason) == locked


@with_and_without_the_lock
def test_two_moves_into_the_last_seat_have_one_winner(campus, last_seat, monkeypatch, locked):
    campus.edit("D", seats=1)
    for name in "AB":
        campus.join(name, 6, seats=1)
    campus.edit("D", seats=2)
    plan = campus.plan
    if not locked:
        monkeypatch.setattr(publishing, "lock_trips", lambda organization: None)
    results = last_seat(lambda name: publishing.move_person(plan, campus[name], "both", campus["D"]))
    (loser,) = (result for result in results if not isinstance(result, Plan))
    # Without the lock both take the seat, and the second is stopped only by crashing into a constraint.
    assert (isinstance(loser, MoveError) and loser.rule == "seats") == locked


def test_fifty_changes_at_once_lose_nothing_and_share_their_repairs(campus, monkeypatch):
    organization, names = campus.organization, [f"P{number}" for number in range(50)]
    users = {name: add_user(organization, name, "commuter") for name in names}
    for number, name in enumerate(names):
        campus.add(name, 3 + number / 10, user=users[name])
    campus.publish(solved_plan(organization, time_limit=0.2))
    queued, threads = [], threading.Semaphore(WEB_THREADS)
    monkeypatch.setattr(repairs, "enqueue", lambda task, pk, **_: queued.append(pk))
    cancelling, staying = names[::2], names[1::2]

    def change(name):
        api, url = api_as(users[name], organization), f"{ORG}/trips/{campus[name].trips.get().pk}/"

        def send():
            with threads, closing(connection):
                reply = (
                    api.post(f"{url}cancel/") if name in cancelling else api.patch(url, {"depart": "19:00"})
                )
            return reply.status_code

        return send

    assert at_once(organization, *map(change, names)) == [200] * 50
    for pk in queued:
        repairs.run_repair(pk)
    trips = Trip.objects.filter(cancelled=False).values_list("commuter__external_id", "depart")
    assert dict(trips) == dict.fromkeys(staying, 19 * HOUR)
    problem = stored_inputs(campus.plan).problem
    assert sorted(problem.by_id) == sorted(staying)
    assert all(each.outbound.earliest_pickup > 18 * HOUR for each in problem.commuters)
    assert KIND.verify(problem, campus.plan.record.solution) == []
    told = {name: campus.itinerary(name).outbound.wanted for name in names}
    assert {name: wanted.hour for name, wanted in told.items() if wanted} == dict.fromkeys(staying, 19)
    assert (len(queued) > 25, PendingRepair.objects.count()) == (True, 0)


def test_two_schedulers_make_one_plan(campus, clock):
    campus.add("D", 8)
    ServiceSettings.objects.create(organization=campus.organization, enabled=True)
    assert at_once(campus.organization, *[lambda: cycle.advance(campus.organization)] * 2) == [None, None]
    assert (Plan.objects.get().status, mailed().keys()) == ("published", {"D"})


def test_two_workers_send_each_message_once(campus):
    names = {campus.add(f"P{number}", 5).external_id for number in range(12)}
    campus.publish()
    Message.objects.update(status="waiting", tried_at=None)
    assert at_once(campus.organization, outbox.send_mail, outbox.send_mail) == [None, None]
    assert mailed().keys() == names
