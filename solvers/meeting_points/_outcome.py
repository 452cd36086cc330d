"""The best plan of a run so far, and what has been proved of the whole problem."""

import copy
from typing import Any

from solvers._core.budget import Budget
from solvers.meeting_points._master import Choice
from solvers.meeting_points._routes import Route, RouteFinder


class Outcome:
    """`least_seconds` holds for every plan that serves as many riders as `routes` do."""

    def __init__(self, finder: RouteFinder, budget: Budget) -> None:
        self._finder, self._budget = finder, budget
        self.routes = list(finder.alone)
        self.unserved, self.seconds = finder.rank(self.routes)
        self.least_unserved: int | None = None
        self.least_seconds: int | None = None
        self.details: dict[str, Any] = {}

    @property
    def objective(self) -> dict[str, int]:
        return {"unserved": self.unserved, "seconds": self.seconds}

    @property
    def bound(self) -> dict[str, int]:
        known = {"unserved": self.least_unserved, "seconds": self.least_seconds}
        return {key: min(value, self.objective[key]) for key, value in known.items() if value is not None}

    @property
    def is_optimal(self) -> bool:
        return self.bound == self.objective

    def offer(self, routes: list[Route]) -> None:
        if (rank := self._finder.rank(routes)) < (self.unserved, self.seconds):
            self.routes, (self.unserved, self.seconds) = routes, rank
        self._budget.keep(copy.copy(self))

    def prove(self, least_unserved: int, least_seconds: int) -> None:
        if self._finder.safe:
            self.least_unserved = max(self.least_unserved or 0, least_unserved)
            self.least_seconds = max(self.least_seconds or 0, least_seconds)
            self._budget.keep(copy.copy(self))

    def settle(self, choice: Choice) -> None:
        """Take a choice that was made among all the routes there are."""
        self.offer(choice.routes)
        self.prove(choice.least_unserved, choice.least_seconds)

    def report(self, stage: str) -> None:
        self._budget.report(stage, self.objective, self.bound)
