import pytest

from ctspweb.guard import attempt
from ctspweb.guard.process import end_idle_processes


@pytest.fixture(autouse=True)
def _real_children(settings, monkeypatch):
    settings.SOLVE_IN_CHILD = True
    monkeypatch.setattr(attempt, "SECONDS_TO_STOP", 60)


@pytest.fixture(autouse=True, scope="module")
def _no_child_left():
    yield
    end_idle_processes()


@pytest.fixture
def impatient(monkeypatch):
    """A solver is out of time the moment that it has kept a plan, however busy the machine is."""
    hear, solve = attempt.Attempt._hear, attempt.Attempt.solve

    def solve_patiently(self, *request):
        monkeypatch.setattr(attempt, "GRACE_SECONDS", 60)
        return solve(self, *request)

    def hear_and_hurry(self, *news):
        hear(self, *news)
        if self.kept:
            monkeypatch.setattr(attempt, "GRACE_SECONDS", -1000)

    monkeypatch.setattr(attempt.Attempt, "solve", solve_patiently)
    monkeypatch.setattr(attempt.Attempt, "_hear", hear_and_hurry)
