"""Plans one large problem through the app with one worker, and then with two. Each has one core.

python -m benchmarks.workers [--problem county-9000] [--time-limit 135] [--no-peer]

It starts the compose file's services as processes on loopback, and so needs Linux and PostgreSQL's server.
A plan is timed from its request until it is ready, and verified against the problem's file.
The peer is the whole problem in one search, with the same seconds on one core.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.campus_api import CampusApi, clock_time, peak_memory
from benchmarks.data import data_folder
from benchmarks.harness import in_own_process, new_parser, peak_megabytes, print_head, print_row, solve_warm
from solvers import Document, PlaneTravel, get_kind
from solvers.commute import CommuteProblem, Tolerance
from tests.stack import running_stack

_METRES_A_DEGREE = 100_000
TARGET_SPEED_UP = 1.6
_ORIGIN = 2, 20  # Near the equator, where a degree is as long east as north.
# The search goes by the clock, so two runs differ a little.
_SAME_CARS, _SAME_METRES = 0.002, 0.01
_CARPOOL = get_kind("carpool")


def roster_of(problem: CommuteProblem, travel: PlaneTravel) -> Iterator[list[object]]:
    """The problem must follow the default rules."""
    points = (travel.points[:, ::-1] / _METRES_A_DEGREE + _ORIGIN).round(5).tolist()
    for each in problem.commuters:
        home, site = each.inbound.origin, each.inbound.destination
        hours = each.inbound.deadline - Tolerance.late, each.outbound.earliest_pickup + Tolerance.early
        places = *points[home], f"Site {site}", *points[site]
        yield [each.id, f"{each.id}@example.org", *places, *map(clock_time, hours), each.role, each.seats]


def as_a_whole(problem: CommuteProblem, seconds: int) -> tuple[Document, int]:
    return solve_warm(_CARPOOL, problem, "auto", seconds, threads=1), peak_megabytes()


def show(label: str, seconds: float, plan: Document, megabytes: str) -> None:
    objective = plan["objective"]
    figures = objective["vehicles"], plan["bound"]["vehicles"], objective["metres"]
    print_row(label, f"{seconds:.0f}", *(f"{figure:,}" for figure in figures), megabytes)


def through_the_app(problem: CommuteProblem, time_limit: int) -> list[tuple[float, Document]]:
    assert isinstance(problem.travel, PlaneTravel)
    plane = {
        "DJANGO_SETTINGS_MODULE": "benchmarks.plane_settings",
        "PLANE_SCALE_AND_SPEED": f"{_METRES_A_DEGREE} {problem.travel.speed}",
    }
    cores, runs = sorted(os.sched_getaffinity(0)), list[tuple[float, Document]]()

    def run(label: str, stack: Any) -> None:
        with peak_memory(stack) as peaks:
            start = time.perf_counter()
            key = campus.plan(time_limit)["id"]
            seconds = time.perf_counter() - start
        plan = campus.ask(f"plans/{key}/solution/")
        if violations := _CARPOOL.verify(problem, plan):
            sys.exit(f"The plan breaks the file's rules. {violations[0]}")
        show(label, seconds, plan, " and ".join(f"{peaks[name]:,}" for name in peaks if "long" in name))
        runs.append((seconds, plan))

    services = "web", "worker-quick", "scheduler"
    with tempfile.TemporaryDirectory() as folder, running_stack(Path(folder), services) as stack:
        stack.start("worker-long", cores={cores[0]}, **plane)
        campus = CampusApi(stack)
        campus.import_roster(roster_of(problem, problem.travel))
        # Both runs start with workers that have done nothing yet.
        for count, label in ((1, "One worker"), (2, "Two workers")):
            stack.stop("worker-long")
            stack.start("worker-long", cores={cores[0]}, **plane)
            if count == 2:
                stack.add("worker-long-2", like="worker-long", cores={cores[-1]}, **plane)
            run(label, stack)
    return runs


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--problem", default="county-9000", help="its name, in the data folder")
    parser.add_argument("--time-limit", type=int, default=135)
    parser.add_argument("--no-peer", action="store_true")
    options = parser.parse_args()
    path = data_folder() / "commute" / f"{options.problem}.json"
    if not path.exists():
        sys.exit(f"{path} is missing. Set CTSP_TEST_DATA.")
    problem = _CARPOOL.read(path)
    print_head("Planned by", "Seconds", "Cars", "Bound on cars", "Metres", "Peak MB a worker")
    (slow, alone), (quick, together) = through_the_app(problem, options.time_limit)
    if not options.no_peer:
        plan, megabytes = in_own_process(as_a_whole, problem, options.time_limit)
        show("One search of the whole", plan["seconds"], plan, f"{megabytes:,}")
    cars, metres = (
        together["objective"][key] / alone["objective"][key] - 1 for key in ("vehicles", "metres")
    )
    print(f"\nTwo workers are {slow / quick:.2f} times as fast; the target is {TARGET_SPEED_UP}.")
    print(f"Their plan has {cars:+.2%} cars and {metres:+.2%} metres.")
    sys.exit(slow / quick < TARGET_SPEED_UP or cars > _SAME_CARS or metres > _SAME_METRES)


if __name__ == "__main__":
    main()
