"""The vanpool entry of the registry. A method, and numba with it, loads only when run or compiled."""

from importlib import import_module
from typing import Any

from solvers._core.budget import Budget
from solvers._core.kind import Kind, Method, Option
from solvers._core.result import Result
from solvers.vanpool._generator import generate
from solvers.vanpool._problem import VanpoolProblem, dump_problem, parse_problem
from solvers.vanpool._verifier import verify
from solvers.vanpool._vrplib import read_document

_READ_OPTIONS = (
    Option("capacity", "Seats", "vanpool: the seats of a van; default: the file's own"),
    Option("nodes", "Nodes", "vanpool: read only the first N nodes of a VRPLIB file, depots included"),
    Option(
        "round",
        "Rounding",
        "vanpool: how to round VRPLIB distances; default: tenth-down if it has time windows, else whole",
        choices=("whole", "tenth-down"),
    ),
)
_CUTS = Option(
    "cuts",
    "Cuts",
    "vanpool: subset-row (the default) tightens the bound once it is known. none stops there.",
    choices=("subset-row", "none"),
)


def _method(label: str, name: str, *options: Option) -> Method:
    def run(problem: VanpoolProblem, budget: Budget, seed: int, **chosen: Any) -> Result:
        return import_module("solvers.vanpool._methods").solve(name, problem, budget, seed, **chosen)

    return Method(label, run, lambda: import_module("solvers.vanpool._methods").warm_up(name), options)


KIND: Kind[VanpoolProblem] = Kind(
    name="vanpool",
    label="Vanpool",
    parse=parse_problem,
    dump=dump_problem,
    methods={
        "auto": _method("Automatic (recommended)", "auto"),
        "pulse": _method("Routes by pulse search", "pulse", _CUTS),
        "coloring": _method("Routes by random colouring", "coloring", _CUTS),
    },
    verify=verify,
    generate=generate,
    read_document=read_document,
    read_options=_READ_OPTIONS,
)
