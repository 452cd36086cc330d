"""Vanpool bounds beside those of Yu's thesis, and plans beside PyVRP's, as Markdown tables.

python -m benchmarks.vanpool [--only bounds|plans|large] [--seconds S] [--peer-seconds S] [FILE ...]

Files are read from `$CTSP_TEST_DATA/vanpool`; a name may hold `*`. `vanpool_bounds.csv` has the bounds of the
thesis's tables 3.2 to 3.10.
"""

import argparse
import csv
import threading
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.data import data_folder
from benchmarks.harness import new_parser, print_head, print_row
from solvers import Budget, Document, Progress
from solvers._core.budget import available_cores
from solvers.vanpool import KIND, VanpoolProblem

BOUND_SECONDS = 120
LARGEST_BESIDE_PEER = 502
LARGE_RIDERS, LARGE_SEED = 2000, 1


def root_of(problem: VanpoolProblem, method: str, threads: int) -> Document:
    """The plan's details, from a run that is stopped at the stage after the relaxation."""
    done = threading.Event()

    def listen(progress: Progress) -> None:
        if progress.stage == "Tightening the bound":
            done.set()

    budget = Budget(BOUND_SECONDS, threads=threads, should_stop=done.is_set, on_progress=listen)
    return KIND.solve(problem, budget, method=method)["details"]


def agrees(bound: float, printed: str) -> bool:
    """The thesis prints seven digits at most, of which at most two are decimals."""
    decimals = min(2, 7 - len(printed.partition(".")[0]))
    return abs(bound - float(printed)) <= 0.5 * 10**-decimals + 1e-4


def bounds_table(paths: Sequence[Path], args: argparse.Namespace) -> None:
    with Path(__file__).with_name("vanpool_bounds.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    files = {path.stem: path for path in paths}
    for method in args.methods:
        KIND.method(method).compile()
        print_head("File", "Seats", "Sizes", "Equal to the thesis", f"Longest, {method}", "Differing")
        for (name, seats), group in groupby(rows, lambda row: (row["file"], int(row["seats"]))):
            if name not in files:
                continue
            sizes, differing, longest = list(group), [], 0.0
            for row in sizes:
                problem = KIND.read(files[name], capacity=seats, nodes=int(row["nodes"]))
                details = root_of(problem, method, args.threads)
                longest = max(longest, details.get("lp_seconds", BOUND_SECONDS))
                if not agrees(details.get("lp_bound", 0), row["bound"]):
                    differing.append(f"{row['nodes']} nodes: {details.get('lp_bound')}, not {row['bound']}")
            print_row(
                name, seats, len(sizes), len(sizes) - len(differing), f"{longest:.1f} s", "; ".join(differing)
            )


def peer_cost(problem: VanpoolProblem, seconds: float) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    depots, riders = len(problem.depots), len(problem.riders)
    places = list(map(problem.place_of, range(depots + riders)))
    metres: Any = problem.travel.matrices(places)[1].astype(np.int64)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in metres],
        clients=[pyvrp.Client(depots + rider, delivery=[1]) for rider in range(riders)],
        depots=list(map(pyvrp.Depot, range(depots))),
        vehicle_types=[
            pyvrp.VehicleType(riders, [problem.seats], start_depot=depot, end_depot=depot)
            for depot in range(depots)
        ],
        distance_matrices=[metres],
        duration_matrices=[np.zeros_like(metres)],
    )
    return pyvrp.solve(data, MaxRuntime(seconds), seed=1, display=False).cost() / problem.scale


def plans_table(problems: Sequence[tuple[str, VanpoolProblem]], args: argparse.Namespace) -> None:
    KIND.method("auto").compile()
    peer_seconds = args.seconds if args.peer_seconds is None else args.peer_seconds
    print_head("Problem", "Seats", "Seconds", "Cost", "Bound", "Above it", f"PyVRP, {peer_seconds:g} s")
    for name, problem in problems:
        plan = KIND.solve(problem, Budget(args.seconds, threads=args.threads), seed=args.seed)
        cost, bound = plan["objective"]["cost"], plan["bound"]["cost"]
        peer = f"{peer_cost(problem, peer_seconds):,.0f}" if peer_seconds else "not run"
        gap = f"{cost / bound - 1:.2%}" if bound else ""
        print_row(name, problem.seats, f"{plan['seconds']:.1f}", f"{cost:,}", f"{bound:,}", gap, peer)


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("files", nargs="*", default=["*"])
    parser.add_argument("--only", choices=("bounds", "plans", "large"))
    parser.add_argument("--methods", nargs="+", default=["pulse", "coloring"], help="for the bounds")
    parser.add_argument("--seats", type=int, nargs="+", help="default: 4 for the plans, 7 and 15 for large")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--peer-seconds", type=float, help="0 leaves PyVRP out")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=available_cores())
    args = parser.parse_args()
    paths = [path for name in args.files for path in sorted(data_folder().glob(f"vanpool/{name}.vrp"))]
    if not paths and args.only != "large":
        parser.error("no such file; set CTSP_TEST_DATA to the folder that holds vanpool/")
    if args.only in (None, "bounds"):
        bounds_table(paths, args)
    if args.only in (None, "plans"):
        x_files = [path for path in paths if path.stem.startswith("X-")]
        read = [
            (path.stem, KIND.read(path, capacity=seats)) for seats in args.seats or [4] for path in x_files
        ]
        plans_table([(name, each) for name, each in read if len(each.riders) < LARGEST_BESIDE_PEER], args)
    if args.only in (None, "large"):
        county, name = KIND.generate(LARGE_RIDERS, LARGE_SEED), f"{LARGE_RIDERS:,} riders"
        plans_table([(name, replace(county, seats=seats)) for seats in args.seats or [7, 15]], args)


if __name__ == "__main__":
    main()
