"""The shuttle entry of the registry. A method loads, and numba with it, only when it is run or compiled."""

from importlib import import_module
from typing import Any

from solvers._core.budget import Budget
from solvers._core.kind import Kind, Method, Option
from solvers._core.result import Result
from solvers.carpool import KIND as CARPOOL
from solvers.commute import CommuteProblem, dump_problem, parse_problem
from solvers.commute._size import check_size
from solvers.shuttle._verifier import fleet_of, verify

# The two matrices of this many places take 2 GB.
_MOST_PLACES = 16_000
_OPTIONS = (
    Option(
        "objective",
        "What to save",
        "vehicles (the default) finds the fewest vehicles, then the least distance. "
        "distance finds the least distance, with as many vehicles as that takes.",
        choices=("vehicles", "distance"),
    ),
    Option(
        "depots",
        "Where vehicles are kept",
        "central (the default) keeps all at the fleet's depot. local has a depot in each neighbourhood.",
        choices=("central", "local"),
    ),
    Option(
        "cluster_size",
        "Neighbourhood size",
        "Split the commuters into neighbourhoods of at most this many and plan each apart. "
        "No vehicle crosses a border, so the plan needs more of them.",
    ),
)


def _parse(document: Any) -> CommuteProblem:
    problem = parse_problem(document)
    fleet_of(problem)
    return problem


def _method(label: str, module: str, *, splits: bool) -> Method:
    """`module` has `solve(instance, budget, seed, report)`. One that `splits` cannot plan a whole city."""

    def run(problem: CommuteProblem, budget: Budget, seed: int, **options: Any) -> Result:
        from solvers.shuttle._solving import Planner

        check_size(problem, "a shuttle plan", _MOST_PLACES, "Plan fewer people at once.")
        return Planner(import_module(module).solve, splits, seed, **options).solve(problem, budget)

    return Method(label, run, lambda: import_module("solvers._fleet.warm_up").compile_kernels(), _OPTIONS)


KIND: Kind[CommuteProblem] = Kind(
    name="shuttle",
    label="Shuttle",
    parse=_parse,
    dump=dump_problem,
    methods={
        "auto": _method("Automatic (recommended)", "solvers._fleet.auto", splits=False),
        "mini-routes": _method("Chained mini routes", "solvers.shuttle._mini_routes", splits=True),
        "full-routes": _method("Whole routes as columns", "solvers._fleet.full_routes", splits=True),
    },
    verify=verify,
    # The two papers study the same campus.
    generate=CARPOOL.generate,
)
