"""`ctsp solve KIND PROBLEM`"""

import argparse
import time
from pathlib import Path

from ctspweb.cli import solving
from ctspweb.cli.console import blaming
from solvers import KIND_NAMES, ProblemError, get_kind


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=KIND_NAMES)
    parser.add_argument("problem", type=Path, metavar="PROBLEM")
    kinds = list(map(get_kind, KIND_NAMES))
    solving.add_read_arguments(parser, kinds)
    solving.add_solver_arguments(parser, kinds)


def run(args: argparse.Namespace) -> None:
    started, kind = time.monotonic(), get_kind(args.kind)
    solving.chosen_options(kind, args)
    reading = solving.chosen_read_options(kind, args)
    with blaming(args.problem, ProblemError):
        plan = solving.solve(kind, solving.read_problem(kind, args.problem, reading), args, started)
    solving.write_plan(plan | {"read_with": reading} if reading else plan, args)
