"""Solvers for a child process to run. Like any such, they import without Django."""

import os
import resource
import signal
import subprocess
import sys
import time
from dataclasses import replace

from solvers import ProblemError, get_kind


def process_id(budget):
    return os.getpid()


def hang(*_):
    time.sleep(600)


def freeze(*_):
    os.kill(os.getpid(), signal.SIGSTOP)


def segfault(*_):
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.kill(os.getpid(), signal.SIGSEGV)


def be_killed(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def raise_error(*_):
    raise KeyError("Ann" + "Lee")


def exhaust_memory(*_):
    raise MemoryError


def refuse(*_):
    raise ProblemError("seats: too few")


def slow_start():
    time.sleep(0.5)


def time_spent(budget):
    return budget.elapsed


def keep_two_then(mishap, budget):
    budget.keep("first")
    budget.keep("better")
    mishap()


def count_tries(tally):
    with tally.open("a") as file:
        file.write("x")
    return len(tally.read_text())


def crash_once(tally, budget):
    return "solved" if count_tries(tally) > 1 else segfault()


def crash_ever_sooner(tally, budget):
    if (number := count_tries(tally)) == 2:
        budget.keep(f"from try {number}")
    be_killed()


def search_until_told(budget):
    budget.report("Searching", {"cars": 3})
    while not budget.expired:
        time.sleep(0.01)
    return "stopped in good order"


def ignore_cancel(budget):
    budget.report("Searching")
    hang()


def describe(matrix, budget):
    return int(matrix.sum()), matrix.flags.writeable, matrix.flags.aligned


def freeze_with_a_child(budget):
    """Its own child ends with it, as HiGHS's does, by watching a pipe."""
    child = subprocess.Popen(
        [sys.executable, "-S", "-c", "input()"], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    budget.report(f"{os.getpid()} {child.pid}")
    freeze()


def freeze_after_first_plan(kind, problem, options, budget):
    """Stands in for `solving._solve`."""

    def hand_over(write):
        budget.on_plan(write)
        freeze()

    get_kind(kind).solve(problem, replace(budget, on_plan=hand_over), **options)
