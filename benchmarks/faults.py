"""Times how soon a job starts again after each fault, with the default settings.

python -m benchmarks.faults

It runs the compose file's services as processes, so it needs PostgreSQL's server. Whatever is killed is
started again at once, and the clock runs from the kill.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.harness import new_parser
from tests.live_campus import SETTINGS, WEDNESDAY, LiveCampus
from tests.server import wait_for
from tests.stack import running_stack

TARGET_SECONDS = 60
_Fault = tuple[dict[str, Any], float, int]  # The plan, when the fault came, and the try that resumes it.


def worker_killed_in_mid_solve(campus: LiveCampus) -> _Fault:
    plan, began = campus.frozen_in_mid_solve(2), time.monotonic()
    campus.stack.kill("worker-long")
    campus.stack.start("worker-long", wait=False)
    return plan, began, 2


def broker_killed_and_emptied(campus: LiveCampus) -> _Fault:
    began = time.monotonic()
    campus.stack.kill("valkey")
    plan = campus.plan(WEDNESDAY)
    print(f"A plan was accepted {time.monotonic() - began:.2f} s after the broker died.", file=sys.stderr)
    shutil.rmtree(campus.stack.data_folder("valkey"))
    campus.stack.start("valkey")
    return plan, began, 1


def database_killed_while_storing(campus: LiveCampus) -> _Fault:
    with campus.held_before("plans_planshapes") as plan:
        began = time.monotonic()
        with campus.database_down():
            return plan, began, 2


def measure(campus: LiveCampus, plan: dict[str, Any], began: float, attempt: int) -> tuple[float, float]:
    started = "SELECT 1 FROM plans_plan WHERE id = %s AND attempts = %s"
    wait_for(lambda: campus.stack.sql(started, plan["id"], attempt))
    resumed = time.monotonic() - began
    if (ended := campus.ended(plan))["status"] != "ready":
        raise SystemExit(f"The plan is {ended['status']}: {ended['error']}")
    return resumed, time.monotonic() - began


def main() -> int:
    new_parser(__doc__).parse_args()
    slowest = 0.0
    with tempfile.TemporaryDirectory() as folder, running_stack(Path(folder), **SETTINGS) as stack:
        campus = LiveCampus(stack)
        print("| Fault | Job started (s) | Plan ready (s) |\n|---|---|---|")
        for fault in (worker_killed_in_mid_solve, broker_killed_and_emptied, database_killed_while_storing):
            resumed, ready = measure(campus, *fault(campus))
            print(f"| {fault.__name__.replace('_', ' ').capitalize()} | {resumed:.0f} | {ready:.0f} |")
            slowest = max(slowest, resumed)
    return int(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
