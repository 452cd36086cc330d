"""The method `branch-and-price` (section 6).

The paper blends cars and metres with a huge weight. Here each objective has its own tree, in turn and over
the same columns, which ranks plans alike and keeps the numbers small enough for a proof to the metre.
"""

from collections import Counter

from solvers._core.budget import Budget
from solvers._core.result import Result
from solvers.carpool._kernels.arrays import Arrays
from solvers.carpool._kernels.pool import RoutePool
from solvers.carpool._paper._generation import Generator
from solvers.carpool._paper._incumbent import Incumbent
from solvers.carpool._paper._master import Master
from solvers.carpool._paper._pricer import Pricer
from solvers.carpool._paper._start import Answer, compile_with, run_search
from solvers.carpool._paper._tree import Tree
from solvers.commute import CommuteProblem

# Each objective's share of the time that is left, and its stage in the user's words.
_STAGES = {
    "unserved": (0.4, "Seating as many riders as possible"),
    "vehicles": (0.75, "Searching for the fewest cars"),
    "metres": (1.0, "Searching for the shortest routes"),
}


def solve(problem: CommuteProblem, budget: Budget, seed: int) -> Result:
    return run_search(problem, budget, _search)


def _search(arrays: Arrays, plan: RoutePool, budget: Budget) -> Answer:
    incumbent = Incumbent(arrays, plan)
    master, pricer = Master(arrays, incumbent.first_columns()), Pricer(arrays)
    generator = Generator(master, pricer)
    counts = Counter(nodes=0, driver_branchings=0, edge_branchings=0)
    bound: dict[str, int] = {}

    def note(value: int) -> None:
        if arrays.prunes_safely:
            bound[master.goal] = value
        budget.report(_STAGES[master.goal][1], incumbent.objective, bound)
        budget.keep(incumbent.routes)

    for goal, (share, _) in _STAGES.items():
        if budget.expired:
            break
        master.aim_at(goal)
        Tree(generator, incumbent, counts, budget.stage(share)).search(note)
        # For cars the lower limit is cut (37): their number, rounded up.
        master.limit(goal, bound.get(goal, 0), incumbent.objective[goal])
    details = {
        **counts,
        "pricing_rounds": generator.rounds,
        "columns": len(master.columns),
        "forbidden_paths": sum(map(len, pricer.forbidden)),
    }
    return Answer(incumbent.routes, bound, details)


def compile_kernels() -> None:
    compile_with(solve)
