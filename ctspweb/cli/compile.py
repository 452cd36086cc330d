"""`ctsp compile`"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import routing
from solvers import KIND_NAMES, Budget, get_kind

_ROADS = "roads"
# These two run on the same kernels, which one process should compile once.
_TOGETHER = ("shuttle", "dial-a-ride")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--all",
        action="store_true",
        help="every kind and method and the road router, not only carpool's auto",
    )


def run(args: argparse.Namespace) -> None:
    if not args.all:
        get_kind("carpool").method("auto").compile()
        return
    parts = [_TOGETHER, *((name,) for name in (*KIND_NAMES, _ROADS) if name not in _TOGETHER)]
    with ProcessPoolExecutor(min(Budget().threads, len(parts)), get_context("spawn")) as processes:
        list(processes.map(_compile, parts))


def _compile(names: tuple[str, ...]) -> None:
    for name in names:
        if name == _ROADS:
            routing.compile_kernels()
        else:
            for method in get_kind(name).methods.values():
                method.compile()
