"""What the benchmarks share: their flags, their runs and their Markdown tables."""

import argparse
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, TypeVar

from solvers import Budget, Document, Kind

Answer = TypeVar("Answer")


def new_parser(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)


def solve_warm(kind: Kind[Any], problem: Any, method: str, seconds: float, threads: int) -> Document:
    """The clock starts once the method's kernels are loaded."""
    kind.method(method).compile()
    return kind.solve(problem, Budget(seconds, threads=threads), method=method)


def in_own_process(function: Callable[..., Answer], *arguments: Any) -> Answer:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def peak_megabytes() -> int:
    """Of this process, or of a finished child that took more."""
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak >> (20 if sys.platform == "darwin" else 10)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")
