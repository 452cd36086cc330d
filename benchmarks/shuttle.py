"""Shuttle and dial-a-ride plans beside OR-Tools routing, as Markdown tables.

python -m benchmarks.shuttle [--seconds S] [--peer-seconds S] [--method M] [--threads N] [PROBLEM ...]

Problems are read from `$CTSP_TEST_DATA/commute` and `$CTSP_TEST_DATA/dial-a-ride`; a name may hold `*`.
A city's plan is then repaired after a few changes.
Each run has a process of its own, since OR-Tools and highspy bring different builds of HiGHS.
"""

import argparse
import csv
import statistics
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.data import data_folder
from benchmarks.harness import in_own_process, new_parser, peak_megabytes, print_head, print_row, solve_warm
from solvers import Document, MatrixTravel, get_kind
from solvers._core.budget import available_cores
from solvers.shuttle import repair

NEIGHBOURHOODS = ("city-100-a", "city-100-b", "city-100-c", "rural-100")
DIAL_A_RIDE_SECONDS, PEER_SECONDS = 30, 60
# OR-Tools holds the stops' matrices as Python lists first.
LARGEST_FOR_PEER = 500


def kind_of(path: Path) -> str:
    return "shuttle" if path.suffix == ".json" else "dial-a-ride"


def run_ours(path: Path, seconds: float, method: str, threads: int) -> Document:
    kind = get_kind(kind_of(path))
    return solve_warm(kind, kind.read(path), method, seconds, threads) | {"megabytes": peak_megabytes()}


def run_peer(path: Path, seconds: float) -> tuple[int, float] | str:
    """Vehicles and distance, or why there are none."""
    from benchmarks.routing_peer import solve
    from solvers.dial_a_ride import _instance as dial_a_ride
    from solvers.shuttle import _instance as shuttle

    problem = get_kind(kind_of(path)).read(path)
    if kind_of(path) == "shuttle":
        instance, unit = shuttle.build_instance(problem, [problem.fleet.depot], True)[0], 0.001
    else:
        instance, unit = dial_a_ride.build_instance(problem), problem.tick
    if not seconds or instance.requests > LARGEST_FOR_PEER:
        return "not run"
    routes = solve(instance, seconds)
    left_out, _, distance = instance.rank(routes)
    return "no plan" if left_out else (len(routes), distance * unit)


def shuttle_table(paths: Sequence[Path], args: argparse.Namespace) -> None:
    peer_seconds = PEER_SECONDS if args.peer_seconds is None else args.peer_seconds
    print_head("Problem", "Seconds", "Vehicles", "Bound", "km", "MB", f"OR-Tools, {peer_seconds:g} s")
    cities = {}
    for path in paths:
        peer = in_own_process(run_peer, path, peer_seconds)
        theirs = peer if isinstance(peer, str) else f"{peer[0]} vehicles, {peer[1]:,.0f} km"
        for seconds in [args.seconds] if args.seconds else [10, 60] if path.stem in NEIGHBOURHOODS else [120]:
            plan = in_own_process(run_ours, path, seconds, args.method, args.threads)
            vehicles, kilometres = plan["objective"]["vehicles"], plan["objective"]["metres"] / 1000
            figures = vehicles, plan["bound"]["vehicles"], f"{kilometres:,.0f}", plan["megabytes"]
            print_row(path.stem, f"{plan['seconds']:.0f}", *figures, theirs)
        if path.stem.startswith("city") and path.stem not in NEIGHBOURHOODS:
            cities[path] = plan
    for path, plan in cities.items():
        repair_table(path, plan)


def repair_table(path: Path, plan: Document) -> None:
    """On a matrix, as in the app. The fleet has no vehicle to spare unless the change says so."""
    planned = get_kind("shuttle").read(path)
    planned = replace(planned, travel=MatrixTravel(*planned.travel.matrices()))
    people, size = planned.commuters, len(plan["routes"])
    twins = tuple(replace(each, id=f"twin of {each.id}") for each in people[:10])
    changes = [
        ("Someone cancels", people[1:], size, ()),
        ("Someone books", people + twins[:1], size, ()),
        ("Ten people book", people + twins, size, ()),
        ("A vehicle drops out, with a spare", people, size, (1,)),
        ("A vehicle drops out, with none", people, size - 1, (1,)),
    ]
    print_head(f"Repair of {path.stem}", "Seconds", "People affected", "Left out")
    for label, commuters, vehicles, withdrawn in changes:
        asked = replace(planned, commuters=commuters, fleet=replace(planned.fleet, size=vehicles))
        started = time.perf_counter()
        revision = repair(asked, planned, plan, out_of_service=withdrawn)
        affected = len({change.commuter for change in revision.changes})
        print_row(label, f"{time.perf_counter() - started:.2f}", affected, len(revision.plan["unserved"]))


def dial_a_ride_table(paths: Sequence[Path], args: argparse.Namespace) -> None:
    with (paths[0].parent / "optimal.csv").open(encoding="utf-8") as file:
        optima = {row["instance"]: float(row["optimal"]) for row in csv.DictReader(file)}
    seconds = args.seconds or DIAL_A_RIDE_SECONDS
    peer_seconds = seconds if args.peer_seconds is None else args.peer_seconds
    print_head("Problem", "Seconds", "Optimum", "Above it", f"OR-Tools, {peer_seconds:g} s")
    results = []
    for path in paths:
        plan = in_own_process(run_ours, path, seconds, args.method, args.threads)
        peer = in_own_process(run_peer, path, peer_seconds)
        costs = [
            "no plan" if plan["unserved"] else plan["objective"]["cost"],
            peer if isinstance(peer, str) else peer[1],
        ]
        results.append(
            [cost if isinstance(cost, str) else round(cost, 2) / optima[path.stem] - 1 for cost in costs]
        )
        gaps = (gap if isinstance(gap, str) else f"{gap:.2%}" for gap in results[-1])
        print_row(path.stem, f"{plan['seconds']:.0f}", optima[path.stem], *gaps)
    print_row("Mean", "", "", *map(mean_gap, zip(*results, strict=True)))


def mean_gap(gaps: Sequence[float | str]) -> str:
    solved = [gap for gap in gaps if not isinstance(gap, str)]
    return f"{statistics.mean(solved):.2%} on {len(solved)} of {len(gaps)}" if solved else ""


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("problems", nargs="*", default=[*NEIGHBOURHOODS, "city-2200", "[ab][0-9]-*"])
    parser.add_argument(
        "--seconds", type=float, help="default: 10 and 60 a neighbourhood, 120 a city, else 30"
    )
    parser.add_argument("--peer-seconds", type=float, help="0 leaves OR-Tools out")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--threads", type=int, default=available_cores())
    args = parser.parse_args()
    root = data_folder()
    shuttles = [path for name in args.problems for path in sorted(root.glob(f"commute/{name}.json"))]
    others = [path for name in args.problems for path in sorted(root.glob(f"dial-a-ride/{name}.txt"))]
    if not shuttles and not others:
        parser.error("no such problem; set CTSP_TEST_DATA to the folder that holds commute/ and dial-a-ride/")
    if shuttles:
        shuttle_table(shuttles, args)
    if others:
        dial_a_ride_table(others, args)


if __name__ == "__main__":
    main()
