"""The business-day entry of the registry. A method, and numba or Pyomo with it, loads only when needed."""

from dataclasses import replace
from importlib import import_module

from solvers._core.budget import Budget
from solvers._core.kind import Kind, Method
from solvers._core.result import Result
from solvers.business_day._files import dump_problem, parse_problem
from solvers.business_day._generator import generate
from solvers.business_day._network import Network
from solvers.business_day._plan import all_alone, result_of
from solvers.business_day._problem import BusinessDayProblem
from solvers.business_day._verifier import verify

# Kept back for writing the plan and checking it.
_SECONDS_A_MOVE = 3.5e-5


def _method(label: str, module: str) -> Method:
    """`module` has `solve(network, start, budget, seed)`, and `compile_kernels()` if it has any."""

    def run(problem: BusinessDayProblem, budget: Budget, seed: int) -> Result:
        network = Network(problem)
        start = all_alone(network)
        if not problem.commuters:
            return result_of(network, start.with_bound(0), start)
        budget = replace(budget, seconds=budget.seconds - _SECONDS_A_MOVE * sum(map(len, start.timetable)))
        budget = budget.keeping_as(lambda outcome: result_of(network, outcome, start))
        return result_of(network, import_module(module).solve(network, start, budget, seed), start)

    return Method(label, run, lambda: getattr(import_module(module), "compile_kernels", lambda: None)())


KIND: Kind[BusinessDayProblem] = Kind(
    name="business-day",
    label="Business day",
    parse=parse_problem,
    dump=dump_problem,
    methods={
        "auto": _method("Automatic (recommended)", "solvers.business_day._auto"),
        "ilp": _method("Exact model", "solvers.business_day._ilp"),
        "greedy": _method("Quick savings heuristic", "solvers.business_day._greedy"),
    },
    verify=verify,
    generate=generate,
)
