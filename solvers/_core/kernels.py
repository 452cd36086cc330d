"""Compiling kernels, and running them side by side within a budget."""

import hashlib
import inspect
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted
from numpy.typing import NDArray

from solvers._core.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])
Task = TypeVar("Task")
Answer = TypeVar("Answer")

# One cell that turns true when the budget has run out. A long kernel reads `halt[0]` as it goes.
Halt = NDArray[np.bool_]
_POLL_SECONDS = 0.02
# Widens a literal or a 32-bit number, so that the kernel it is passed to is compiled only once.
int64 = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile to cached machine code that releases the GIL.

    A kernel allocates nothing: its caller passes every array. That spares it numba's reference counting,
    which would otherwise cost more than the work itself in small calls, and halves the time to compile.
    """
    return _compile(function)


def inlined(function: Function) -> Function:
    """A small kernel, pasted into its callers because passing its arrays would cost more than its work."""
    return _compile(function, forceinline=True)


def pasted(function: Function) -> Function:
    """A thin layer over large kernels. Compiled on its own, it would have them all optimized again."""
    return _compile(function, inline="always")


def internal(function: Function) -> Function:
    """A kernel that only other kernels call. With no way in from Python, it compiles much sooner."""
    return _compile(function, no_cpython_wrapper=True, cache=False)


def inlined_internal(function: Function) -> Function:
    """Both `inlined` and `internal`: for small kernels that take tuples of arrays."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)


def _compile(function: Function, **more: bool | str) -> Function:
    function.__qualname__ += "_" + _fingerprint(function)
    options = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options | more)(function))  # type: ignore[call-overload]


def _fingerprint(function: Callable[..., Any]) -> str:
    """Numba's cache misses a change to a kernel or constant in another file, so the name carries those."""
    digest = hashlib.sha256(_source(inspect.getfile(function)))
    for name in function.__code__.co_names:
        used: Any = function.__globals__.get(name)
        if is_jitted(used):
            digest.update(cast(Any, used).__qualname__.encode())
        elif isinstance(used, int | float):
            digest.update(repr(used).encode())
    return digest.hexdigest()[:8]


@cache
def _source(path: str) -> bytes:
    return Path(path).read_bytes()


@inlined
def uniform(random: NDArray[np.uint64]) -> float:
    """A draw from [0, 1), by Knuth's 64-bit linear congruential generator, whose state is `random[0]`."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(random[0] >> np.uint64(40)) / 16777216.0


def never_halt() -> Halt:
    return np.zeros(1, np.bool_)


def run_tasks(work: Callable[[Task, Halt], Answer], tasks: Iterable[Task], budget: Budget) -> list[Answer]:
    """Call `work(task, halt)` for every task on the budget's threads; answers come in the tasks' order.

    Every task is called even after the budget has run out, and should then return at once.
    """
    halt = np.array([budget.expired])
    with ThreadPoolExecutor(max(1, budget.threads)) as threads:
        try:
            futures = [threads.submit(work, task, halt) for task in tasks]
            while True:
                done, running = wait(futures, _POLL_SECONDS, FIRST_EXCEPTION)
                if not running or any(future.exception() for future in done):
                    break
                halt[0] |= budget.expired
        finally:
            # Ctrl-C or a fault in one task must not wait for the others to finish.
            halt[0] = True
    return [future.result() for future in futures]
