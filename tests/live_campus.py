"""A campus on a running stack, driven through the API, for tests of faults."""

import os
import random
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import cycle

import httpx
import psycopg

from tests.server import wait_for
from tests.stack import family, process_table

MONDAY, TUESDAY, WEDNESDAY, THURSDAY = (f"2036-03-0{day}" for day in (3, 4, 5, 6))
PART_SIZE = 50
SETTINGS = {
    "CTSP_BASE_URL": "http://127.0.0.1",
    "CTSP_BOOKING_DAYS_AHEAD": "10000",
    "CTSP_PART_SIZE": str(PART_SIZE),
}
_FIRST_ADMIN = """
from ctspweb.api.tokens import issue_token
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization
from tests.cast import add_user
organization = Organization.objects.create(name="Campus", slug="campus")
with within(organization):
    print(issue_token(add_user(organization, "admin", "admin"), organization, "faults")[1])
"""


class LiveCampus:
    """Monday and Wednesday are small, and Monday is published. Tuesday takes a search, and Thursday parts."""

    def __init__(self, stack):
        self.stack, self._random = stack, random.Random(0)
        token = stack.python(_FIRST_ADMIN).split()[-1]
        self.api = httpx.Client(
            base_url=f"{stack.url}/api/v1/orgs/campus/",
            headers={"Authorization": f"Bearer {token}"},
            timeout=60,
            trust_env=False,
        )
        self._database_is_down, self.booked = False, set()
        others = [f"T{number}" for number in range(3 * PART_SIZE)]
        self._to_book = cycle(others)
        people = dict.fromkeys(others, "Tue Thu") | {f"M{n}": "Mon Wed Thu" for n in range(6)}
        self.ended(self.commit(self.ended(self.upload(people), "roster-imports")), "roster-imports")
        self.post(f"plans/{self.ended(self.plan(MONDAY))['id']}/publish/")

    def get(self, path, **query):
        return self.api.get(path, params=query).raise_for_status().json()

    def post(self, path, **body):
        reply = self.api.post(path, json=body)
        assert reply.is_success, reply.text
        return reply.json()

    def upload(self, days_by_id):
        rows = ["id,name,email,home_lat,home_lon,site,site_lat,site_lon,arrive,depart,days"]
        for key, days in days_by_id.items():
            home = f"{self._random.uniform(40.02, 40.1):.5f},{self._random.uniform(-83.05, -82.95):.5f}"
            rows.append(f"{key},Person {key},{key.lower()}@example.org,{home},Main,40,-83,08:00,17:00,{days}")
        reply = self.api.post("roster-imports/", files={"file": ("roster.csv", "\n".join(rows))})
        return reply.raise_for_status().json()

    def commit(self, preview):
        return self.post(f"roster-imports/{preview['id']}/commit/", revision=preview["revision"])

    def plan(self, day, seconds=1):
        return self.post("plans/", date=day, time_limit=seconds)

    def ended(self, job, route="plans"):
        def if_ended():
            now = self.get(f"{route}/{job['id']}/")
            return now["status"] not in ("queued", "running") and now

        return wait_for(if_ended)

    def published(self):
        (plan,) = self.get("plans/", date=MONDAY, status="published")["results"]
        return plan

    def book(self):
        """The next person joins Monday. Returns the reply."""
        key = next(self._to_book)
        body = {"date": MONDAY, "commuter": key, "arrive": "08:00", "depart": "17:00"}
        if (reply := self.api.post("trips/", json=body)).is_success:
            self.booked.add(key)
        return reply

    def signal_solver(self, number, worker="worker-long"):
        members = ",".join(map(str, family(self.stack.processes[worker].pid, process_table())))
        for line in subprocess.check_output(["ps", "-ww", "-o", "pid=,args=", "-p", members]).splitlines():
            if b"ctspweb.guard.child" in line:
                with suppress(ProcessLookupError):
                    os.kill(int(line.split()[0]), number)

    def frozen_in_mid_solve(self, seconds=3):
        """A plan whose solver has found something and stands still, however fast this machine is."""
        plan = self.plan(TUESDAY, seconds)
        found = "SELECT 1 FROM plans_plan WHERE id = %s AND progress ? 'objective'"
        wait_for(lambda: self.stack.sql(found, plan["id"]))
        self.signal_solver(signal.SIGSTOP)
        return plan

    @contextmanager
    def held_before(self, table, day=WEDNESDAY):
        """A plan whose worker waits to write to this table."""
        held = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE %s"
        with closing(psycopg.connect(self.stack.database_url)) as in_the_way:
            in_the_way.execute(f"LOCK TABLE {table} IN SHARE MODE")
            plan = self.plan(day)
            wait_for(lambda: self.stack.sql(held, f'INSERT INTO "{table}"%'))
            yield plan

    @contextmanager
    def database_down(self):
        self._database_is_down = True
        self.stack.kill("postgres")
        try:
            yield
        finally:
            self.stack.start("postgres")
            self._database_is_down = False

    @contextmanager
    def in_use(self):
        """Meanwhile the plan is read and people book. No request fails, and no booking is lost."""
        done = threading.Event()

        def read():
            reply = self.api.get("plans/", params={"date": MONDAY, "status": "published"})
            assert not reply.is_success or reply.json()["count"] == 1
            return reply

        def repeat(request, pause):
            while True:
                was_down, reply = self._database_is_down, request()
                excused = reply.status_code == 503 and (was_down or self._database_is_down)
                assert reply.is_success or excused, reply.text
                if done.wait(pause):
                    return

        with ThreadPoolExecutor(2) as threads:
            users = threads.submit(repeat, read, 0.5), threads.submit(repeat, self.book, 5)
            try:
                yield
            finally:
                done.set()
        for user in users:
            user.result()
        self._check_bookings()

    def _check_bookings(self):
        wait_for(lambda: not self.stack.sql("SELECT 1 FROM service_pendingrepair"))
        trips = self.get("trips/", date=MONDAY, cancelled=False, page_size=1000)["results"]
        assert self.booked <= {trip["commuter"] for trip in trips}
        routes = self.get(f"plans/{self.published()['id']}/solution/")["routes"]
        assert self.booked <= {stop["commuter"] for route in routes for stop in route["stops"]}
