"""Takes a university's roster from upload to published plan, on real roads, and then repairs that plan.

python -m benchmarks.university [--commuters 20000] [--time-limit 300] [--roads EXTRACT] [--workers 2]

It starts the compose file's services as processes on loopback, and so needs Linux and PostgreSQL's server.
Memory is that of all of them together, with the database and the broker. Shared pages count each time.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import routing
from benchmarks.campus_api import CampusApi, clock_time, peak_memory
from benchmarks.data import data_folder
from benchmarks.harness import in_own_process, new_parser, print_head, print_row
from ctspweb.demo.places import town_on
from solvers import get_kind
from solvers.commute import Tolerance
from tests.server import wait_for
from tests.stack import running_stack

TARGET_MINUTES, TARGET_MEGABYTES = 20, 6000
_ROLES = {"either": 0.88, "driver": 0.06, "rider": 0.06}
_SEATS = {2: 0.04, 3: 0.14, 4: 0.76, 5: 0.06}
_DEGREES_FROM_THE_STREET = 0.0002
_CARPOOL = get_kind("carpool")


def draw_roster(extract: Path, count: int) -> list[list[object]]:
    """The demo's sites and streets, with the hours of the problem generator. No two share a home."""
    random, rows = np.random.default_rng(1), []
    with tempfile.TemporaryDirectory() as cache:
        town = town_on(routing.load_network(extract, Path(cache)), random)
    for each in _CARPOOL.generate(count, 1).commuters:
        street = town.homes[random.integers(len(town.homes))][1]
        home = (street + random.uniform(-1, 1, 2) * _DEGREES_FROM_THE_STREET).round(6).tolist()
        site, point = town.sites[random.integers(len(town.sites))]
        hours = each.inbound.deadline - Tolerance.late, each.outbound.earliest_pickup + Tolerance.early
        role = random.choice(list(_ROLES), p=list(_ROLES.values()))
        seats = random.choice(list(_SEATS), p=list(_SEATS.values()))
        rows.append(
            [each.id, f"{each.id}@example.org", *home, site, *point, *map(clock_time, hours), role, seats]
        )
    return rows


@contextmanager
def step(stack: Any, label: str, totals: list[tuple[float, int]]) -> Iterator[None]:
    with peak_memory(stack) as peaks:
        start = time.perf_counter()
        yield
        seconds = time.perf_counter() - start
    longest = max((size for name, size in peaks.items() if "long" in name), default=0)
    print_row(label, f"{seconds:.0f}", f"{peaks.get('all', 0):,}", f"{longest:,}")
    totals.append((seconds, peaks.get("all", 0)))


def lose_a_driver(campus: CampusApi, solution: Any) -> Any:
    """Returns the revision that follows."""
    driver = max(solution["routes"], key=lambda route: len(route["stops"]))["stops"][0]["commuter"]
    (trip,) = campus.ask(f"trips/?date={campus.day}&commuter={driver}")["results"]
    campus.ask(f"trips/{trip['id']}/cancel/", "POST")

    def revised() -> Any:
        time.sleep(0.5)
        (plan,) = campus.ask(f"plans/?date={campus.day}&status=published")["results"]
        return plan if plan["revision"] > 1 else None

    return wait_for(revised)


def run(stack: Any, extract: Path, rows: list[list[object]], time_limit: int) -> list[tuple[float, int]]:
    campus, totals = CampusApi(stack), list[tuple[float, int]]()
    print_head("Step", "Seconds", "Peak MB in all", "Peak MB a planning worker")
    with step(stack, "Upload the road map", totals):
        campus.start("road-maps/", files={"extract": (extract.name, extract.read_bytes())})
    with step(stack, "Upload, preview and commit the roster", totals):
        campus.import_roster(rows)
    with step(stack, "Plan", totals):
        plan = campus.plan(time_limit)
    with step(stack, "Publish", totals):
        campus.ask(f"plans/{plan['id']}/publish/", "POST")
    solution = campus.ask(f"plans/{plan['id']}/solution/")
    with step(stack, "Afterwards: a driver cancels, until the plan is repaired", []):
        revision = lose_a_driver(campus, solution)
    problem, repaired = (campus.ask(f"plans/{revision['id']}/{file}/") for file in ("problem", "solution"))
    if violations := _CARPOOL.verify(_CARPOOL.parse(problem), repaired):
        sys.exit(violations[0])
    print(f"\n{plan['kpis']['commuters']:,} commuters. Bound: {solution['bound']}. After each round:")
    print(*solution["details"].get("parts", {}).get("rounds", [solution["objective"]]), sep="\n")
    return totals


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--commuters", type=int, default=20_000)
    parser.add_argument("--time-limit", type=int, default=300)
    parser.add_argument("--roads", type=Path, default=data_folder() / "roads" / "columbus.osm.pbf")
    parser.add_argument("--workers", type=int, default=2, help="that plan, each on one core")
    options = parser.parse_args()
    if not options.roads.exists():
        sys.exit(f"{options.roads} is missing. Set CTSP_TEST_DATA, or pass --roads.")
    rows = in_own_process(draw_roster, options.roads, options.commuters)
    cores = sorted(os.sched_getaffinity(0))
    with (
        tempfile.TemporaryDirectory() as folder,
        running_stack(Path(folder), cores={"worker-long": {cores[0]}}) as stack,
    ):
        for number in range(1, options.workers):
            stack.add(f"worker-long-{number}", like="worker-long", cores={cores[number % len(cores)]})
        seconds, sizes = zip(*run(stack, options.roads, rows, options.time_limit), strict=True)
    minutes = sum(seconds) / 60
    print(f"From upload to published plan: {minutes:.1f} minutes and {max(sizes):,} MB.")
    print(f"The targets are {TARGET_MINUTES} minutes and {TARGET_MEGABYTES:,} MB.")
    sys.exit(minutes > TARGET_MINUTES or max(sizes) > TARGET_MEGABYTES)


if __name__ == "__main__":
    main()
