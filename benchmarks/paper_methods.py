"""What the paper's carpool methods find and prove, beside the best known plans.

python -m benchmarks.paper_methods [--time-limit 120] [--methods enumerate,root] [PROBLEM ...]

Problems and `reference.csv` are read from `$CTSP_TEST_DATA/commute`. Exits 1 if a bound or a claim of
optimality contradicts the reference.
"""

import csv
import resource
import sys

from benchmarks.data import data_folder
from benchmarks.harness import new_parser, print_head, print_row
from solvers import Budget, Document
from solvers.carpool import KIND

OBJECTIVES = ("unserved", "vehicles", "metres")
NEIGHBOURHOODS = [*(f"city-100-{letter}" for letter in "abcdef"), "mixed-100", "roads-100"]


def cpu_seconds() -> float:
    """With that of finished child processes, in which HiGHS runs."""
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def contradicts(plan: Document, known: dict[str, int]) -> bool:
    """A bound speaks of plans that are no worse than this one in the objectives before it."""
    for key in OBJECTIVES:
        if plan["bound"].get(key, 0) > known[key]:
            return True
        if known[key] > plan["objective"][key]:
            break
    return False


def main() -> int:
    parser = new_parser(__doc__)
    parser.add_argument("problems", nargs="*", default=NEIGHBOURHOODS)
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--methods", default="enumerate,branch-and-price,root")
    arguments = parser.parse_args()
    folder = data_folder() / "commute"
    if not folder.is_dir():
        parser.error("set CTSP_TEST_DATA to the folder that holds commute/")
    with (folder / "reference.csv").open(encoding="utf-8") as file:
        reference = {
            row["problem"]: {key: int(row[key]) for key in OBJECTIVES} for row in csv.DictReader(file)
        }

    print_head("Problem", "Method", "Unserved, cars, metres", "Bound", "Best known", "Seconds", "CPU seconds")
    wrong = False
    for method in arguments.methods.split(","):
        KIND.method(method).compile()
        for name in arguments.problems:
            problem, before = KIND.read(folder / f"{name}.json"), cpu_seconds()
            plan = KIND.solve(problem, Budget(arguments.time_limit), method=method)
            wrong |= contradicts(plan, reference[name])
            found, bound, known = (
                " / ".join(map(str, figures.values()))
                for figures in (plan["objective"], plan["bound"], reference[name])
            )
            times = f"{plan['seconds']:.1f}", f"{cpu_seconds() - before:.1f}"
            bound = "optimal" if plan["status"] == "optimal" else bound
            print_row(name, method, found, bound, known, *times)
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())
