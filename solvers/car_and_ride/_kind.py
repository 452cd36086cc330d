"""The car-and-ride entry of the registry. A method, and numba with it, loads only when run or compiled."""

from importlib import import_module

from solvers._core.budget import Budget
from solvers._core.kind import Kind, Method
from solvers._core.result import Result
from solvers.car_and_ride._generator import generate
from solvers.car_and_ride._problem import CarAndRideProblem, dump_problem, parse_problem
from solvers.car_and_ride._verifier import verify


def _method(label: str, package: str, function: str) -> Method:
    def run(problem: CarAndRideProblem, budget: Budget, seed: int) -> Result:
        return getattr(import_module(f"solvers.car_and_ride.{package}"), function)(problem, budget, seed)

    def compile_kernels() -> None:
        import_module(f"solvers.car_and_ride.{package}")
        import_module("solvers.car_and_ride._warm_up").compile_kernels()

    return Method(label, run, compile_kernels)


KIND: Kind[CarAndRideProblem] = Kind(
    name="car-and-ride",
    label="Pool cars and rides",
    parse=parse_problem,
    dump=dump_problem,
    methods={
        "auto": _method("Automatic (recommended)", "_auto", "solve"),
        "two-phase": _method("Rentals, then rides, for usual driving times", "_paper", "two_phase"),
        "l-shaped": _method("Rentals, then rides, with cuts by driver", "_paper", "l_shaped"),
        "benders": _method("Rentals, then rides, with cuts by scenario", "_paper", "benders"),
    },
    verify=verify,
    generate=generate,
)
