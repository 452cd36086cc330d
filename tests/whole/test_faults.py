"""Each fault on real processes, while people read the published plan and book. The tests share one stack."""

import json
import os
import shutil
import signal
import threading
import time
from collections import Counter
from contextlib import contextmanager

import httpx
import pytest
import redis
from celery import Celery

from solvers import get_kind
from tests.live_campus import PART_SIZE, SETTINGS, THURSDAY, TUESDAY, WEDNESDAY, LiveCampus
from tests.local_server import local_server
from tests.mail_server import MailServer
from tests.server import wait_for
from tests.stack import BACKGROUND, family, postgres_folder, process_table, running_stack

pytestmark = pytest.mark.processes
SILENCE_SECONDS = 4
RESET, NEXT_WEDNESDAY = "/accounts/password/reset/", "2036-03-12"


@pytest.fixture(scope="module")
def mail():
    server = MailServer()
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="module")
def shared_campus(tmp_path_factory, mail):
    if postgres_folder() is None:
        pytest.skip("PostgreSQL's server is not installed")
    settings = SETTINGS | {
        "CTSP_EMAIL_URL": mail.url,
        "CTSP_JOB_SILENCE_SECONDS": str(SILENCE_SECONDS),
        "CTSP_OUTBOUND_ALLOWED_NETWORKS": "127.0.0.1",
    }
    with running_stack(tmp_path_factory.mktemp("faults"), **settings) as stack:
        yield LiveCampus(stack)


@pytest.fixture
def stack(shared_campus):
    stack = shared_campus.stack
    for name in ("postgres", "valkey", *BACKGROUND):
        if not stack.running(name):
            stack.start(name)
    yield stack
    print(stack.log_tails())  # pytest shows it if the test failed.


@pytest.fixture
def campus(shared_campus, stack):
    return shared_campus


def ends_once(campus, plan):
    """Returns how often it was started."""
    ended = campus.ended(plan)
    assert (ended["status"], ended["error"]) == ("ready", "")
    stored = "SELECT attempts FROM plans_plan p JOIN plans_planrecord r ON r.plan_id = p.id WHERE p.id >= %s"
    ((attempts,),) = campus.stack.sql(f"{stored} AND date = %s", plan["id"], plan["date"])
    return attempts


def all_mail_arrived_once(stack, mail):
    unsent = """SELECT 1 FROM service_message WHERE status != 'sent' UNION SELECT 1 FROM accounts_letter
        UNION SELECT 1 FROM commuters_invitation WHERE delivery != 'mailed'"""
    wait_for(lambda: not stack.sql(unsent))
    assert set(Counter(each["Message-ID"] for each in mail.received).values()) == {1}


@contextmanager
def paused(stack, name):
    members = family(stack.processes[name].pid, process_table())
    for pid in members:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in members:
            os.kill(pid, signal.SIGCONT)


def queued_tasks(stack, queue):
    with redis.Redis.from_url(stack.broker_url) as broker:
        return Counter(json.loads(each)["headers"]["task"] for each in broker.lrange(queue, 0, -1))


@contextmanager
def webhook_receiver(campus, answer, count=1):
    with local_server(answer) as receiver:
        url = f"http://127.0.0.1:{receiver.server_port}/"
        keys = [campus.post("webhooks/", url=url, events=["plan.published"])["id"] for _ in range(count)]
        yield receiver, keys
        for key in keys:
            campus.api.delete(f"webhooks/{key}/")


@pytest.mark.parametrize("emptied", [False, True])
def test_jobs_outlive_a_restart_of_the_broker(campus, stack, emptied):
    with campus.in_use():
        running = campus.frozen_in_mid_solve(2)
        queued = campus.plan(WEDNESDAY)
        stack.kill("valkey")
        if emptied:
            shutil.rmtree(stack.data_folder("valkey"))
        never_sent = campus.plan(NEXT_WEDNESDAY)
        assert campus.book().is_success
        stack.start("valkey")
        campus.signal_solver(signal.SIGCONT)
        assert [ends_once(campus, plan) for plan in (running, queued, never_sent)] == [1, 1, 1]


