"""Runs a method by its name."""

from collections.abc import Callable
from functools import partial
from typing import Any

from solvers._core.budget import Budget
from solvers._core.errors import ProblemError
from solvers._core.result import Result
from solvers.vanpool import _auto, _thesis
from solvers.vanpool._generator import generate
from solvers.vanpool._master import MOST_ROWS
from solvers.vanpool._problem import VanpoolProblem
from solvers.vanpool._search import Search

_RUNS: dict[str, Callable[..., None]] = {
    "auto": _auto.run,
    "pulse": partial(_thesis.run, colours=False),
    "coloring": partial(_thesis.run, colours=True),
}


def solve(method: str, problem: VanpoolProblem, budget: Budget, seed: int, **options: Any) -> Result:
    if not problem.riders:
        return Result({"cost": 0}, {"routes": []}, True, {"cost": 0}, {"lp_bound": 0.0, "vans": 0})
    if method != "auto" and len(problem.riders) > MOST_ROWS:
        raise ProblemError(f"riders: {method} takes {MOST_ROWS:,}, not {len(problem.riders):,}; use auto")
    search = Search(problem, budget, seed)
    _RUNS[method](search, **options)
    return search.result()


def warm_up(method: str) -> None:
    """Only `coloring` has a kernel that `pulse` lacks."""
    for each in {"pulse", method} - {"auto"}:
        solve(each, generate(3, 0), Budget(iterations=1, threads=1), 0)
