"""A kind of problem: all that the command line, the job runner and the API need to know of it."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from solvers._core.budget import Budget
from solvers._core.errors import InvalidPlanError, ProblemError
from solvers._core.fields import FILE_VERSION, Field, read_json
from solvers._core.legs import LegTravel
from solvers._core.result import Document, Result

Problem = TypeVar("Problem")


@dataclass(frozen=True)
class Option:
    """A setting of a method or a reader: one of `choices`, if any, else a whole number from `least` up."""

    name: str
    label: str
    help: str
    choices: tuple[str, ...] = ()
    least: int = 1

    def clean(self, value: Any) -> int | str:
        given = Field(value, self.name)
        return given.choice(self.choices) if self.choices else given.whole(self.least)


def _cleaned(given: Mapping[str, Any], options: tuple[Option, ...], owner: str) -> dict[str, int | str]:
    known = {option.name: option for option in options}
    for name in given:
        if name not in known:
            raise ProblemError(f"{name}: {owner} has no such setting")
    return {name: known[name].clean(value) for name, value in given.items()}


@dataclass(frozen=True)
class Method:
    """`run(problem, budget, seed, **options)` solves; `compile()` builds or loads the kernels it needs."""

    label: str
    run: Callable[..., Result]
    compile: Callable[[], None]
    options: tuple[Option, ...] = ()


@dataclass(frozen=True)
class Kind(Generic[Problem]):
    """`verify(problem, plan)` lists a plan file's violations; `generate(size, seed)` draws a problem.

    `parse` and `dump` deal in a problem's document, which is JSON unless `read_document` and
    `document_text` say otherwise. `read_document` takes the `read_options` that are given as keywords.
    """

    name: str
    label: str
    parse: Callable[[Any], Problem]
    dump: Callable[[Problem], Any]
    methods: Mapping[str, Method]
    verify: Callable[[Problem, Any], list[str]]
    generate: Callable[[int, int], Problem]
    read_document: Callable[..., Any] = read_json
    document_text: Callable[[Any], str] = json.dumps
    read_options: tuple[Option, ...] = ()

    def read(self, path: Path, **options: Any) -> Problem:
        return self.parse(self.read_document(path, **self.clean_read_options(options)))

    def clean_read_options(self, options: Mapping[str, Any]) -> dict[str, int | str]:
        return _cleaned(options, self.read_options, f"a {self.name} problem")

    def method(self, name: str) -> Method:
        if name not in self.methods:
            raise ProblemError(f"method: {self.name} has {', '.join(self.methods)}, not {name!r}")
        return self.methods[name]

    def clean_options(self, method: str, options: Mapping[str, Any]) -> dict[str, int | str]:
        return _cleaned(options, self.method(method).options, f"the method {method}")

    def solve(
        self, problem: Problem, budget: Budget, *, method: str = "auto", seed: int = 0, **options: Any
    ) -> Document:
        """Return a plan file that the verifier has accepted."""
        if isinstance(getattr(problem, "travel", None), LegTravel):
            raise ProblemError("travel.model: a list of legs serves to check a plan, not to search for one")

        def so_far(result: Result) -> Document:
            return self.plan_file(problem, replace(result, optimal=False), method, budget.elapsed)

        run, cleaned = self.method(method).run, self.clean_options(method, options)
        result = run(problem, budget.keeping_as(so_far), seed, **cleaned)
        return self.plan_file(problem, result, method, budget.elapsed)

    def plan_file(self, problem: Problem, result: Result, method: str, seconds: float) -> Document:
        """Write a result as a plan file, or raise `InvalidPlanError`."""
        plan = {
            "version": FILE_VERSION,
            "kind": self.name,
            "method": method,
            "status": "optimal" if result.optimal else "feasible",
            "seconds": round(seconds, 2),
            "objective": dict(result.objective),
            "bound": dict(result.bound),
            "details": dict(result.details),
            **result.body,
        }
        if violations := self.verify(problem, plan):
            raise InvalidPlanError(violations)
        return plan
