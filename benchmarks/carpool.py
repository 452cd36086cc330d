"""Carpool `auto` beside OR-Tools CP-SAT and the paper's recipe, from 100 to 9,000 commuters.

python -m benchmarks.carpool [PROBLEM ...] [--peer-seconds S] [--auto-seconds S] [--solvers auto,cp-sat]

A problem is a name in `$CTSP_TEST_DATA/commute`, a file, or a number of commuters to generate. A name that is
not found there is replaced by a generated problem of its size. `auto` runs twice: for a tenth of the peers'
time, and for its own limit. Each run has a process to itself, and the clock starts with the kernels loaded.
The default run takes under 25 minutes.
"""

import argparse
import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.carpool_peers import PEERS, NoPlanError
from benchmarks.data import data_folder
from benchmarks.harness import new_parser, peak_megabytes, print_head, print_row
from solvers import Budget
from solvers.carpool import KIND
from solvers.commute import CommuteProblem

PROBLEMS = ("city-100-a", "roads-100", "city-400-a", "city-2200", "county-9000")
# For problems of up to so many commuters: the peers' seconds, and auto's own.
SECONDS = ((1000, 60, 30), (5000, 100, 60), (sys.maxsize, 60, 600))
# A run that has not answered by this multiple of its limit, plus the time to start, is ended.
OVERRUN, START_SECONDS = 1.1, 8


@dataclass(frozen=True)
class Outcome:
    """A plan's summary, or why there is none."""

    plan: dict[str, Any] | None = None
    failure: str = ""

    @property
    def rank(self) -> tuple[float, ...]:
        return tuple(self.plan["objective"].values()) if self.plan else (float("inf"),)

    def cells(self) -> list[str]:
        if self.plan is None:
            return [self.failure, *["-"] * 5]
        objective, bound = self.plan["objective"], self.plan["bound"].get("vehicles")
        unserved = f" ({objective['unserved']} unserved)" if objective["unserved"] else ""
        return [
            f"{objective['vehicles']:,}{unserved}",
            f"{objective['metres']:,}",
            "-" if bound is None else f"{bound:,}",
            "yes" if self.plan["status"] == "optimal" else "no",
            f"{self.plan['seconds']:.1f}",
            f"{self.plan['megabytes']:,}",
        ]


def find_problem(name: str) -> str:
    """A file's path, or a number of commuters to generate."""
    for path in (Path(name), data_folder() / "commute" / f"{name}.json"):
        if path.is_file():
            return str(path.resolve())
    if size := re.search(r"\d+", name):
        return size[0]
    raise SystemExit(f"{name}: no such problem, and no size in its name")


def load_problem(source: str) -> CommuteProblem:
    return KIND.generate(int(source), 1) if source.isdigit() else KIND.read(Path(source))


def solve_here(solver: str, source: str, seconds: float) -> dict[str, Any]:
    problem = load_problem(source)
    solve = KIND.method("auto").run if solver == "auto" else PEERS[solver]
    if solver == "auto":
        KIND.method("auto").compile()
    else:
        solve(KIND.generate(6, 0), Budget(), 0)
    budget = Budget(seconds)
    try:
        plan = KIND.plan_file(problem, solve(problem, budget, 0), solver, budget.elapsed)
    except NoPlanError as error:
        return {"failure": str(error)}
    summary = {key: plan[key] for key in ("objective", "bound", "status")}
    return {"plan": {**summary, "seconds": budget.elapsed, "megabytes": peak_megabytes()}}


def solve_apart(solver: str, source: str, seconds: float) -> Outcome:
    command = [sys.executable, "-m", "benchmarks.carpool", "--one", solver, source, str(seconds)]
    limit = None if solver == "auto" else OVERRUN * seconds + START_SECONDS
    try:
        run = subprocess.run(command, stdout=subprocess.PIPE, timeout=limit, cwd=Path(__file__).parents[1])
    except subprocess.TimeoutExpired:
        return Outcome(failure="no plan in time")
    if run.returncode:
        return Outcome(failure=f"failed with status {run.returncode}")
    return Outcome(**json.loads(run.stdout))


def compare(name: str, arguments: argparse.Namespace) -> list[str]:
    """Prints a row a run. Returns the peers that beat `auto` when it had a tenth of their time."""
    source = find_problem(name)
    size = len(load_problem(source).commuters)
    label = f"generated-{source}" if source.isdigit() else Path(source).stem
    peer_seconds, auto_seconds = next(limits for most, *limits in SECONDS if size <= most)
    peer_seconds, auto_seconds = (
        arguments.peer_seconds or peer_seconds,
        arguments.auto_seconds or auto_seconds,
    )
    runs = [*((peer, peer_seconds) for peer in PEERS), ("auto", peer_seconds / 10), ("auto", auto_seconds)]
    outcomes = {}
    for solver, seconds in dict.fromkeys(runs):
        if solver in arguments.solvers.split(","):
            outcome = outcomes[solver, seconds] = solve_apart(solver, source, seconds)
            print_row(label, solver, f"{seconds:g}", *outcome.cells())
    quick = outcomes.get(("auto", peer_seconds / 10))
    peers = {solver: outcome for (solver, _), outcome in outcomes.items() if solver in PEERS}
    return [f"{peer} on {label}" for peer, outcome in peers.items() if quick and outcome.rank < quick.rank]


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("problems", nargs="*", default=PROBLEMS)
    parser.add_argument("--peer-seconds", type=float, help="the peers' time limit (default: by size)")
    parser.add_argument("--auto-seconds", type=float, help="auto's own time limit (default: by size)")
    parser.add_argument("--solvers", default=",".join(["auto", *PEERS]), help="default: %(default)s")
    parser.add_argument("--one", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        solver, source, seconds = arguments.one
        print(json.dumps(solve_here(solver, source, float(seconds))))
        return
    if unknown := set(arguments.solvers.split(",")) - {"auto", *PEERS}:
        parser.error(f"--solvers: there is no {', '.join(sorted(unknown))}")
    # Compiles the kernels for every run.
    solve_apart("auto", "10", 10)
    print_head(
        "Problem", "Solver", "Limit (s)", "Cars", "Metres", "Bound on cars", "Proved", "Seconds", "Peak MB"
    )
    beaten = [peer for name in arguments.problems for peer in compare(name, arguments)]
    print(f"\nPeers that beat auto when it had a tenth of their time: {', '.join(beaten) or 'none'}.")


if __name__ == "__main__":
    main()