def test_a_solve_goes_on_through_a_restart_of_the_database(campus, stack):
    with campus.in_use():
        plan = campus.frozen_in_mid_solve()
        with campus.database_down():
            page = stack.http.get("/o/campus/", headers={"Cookie": f"sessionid={'a' * 32}"})
            scim = campus.api.get(f"{stack.url}/scim/v2/campus/Users")
            booking = campus.book()
            for reply in (page, scim, booking):
                assert (reply.status_code, reply.headers["Retry-After"]) == (503, "10")
            assert "Back in a moment" in page.text
            assert (scim.json()["status"], booking.json()["errors"][0]["code"]) == ("503", "unavailable")
            campus.signal_solver(signal.SIGCONT)
            time.sleep(SILENCE_SECONDS)  # Long enough to be taken for dead.
        assert ends_once(campus, plan) == 1


def test_a_plan_that_was_being_stored_when_the_database_died_is_solved_again(campus, stack):
    with campus.held_before("plans_planshapes") as plan, campus.database_down():
        pass
    assert ends_once(campus, plan) == 2


def test_a_task_delivered_twice_has_one_effect(campus, stack, mail):
    def twice(queue, task, *args):
        with Celery(broker=stack.broker_url, set_as_current=False, fixups=[]) as sender:
            for _ in range(2):
                sender.send_task(f"ctspweb.{task}", args, queue=queue)

    newcomers = {f"N{number}": "Mon" for number in range(12)}
    preview = campus.ended(campus.upload(newcomers), "roster-imports")
    revision, people = campus.published()["revision"], campus.get("commuters/")["count"]
    with webhook_receiver(campus, lambda _: (200,)) as (receiver, (webhook,)):
        with paused(stack, "worker-mail"):
            with paused(stack, "worker-repairs"):
                with paused(stack, "worker-long"):
                    plan, upload = campus.plan(WEDNESDAY), campus.commit(preview)
                    twice("long", "plans.tasks.solve_plan", plan["id"])
                    twice("long", "imports.tasks.run_import", upload["id"])
                    twice("quick", "imports.tasks.run_small_import", upload["id"])
                assert campus.ended(upload, "roster-imports")["status"] == "ready"
                ((repair,),) = stack.sql("SELECT id FROM service_pendingrepair")
                twice("repairs", "service.repairs.run_repair", repair)
            wait_for(lambda: campus.published()["revision"] > revision)
            twice("quick", "webhooks.tasks.send_webhook", webhook)
            twice("mail", "service.outbox.send_mail")
        assert ends_once(campus, plan) == 1
        all_mail_arrived_once(stack, mail)
        wait_for(lambda: receiver.requests and not any(queued_tasks(stack, q) for q in ("long", "repairs")))
        assert len(receiver.requests) == 1
    assert (campus.published()["revision"], campus.get("commuters/")["count"]) == (revision + 1, people + 12)
    assert {len(mail.subjects_to(f"{key.lower()}@example.org")) for key in newcomers} == {1}


def test_webhooks_that_hang_hold_up_no_sweep(campus, stack):
    preview = campus.ended(campus.upload({"X": "Fri"}), "roster-imports")
    released = threading.Event()
    with webhook_receiver(campus, lambda _: released.wait() and (200,), 13) as (receiver, keys):
        for key in keys:
            campus.post(f"webhooks/{key}/ping/")
        wait_for(lambda: receiver.requests)
        forgotten = "UPDATE imports_rosterimport SET status = 'queued', heartbeat_at = '2000-01-01'"
        stack.sql(f"{forgotten} WHERE id = %s", preview["id"])
        assert campus.ended(preview, "roster-imports")["status"] == "ready"
        assert len(receiver.requests) < len(keys)
        released.set()
        wait_for(lambda: len(receiver.requests) >= len(keys))


