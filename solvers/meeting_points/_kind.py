"""The registry's entry. A method loads, and numba with it, only when it is run or compiled."""

from importlib import import_module

from solvers._core.budget import Budget
from solvers._core.kind import Kind, Method
from solvers._core.result import Result
from solvers.meeting_points._file import dump_problem, parse_problem
from solvers.meeting_points._generator import generate
from solvers.meeting_points._problem import MeetingProblem
from solvers.meeting_points._verifier import verify

_METHODS = "solvers.meeting_points._methods"


def _method(label: str, name: str) -> Method:
    def run(problem: MeetingProblem, budget: Budget, seed: int) -> Result:
        return import_module(_METHODS).solve(name, problem, budget, seed)

    return Method(label, run, lambda: import_module(_METHODS).compile_kernels())


KIND: Kind[MeetingProblem] = Kind(
    name="meeting-points",
    label="Meeting points",
    parse=parse_problem,
    dump=dump_problem,
    methods={
        name: _method(label, name)
        for name, label in (
            ("auto", "Automatic (recommended)"),
            ("enumerate", "List every route"),
            ("joint", "Choose routes and meeting points together"),
            ("sequential", "Choose routes, then meeting points"),
        )
    },
    verify=verify,
    generate=generate,
)
