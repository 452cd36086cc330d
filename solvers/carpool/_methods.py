"""The carpool methods. Each loads, and numba with it, only when it is run or compiled."""

from importlib import import_module

from solvers._core.budget import Budget
from solvers._core.kind import Method, Option
from solvers._core.result import Result
from solvers.carpool._plan import build_result
from solvers.carpool._reasons import check_own_trips
from solvers.commute import CommuteProblem
from solvers.commute._size import check_size

# The two matrices of this many places take 5 GB.
_MOST_PLACES = 25_000
_CLUSTER_SIZE = Option(
    "cluster_size",
    "Neighbourhood size",
    "Split the commuters into neighbourhoods of at most this many and plan each apart. "
    "Nobody shares a car across a border, so the plan needs more cars. By default nothing is split.",
)
_FORBIDDEN_PATHS = Option(
    "forbidden_paths",
    "Routes whose waits break a ride limit",
    "enforced (the default) searches again without such a route. "
    "relaxed drops it only at the end, which is quicker and may give a weaker bound.",
    choices=("enforced", "relaxed"),
)


def _method(label: str, module: str, *options: Option) -> Method:
    """`module` has `solve(problem, budget, seed, **options)` and `compile_kernels()`."""

    def run(
        problem: CommuteProblem, budget: Budget, seed: int, cluster_size: int | None = None, **settings: str
    ) -> Result:
        def solve(part: CommuteProblem, share: Budget) -> Result:
            if all(commuter.role == "rider" for commuter in part.commuters):
                bound = {"unserved": len(part.commuters), "vehicles": 0, "metres": 0}
                return build_result(part, [], optimal=True, bound=bound)
            check_size(part, "one search", _MOST_PLACES, "Split it, as with --cluster-size 2000.")
            return import_module(module).solve(part, share, seed, **settings)

        check_own_trips(problem, problem.commuters)
        if cluster_size is None or cluster_size >= len(problem.commuters):
            return solve(problem, budget)
        from solvers.carpool._clusters import solve_in_clusters

        return solve_in_clusters(problem, budget, seed, cluster_size, solve)

    return Method(label, run, lambda: import_module(module).compile_kernels(), (*options, _CLUSTER_SIZE))


METHODS = {
    "auto": _method("Automatic (recommended)", "solvers.carpool._auto"),
    "enumerate": _method("List every route (exact, small groups)", "solvers.carpool._paper._enumerate"),
    "branch-and-price": _method(
        "Branch and price (exact, small groups)", "solvers.carpool._paper._branch_and_price"
    ),
    "root": _method("Root-node heuristic", "solvers.carpool._paper._root", _FORBIDDEN_PATHS),
}
