"""`ctsp check KIND PROBLEM PLAN`"""

import argparse
from pathlib import Path
from typing import Any

from ctspweb.cli.console import add_output, blaming, write_result
from ctspweb.cli.solving import (
    add_read_arguments,
    chosen_read_options,
    figures,
    note_missing_version,
    read_problem,
)
from solvers import KIND_NAMES, Kind, ProblemError, get_kind, read_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=KIND_NAMES)
    parser.add_argument("problem", type=Path, metavar="PROBLEM")
    parser.add_argument("plan", type=Path, metavar="PLAN")
    add_read_arguments(parser, list(map(get_kind, KIND_NAMES)))
    add_output(parser)


def run(args: argparse.Namespace) -> int:
    kind = get_kind(args.kind)
    reading = chosen_read_options(kind, args) or _read_with(kind, args.plan)
    with blaming(args.problem, ProblemError):
        problem = read_problem(kind, args.problem, reading)
    with blaming(args.plan, ProblemError):
        plan = read_json(args.plan)
        violations = kind.verify(problem, plan)
    note_missing_version(args.plan, plan)
    flags = "".join(f" --{name.replace('_', '-')} {value}" for name, value in reading.items())
    lines = violations or [f"The plan is valid{flags and ' with'}{flags}: {figures(plan['objective'])}"]
    write_result("\n".join(lines) + "\n", args.output)
    return 1 if violations else 0


def _read_with(kind: Kind[Any], path: Path) -> dict[str, Any]:
    """The flags that `solve` read the problem with, as the plan records them."""
    if not kind.read_options:
        return {}
    with blaming(path, ProblemError):
        plan = read_json(path)
        recorded = plan.get("read_with", {}) if isinstance(plan, dict) else {}
        if not isinstance(recorded, dict):
            raise ProblemError("read_with: expected an object")
        return kind.clean_read_options(recorded)
