"""Meeting points: `auto` beside the paper's three methods, and what a ten-minute walk saves.

python -m benchmarks.meeting_points [--seeds N] [--size N] [--seconds S] [--peer-seconds S] [--downtown SHARE]
"""

import argparse
import statistics
from collections.abc import Sequence
from dataclasses import replace

from benchmarks.harness import new_parser, print_head, print_row
from solvers import Budget, Document
from solvers.meeting_points import KIND, MeetingProblem
from solvers.meeting_points._generator import generate

PEERS = ("enumerate", "joint", "sequential")
PAPER_SAVING = 0.18


def rank(plan: Document) -> tuple[int, int]:
    return plan["objective"]["unserved"], plan["objective"]["seconds"]


def cell(plan: Document) -> str:
    unserved, seconds = rank(plan)
    return f"{unserved}; {seconds:,} ({plan['seconds']:.1f} s{', proved' * (plan['status'] == 'optimal')})"


def methods_table(problems: Sequence[MeetingProblem], args: argparse.Namespace) -> list[Document]:
    """Each cell has the unserved riders, the seconds of driving, and the time that the run took."""
    peers, plans = PEERS if args.peer_seconds else (), []
    print_head("Seed", "auto", *peers, "auto is never worse")
    for seed, problem in enumerate(problems, 1):
        plans.append(ours := KIND.solve(problem, Budget(args.seconds)))
        theirs = [KIND.solve(problem, Budget(args.peer_seconds), method=method) for method in peers]
        never_worse = all(rank(ours) <= rank(plan) for plan in theirs)
        print_row(seed, *map(cell, (ours, *theirs)), ("yes" if never_worse else "NO") if peers else "")
    return plans


def walking_table(problems: Sequence[MeetingProblem], plans: Sequence[Document], seconds: float) -> None:
    """A plan that serves more drives more, so the saving is for the riders who are served without walking."""
    print_head("Seed", "Served at doors", "Served with walks", "Driving saved", "The paper's measure")
    rows = []
    for seed, (problem, plan) in enumerate(zip(problems, plans, strict=True), 1):
        at_doors = KIND.solve(problem.at_doors(), Budget(seconds))
        unserved = {entry["commuter"] for entry in at_doors["unserved"]}
        same = replace(problem, riders=tuple(rider for rider in problem.riders if rider.id not in unserved))
        ratio = rank(KIND.solve(same, Budget(seconds)))[1] / rank(at_doors)[1]
        rows.append((len(same.riders), len(problem.riders) - rank(plan)[0], 1 - ratio, 1 / ratio - 1))
        print_row(seed, *rows[-1][:2], *(f"{share:.1%}" for share in rows[-1][2:]))
    served, walking, saved, longer = map(statistics.mean, zip(*rows, strict=True))
    print_row(
        "Mean", f"{served:.1f}", f"{walking:.1f}", f"{saved:.1%}", f"{longer:.1%} (paper: {PAPER_SAVING:.0%})"
    )


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--size", type=int, default=150, help="people, of whom a third drive")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--peer-seconds", type=float, default=5, help="0 leaves the paper's methods out")
    parser.add_argument(
        "--downtown", type=float, default=0.5, help="the share of trip ends that lie downtown"
    )
    args = parser.parse_args()
    KIND.method("auto").compile()
    problems = [generate(args.size, seed, args.downtown) for seed in range(1, args.seeds + 1)]
    walking_table(problems, methods_table(problems, args), args.seconds)


if __name__ == "__main__":
    main()
