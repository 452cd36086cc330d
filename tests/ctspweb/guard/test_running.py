"""`run_guarded`, with real child processes."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from ctspweb.guard import attempt, process
from ctspweb.guard.running import Guarded, SolverFailed, run_guarded
from solvers import Budget, MatrixTravel, ProblemError
from tests.ctspweb.guard import misbehaving


def child_id():
    return run_guarded(misbehaving.process_id, budget=Budget(60)).answer


def has_ended(pid):
    """An orphan that nobody has collected yet counts as ended."""
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")


def wait_for_the_end(*pids):
    deadline = time.monotonic() + 30
    while not all(map(has_ended, pids)):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_child_serves_again_until_it_has_died_or_grown(monkeypatch):
    first = child_id()
    with pytest.raises(ProblemError, match=r"^seats: too few$"):
        run_guarded(misbehaving.refuse, budget=Budget(60))
    assert child_id() == first != os.getpid()
    os.kill(first, signal.SIGKILL)
    monkeypatch.setattr(process, "_LARGEST_IDLE_BYTES", 2**20)
    second = child_id()
    assert second != first
    assert has_ended(second)


def test_a_matrix_arrives_as_kernels_expect_it():
    matrix = MatrixTravel(*np.ones((2, 600, 600))).seconds
    assert run_guarded(misbehaving.describe, matrix, budget=Budget(60)).answer == (360_000, False, True)


def test_the_clock_starts_after_the_warm_up():
    budget = Budget(60)
    spent = run_guarded(misbehaving.time_spent, budget=budget, warm_up=misbehaving.slow_start).answer
    assert spent <= budget.elapsed - 0.5


@pytest.mark.parametrize(
    ("warm_up", "limit", "reason"),
    [
        (misbehaving.hang, "LOADING_SECONDS", "had not started after"),
        (misbehaving.freeze, "SILENT_SECONDS", "froze while it was starting. It was tried 3 times"),
    ],
)
def test_a_warm_up_that_never_ends_is_stopped(monkeypatch, warm_up, limit, reason):
    monkeypatch.setattr(attempt, limit, 0.1)
    with pytest.raises(SolverFailed, match=reason):
        run_guarded(misbehaving.process_id, budget=Budget(60), warm_up=warm_up)


def test_a_child_that_froze_while_idle_is_replaced(monkeypatch):
    os.kill(frozen := child_id(), signal.SIGSTOP)
    monkeypatch.setattr(attempt, "SILENT_SECONDS", 0.1)
    budget = Budget(60, on_progress=lambda _: monkeypatch.setattr(attempt, "SILENT_SECONDS", 60))
    assert run_guarded(misbehaving.process_id, budget=budget).answer != frozen


def test_an_overrun_with_no_plan_fails_and_is_not_tried_again(monkeypatch):
    monkeypatch.setattr(attempt, "GRACE_SECONDS", 0.1)
    child = child_id()
    with pytest.raises(SolverFailed, match=r"past its time limit and was stopped\. It had found no plan yet"):
        run_guarded(misbehaving.freeze, budget=Budget(0.1))
    assert has_ended(child)


def test_a_plan_that_was_found_just_before_a_hang_is_still_handed_over(monkeypatch):
    def listen(write):
        if write() == "better":
            monkeypatch.setattr(attempt, "GRACE_SECONDS", -1000)

    got = run_guarded(misbehaving.keep_two_then, misbehaving.hang, budget=Budget(30, on_plan=listen))
    assert (got.answer, "ran past its time limit" in got.note) == ("better", True)


def test_after_one_crash_the_next_try_answers(tmp_path):
    assert run_guarded(misbehaving.crash_once, tmp_path / "tally", budget=Budget(60)) == Guarded("solved")


def test_after_three_crashes_the_plan_of_any_try_is_kept(tmp_path):
    got = run_guarded(misbehaving.crash_ever_sooner, tmp_path / "tally", budget=Budget(60))
    assert (got.answer, (tmp_path / "tally").read_text()) == ("from try 2", "xxx")
    assert "killed, probably for lack of memory. It was tried 3 times." in got.note


@pytest.mark.parametrize(
    ("solver", "reason", "logged"),
    [
        (misbehaving.segfault, "crashed with signal 11 (Segmentation fault", "signal 11"),
        (misbehaving.exhaust_memory, "Give the worker more memory", "MemoryError"),
        (misbehaving.raise_error, "met an unexpected error", "in raise_error"),
        (lambda budget: None, "met an unexpected error", "PicklingError"),
    ],
)
def test_each_kind_of_death_has_its_reason(monkeypatch, caplog, solver, reason, logged):
    monkeypatch.setattr("ctspweb.guard.running._MOST_TRIES", 1)
    with pytest.raises(SolverFailed) as failure:
        run_guarded(solver, budget=Budget(60))
    assert reason in str(failure.value)
    assert "AnnLee" not in str(failure.value) + caplog.text
    assert logged in caplog.text


def test_progress_comes_back_and_a_cancel_ends_the_search(monkeypatch):
    heard, child = [], child_id()
    budget = Budget(600, should_stop=lambda: bool(heard), on_progress=heard.append)
    assert run_guarded(misbehaving.search_until_told, budget=budget) == Guarded("stopped in good order")
    assert [(each.stage, each.objective) for each in heard] == [("Searching", {"cars": 3})]
    assert child_id() == child

    heard.clear()
    monkeypatch.setattr(attempt, "SECONDS_TO_STOP", 0.1)
    with pytest.raises(SolverFailed, match="cancelled"):
        run_guarded(misbehaving.ignore_cancel, budget=budget)
    assert has_ended(child)


WORKER = """
from django.conf import settings
from ctspweb.guard.running import run_guarded
from solvers import Budget
from tests.ctspweb.guard.misbehaving import freeze_with_a_child

settings.configure(SOLVE_IN_CHILD=True)
run_guarded(freeze_with_a_child, budget=Budget(60, on_progress=lambda news: print(news.stage, flush=True)))
"""


def test_a_killed_worker_leaves_no_orphan():
    root = Path(__file__).parents[3]
    with subprocess.Popen([sys.executable, "-c", WORKER], stdout=subprocess.PIPE, cwd=root) as worker:
        child, grandchild = map(int, worker.stdout.readline().split())
        assert not any(map(has_ended, (child, grandchild)))
        worker.kill()
    wait_for_the_end(child, grandchild)