def test_sweeps_do_not_pile_up_while_their_worker_is_away(stack):
    with paused(stack, "worker-quick"):
        wait_for(lambda: "ctspweb.plans.tasks.resume_plans" in queued_tasks(stack, "quick"))
        time.sleep(SILENCE_SECONDS / 2)
        assert set(queued_tasks(stack, "quick").values()) == {1}


def test_mail_waits_for_its_server_and_arrives_once(campus, stack, mail):
    all_mail_arrived_once(stack, mail)
    mail.stop()
    mail.received.clear()
    try:
        booked = campus.book().json()["commuter"]
        campus.post("invitations/", email="deputy@example.org")
        with httpx.Client(base_url=stack.url, trust_env=False) as browser:
            form = {"csrfmiddlewaretoken": browser.get(RESET).cookies["csrftoken"]}
            assert browser.post(RESET, data=form | {"email": "admin@example.org"}).is_redirect
        complaints = stack.log("worker-mail").count("waits for the mail server")
        wait_for(lambda: stack.log("worker-mail").count("waits for the mail server") >= complaints + 3)
    finally:
        mail.start()
    all_mail_arrived_once(stack, mail)
    assert mail.subjects_to(f"{booked.lower()}@example.org") == ["Your commute on Monday, March 3"]
    assert mail.subjects_to("deputy@example.org") == ["Join carpooling at Campus"]
    assert mail.subjects_to("admin@example.org") == ["Reset your carpool password"]


def test_workers_killed_in_mid_solve_and_in_mid_mail_leave_nothing_undone(campus, stack, mail):
    plan = campus.frozen_in_mid_solve(2)
    mail.hangs = True
    with campus.in_use():
        wait_for(mail.has_hung.is_set)
        for name in ("worker-long", "worker-mail"):
            stack.kill(name)
        mail.hangs = False
        for name in ("worker-long", "worker-mail"):
            stack.start(name, wait=False)
        assert ends_once(campus, plan) == 2
    all_mail_arrived_once(stack, mail)


def test_a_split_plan_outlives_a_worker_killed_in_mid_part(campus, stack):
    with campus.in_use():
        with campus.held_before("plans_part", THURSDAY) as plan:
            stack.add("second", like="worker-long")
            campus.signal_solver(signal.SIGSTOP)
        wait_for(lambda: len(stack.sql("SELECT 1 FROM plans_part WHERE status = 'running'")) == 2)
        stack.kill("second")
        campus.signal_solver(signal.SIGCONT)
        assert ends_once(campus, plan) == 1
    assert campus.ended(plan)["kpis"]["commuters"] == 3 * PART_SIZE + 6


def test_a_solver_that_overruns_delays_no_repair_and_leaves_its_best_plan(campus, stack, mail):
    plan = campus.frozen_in_mid_solve()
    newcomers = {f"L{number}": "Mon" for number in range(12)}  # Too many to repair in a request.
    campus.commit(campus.ended(campus.upload(newcomers), "roster-imports"))
    wait_for(lambda: mail.subjects_to("l0@example.org"))
    assert campus.get(f"plans/{plan['id']}/")["status"] == "running"

    assert ends_once(campus, plan) == 1
    problem, solution = (campus.get(f"plans/{plan['id']}/{name}/") for name in ("problem", "solution"))
    assert "ran past its time limit" in solution["details"]["stopped"]
    carpool = get_kind("carpool")
    assert carpool.verify(carpool.parse(problem), solution) == []


def test_a_solver_that_keeps_crashing_fails_its_plan_with_a_reason(campus):
    def crash():
        campus.signal_solver(signal.SIGKILL)
        return campus.get(f"plans/{plan['id']}/")["status"] not in ("queued", "running")

    campus.signal_solver(signal.SIGKILL)
    plan = campus.plan(TUESDAY)
    wait_for(crash)
    failed = campus.ended(plan)
    assert failed["status"] == "failed"
    assert "The planner was killed, probably for lack of memory. It was tried 3 times." in failed["error"]
