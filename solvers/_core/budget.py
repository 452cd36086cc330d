"""How long a solve may take, and how it talks to whoever waits for it."""

import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Progress:
    """A stage in the user's words, with the best objective and bound so far where there are any.

    `done` is the share of the work behind it, from a search whose end the clock does not tell.
    """

    stage: str
    objective: Mapping[str, float] = field(default_factory=dict)
    bound: Mapping[str, float] = field(default_factory=dict)
    done: float | None = None


@dataclass(frozen=True)
class Budget:
    """Wall time from `started`, which is the moment of creation unless given.

    With `iterations` set, a method steers by its count of steps and not by the clock, so that a seeded
    run repeats exactly as long as it ends within `seconds`. The callbacks may come from any thread and
    often, so they must be cheap. `on_plan` is given a function that writes the best plan so far, which it
    may call later, from any thread, or never.
    """

    seconds: float = math.inf
    iterations: int | None = None
    threads: int = field(default_factory=available_cores)
    should_stop: Callable[[], bool] | None = None
    on_progress: Callable[[Progress], None] | None = None
    started: float = field(default_factory=time.monotonic)
    on_plan: Callable[[Callable[[], Any]], None] | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        """Seconds left; none once the caller has asked to stop."""
        if self.should_stop is not None and self.should_stop():
            return 0.0
        return max(0.0, self.seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def share(self, fraction: float, *, at_most: float = math.inf) -> "Budget":
        """A budget for one stage: a fraction of the time that is left, starting now."""
        seconds = self.remaining * fraction if fraction else 0.0
        return replace(self, seconds=min(seconds, at_most), started=time.monotonic())

    def stage(self, fraction: float) -> "Budget":
        """A `share`, unless the run goes by its iterations and must not mind the clock."""
        return self.share(fraction) if self.iterations is None else self

    def report(
        self,
        stage: str,
        objective: Mapping[str, float] | None = None,
        bound: Mapping[str, float] | None = None,
        done: float | None = None,
    ) -> None:
        if self.on_progress is not None:
            self.on_progress(Progress(stage, dict(objective or {}), dict(bound or {}), done))

    def keep(self, best: object) -> None:
        """Hand over the best plan so far, in case the run never ends. Nothing may change it afterwards."""
        if self.on_plan is not None:
            self.on_plan(lambda: best)

    def keeping_as(self, write: Callable[[Any], object] | None) -> "Budget":
        """A budget for a part of the run whose plans `write` turns into ours, only when one is wanted.

        `write` may run beside the search. With None the part keeps nothing, as if it solves another problem.
        """
        if (listen := self.on_plan) is None or write is None:
            return replace(self, on_plan=None)
        return replace(self, on_plan=lambda best: listen(lambda: write(best())))
