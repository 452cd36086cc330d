"""The crews entry of the registry. A method loads, and numba with it, only when it is run or compiled."""

from importlib import import_module

from solvers._core.budget import Budget
from solvers._core.kind import Kind, Method
from solvers._core.result import Result
from solvers.crews._generator import generate
from solvers.crews._problem import CrewsProblem, dump_problem, parse_problem
from solvers.crews._verifier import verify


def _method(label: str, module: str) -> Method:
    """`module` has `solve(instance, start, budget, seed)`, which returns an `Outcome`."""

    def run(problem: CrewsProblem, budget: Budget, seed: int) -> Result:
        from solvers.crews._solving import solve

        return solve(problem, import_module(module).solve, budget, seed)

    def compile_kernels() -> None:
        from solvers.crews._solving import warm_up

        warm_up(import_module(module).solve)

    return Method(label, run, compile_kernels)


KIND: Kind[CrewsProblem] = Kind(
    name="crews",
    label="Crews",
    parse=parse_problem,
    dump=dump_problem,
    methods={
        "auto": _method("Automatic (recommended)", "solvers.crews._auto"),
        "mip": _method("Integer program (up to about 15 visits)", "solvers.crews._mip"),
        "approx": _method("Greedy coverage", "solvers.crews._approx"),
    },
    verify=verify,
    generate=generate,
)
