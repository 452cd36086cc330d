"""A new organization in a running stack, driven through the API as its admin would."""

import csv
import io
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import Any

from tests.stack import family, process_table

_LONGEST_WAIT_SECONDS = 3600
_FOUNDING = """
from ctspweb.accounts.models import User
from ctspweb.api.tokens import issue_token
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization
from ctspweb.organizations.services import found_organization

admin = User.objects.create_user("admin")
with within(campus := found_organization(Organization(name="Campus", time_zone="UTC"), admin)):
    print(issue_token(admin, campus, "Benchmark")[1])
"""
_COLUMNS = "id email home_lat home_lon site site_lat site_lon arrive depart role seats"


class CampusApi:
    def __init__(self, stack: Any) -> None:
        self._stack, self._token = stack, stack.python(_FOUNDING).split()[-1]
        today = datetime.now(UTC).date()
        self.day = (today + timedelta(days=7 - today.weekday() + 1)).isoformat()

    def ask(self, path: str, method: str = "GET", **body: Any) -> Any:
        headers = {"Authorization": f"Bearer {self._token}"}
        reply = self._stack.http.request(
            method, f"/api/v1/orgs/campus/{path}", headers=headers, timeout=600, **body
        )
        if not reply.is_success:
            raise SystemExit(f"{method} {path} answered {reply.status_code}: {reply.text[:500]}")
        return reply.json()

    def finished(self, path: str, job: Any) -> Any:
        """Poll a job of this list until it is ready."""
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
        while job["status"] in ("queued", "running") and time.monotonic() < deadline:
            time.sleep(1)
            job = self.ask(f"{path}{job['id']}/")
        if job["status"] != "ready":
            raise SystemExit(f"{path} ended as {job['status']}. {job['error']}\n{self._stack.log_tails()}")
        return job

    def start(self, path: str, **body: Any) -> Any:
        return self.finished(path, self.ask(path, "POST", **body))

    def import_roster(self, rows: Iterable[Sequence[object]]) -> None:
        text = io.StringIO()
        csv.writer(text).writerows([_COLUMNS.split(), *rows])
        upload = self.start("roster-imports/", files={"file": ("roster.csv", text.getvalue())})
        commit = {"revision": upload["revision"]}
        self.finished(
            "roster-imports/", self.ask(f"roster-imports/{upload['id']}/commit/", "POST", json=commit)
        )

    def plan(self, time_limit: int) -> Any:
        return self.start("plans/", json={"date": self.day, "kind": "carpool", "time_limit": time_limit})


def clock_time(seconds: int) -> str:
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}"


@contextmanager
def peak_memory(stack: Any) -> Iterator[dict[str, int]]:
    """Resident megabytes by service with all its processes, and under "all", sampled each second."""
    peaks: dict[str, int] = {}
    over = threading.Event()

    def sample() -> None:
        while not over.wait(1):
            table = process_table()
            now = {
                name: sum(table[pid][1] for pid in family(process.pid, table) if pid in table) >> 10
                for name, process in list(stack.processes.items())
                if stack.running(name)
            }
            for name, size in (now | {"all": sum(now.values())}).items():
                peaks[name] = max(peaks.get(name, 0), size)

    sampler = threading.Thread(target=sample, daemon=True)
    sampler.start()
    try:
        yield peaks
    finally:
        over.set()
        sampler.join()
