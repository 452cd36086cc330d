"""What `plan`, `solve` and `check` share: the solver's flags, its clock, and progress on standard error."""

import argparse
import json
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ctspweb.cli.console import add_output, blaming, positive_seconds, say, whole_number, write_result
from solvers import Budget, Document, Kind, Option, ProblemError, Progress

LARGEST_SEED = 2**32 - 1
DEFAULT_SECONDS = 60
_SECONDS_BETWEEN_LINES = 5
# Loading compiled kernels takes less than this, and counts against the time limit. Compiling does not.
_LONGEST_KERNEL_LOAD = 4


def _options(kinds: Sequence[Kind[Any]]) -> dict[str, Option]:
    methods = (method for kind in kinds for method in kind.methods.values())
    return {option.name: option for method in methods for option in method.options}


def _add_flags(parser: argparse.ArgumentParser, options: Iterable[Option]) -> None:
    for option in options:
        shape: dict[str, Any] = {"type": whole_number(option.least, 10**8), "metavar": "N"}
        if option.choices:
            shape = {"choices": option.choices}
        parser.add_argument(
            "--" + option.name.replace("_", "-"), help=option.help.replace("%", "%%"), **shape
        )


def _given(args: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def add_read_arguments(parser: argparse.ArgumentParser, kinds: Sequence[Kind[Any]]) -> None:
    options = {option.name: option for kind in kinds for option in kind.read_options}
    _add_flags(parser, options.values())
    parser.set_defaults(read_option_names=list(options))


def chosen_read_options(kind: Kind[Any], args: argparse.Namespace) -> dict[str, Any]:
    with blaming("command line", ProblemError):
        return kind.clean_read_options(_given(args, args.read_option_names))


def read_problem(kind: Kind[Any], path: Path, options: Mapping[str, Any]) -> Any:
    document = kind.read_document(path, **options)
    problem = kind.parse(document)
    note_missing_version(path, document)
    return problem


def note_missing_version(path: Path, document: Any) -> None:
    if isinstance(document, dict) and document.get("version") is None:
        say(f'{path}: has no version, so it is read as version 1. Add "version": 1.')


def add_solver_arguments(parser: argparse.ArgumentParser, kinds: Sequence[Kind[Any]]) -> None:
    methods = "; ".join(f"{kind.name}: {', '.join(kind.methods)}" for kind in kinds)
    parser.add_argument("--method", default="auto", metavar="M", help=f"default auto. {methods}")
    parser.add_argument(
        "--time-limit", type=positive_seconds, metavar="S", help=f"wall seconds; default {DEFAULT_SECONDS}"
    )
    parser.add_argument("--seed", type=whole_number(0, LARGEST_SEED), default=0, metavar="N")
    parser.add_argument(
        "--iterations",
        type=whole_number(1, 10**9),
        metavar="N",
        help="stop after N steps and not by the clock, so that a run repeats exactly",
    )
    parser.add_argument("--threads", type=whole_number(1, 256), metavar="N", help="default: all cores")
    _add_flags(parser, _options(kinds).values())
    parser.set_defaults(option_names=list(_options(kinds)))
    add_output(parser)


def chosen_options(kind: Kind[Any], args: argparse.Namespace) -> dict[str, Any]:
    with blaming("command line", ProblemError):
        return kind.clean_options(args.method, _given(args, args.option_names))


def solve(kind: Kind[Any], problem: Any, args: argparse.Namespace, started: float) -> Document:
    with budget_for(kind, args, started) as budget:
        return kind.solve(problem, budget, method=args.method, seed=args.seed, **chosen_options(kind, args))


@contextmanager
def budget_for(kind: Kind[Any], args: argparse.Namespace, started: float) -> Iterator[Budget]:
    """The time limit runs from `started`. Ctrl-C ends the search and keeps the best plan so far."""
    started += _compile(kind, args.method)
    seconds = args.time_limit or (float("inf") if args.iterations else DEFAULT_SECONDS)
    threads = {"threads": args.threads} if args.threads else {}
    with _first_interrupt() as interrupted:
        yield Budget(
            seconds,
            args.iterations,
            should_stop=interrupted.is_set,
            on_progress=_ProgressLines(started),
            started=started,
            **threads,
        )


def write_plan(plan: Document, args: argparse.Namespace) -> None:
    write_result(json.dumps(plan) + "\n", args.output)
    bound = f" (bound: {figures(plan['bound'])})" if plan["bound"] and plan["status"] != "optimal" else ""
    say(f"{plan['status'].capitalize()} after {plan['seconds']:.1f} s: {figures(plan['objective'])}{bound}")


def figures(values: Mapping[str, float]) -> str:
    return ", ".join(
        f"{round(value, 4):,} {name.removesuffix('s') if value == 1 else name}"
        for name, value in values.items()
        if isinstance(value, int | float)
    )


def _compile(kind: Kind[Any], method: str) -> float:
    """Returns the seconds that the time limit should not count."""
    began = time.monotonic()
    notice = threading.Timer(_LONGEST_KERNEL_LOAD, say, ["Compiling the solver. This happens only once."])
    notice.start()
    try:
        kind.method(method).compile()
    finally:
        notice.cancel()
    took = time.monotonic() - began
    return took if took > _LONGEST_KERNEL_LOAD else 0.0


@contextmanager
def _first_interrupt() -> Iterator[threading.Event]:
    interrupted = threading.Event()

    def note(*_: Any) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, note)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, before)


class _ProgressLines:
    def __init__(self, started: float) -> None:
        self._started = started
        self._last_line = -float("inf")
        self._stages: set[str] = set()

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        if progress.stage in self._stages and now - self._last_line < _SECONDS_BETWEEN_LINES:
            return
        self._last_line = now
        self._stages.add(progress.stage)
        best = f": {figures(progress.objective)}" if progress.objective else ""
        say(f"{now - self._started:6.1f} s  {progress.stage}{best}")
