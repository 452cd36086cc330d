"""The carshare entry of the registry. Pyomo loads only when a method is run or compiled."""

from dataclasses import replace
from importlib import import_module

from solvers._core.budget import Budget
from solvers._core.errors import ProblemError
from solvers._core.kind import Kind, Method, Option
from solvers._core.result import Result
from solvers.carshare._generator import generate
from solvers.carshare._plan_file import to_result
from solvers.carshare._problem import CarshareProblem, dump_problem, parse_problem
from solvers.carshare._verifier import verify

_GAPS = {"rough": 0.01, "close": 0.001, "exact": 0.0}
_PRECISION = Option(
    "precision",
    "When to stop",
    "close (the default) stops once no fleet can earn a thousandth more, and rough at a hundredth. "
    "exact goes on to the best fleet.",
    choices=tuple(_GAPS),
)


def _auto(problem: CarshareProblem, budget: Budget, seed: int, precision: str = "close") -> Result:
    from solvers.carshare._search import Search

    budget = budget.keeping_as(lambda so_far: to_result(so_far[0], so_far[1], optimal=False))
    search = Search(problem, budget, seed, _GAPS[precision])
    search.run()
    return to_result(search.best, search.bound, search.is_optimal)


def _profit(problem: CarshareProblem, budget: Budget, seed: int, **options: str) -> Result:
    if problem.first_come:
        raise ProblemError("first_come: the method profit may turn people away; choose auto or first-come")
    return _auto(problem, budget, seed, **options)


def _first_come(problem: CarshareProblem, budget: Budget, seed: int, **options: str) -> Result:
    return _auto(replace(problem, first_come=True), budget, seed, **options)


def _load() -> None:
    import_module("solvers.carshare._search")


KIND: Kind[CarshareProblem] = Kind(
    name="carshare",
    label="Pool cars",
    parse=parse_problem,
    dump=dump_problem,
    methods={
        "auto": Method("Automatic (recommended)", _auto, _load, (_PRECISION,)),
        "profit": Method("Most profit, even by turning people away", _profit, _load, (_PRECISION,)),
        "first-come": Method("First come, first served", _first_come, _load, (_PRECISION,)),
    },
    verify=verify,
    generate=generate,
)
