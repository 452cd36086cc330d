"""Our own method: ever longer runs of annealing, each followed by an attempt to prove its plan the best.

Once the makespan is proved or the time is nearly up, a last run cuts the driving and evens out the rounds.
"""

import math
from collections.abc import Callable

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, run_tasks
from solvers.crews._annealer import HASTEN, TIDY, Annealer, Schedule
from solvers.crews._instance import Instance, Outcome
from solvers.crews._proof import MOST_NODES, Prover

_FIRST_STEPS_A_VISIT, _TIDYING_STEPS_A_VISIT = 100, 1000
_GROWTH = 3
_SHARE_FOR_HASTENING = 0.92
# Of the time of a run and its proof.
_SHARE_FOR_ANNEALING = 0.75
_PROOF_STEPS_A_STEP = 10
_PROBES = 6


def solve(instance: Instance, start: Outcome, budget: Budget, seed: int) -> Outcome:
    if budget.expired:
        return start
    search = _Search(instance, start, seed)
    search.hasten(budget.stage(_SHARE_FOR_HASTENING))
    search.report("Cutting the driving and evening out the rounds", budget)
    steps = _TIDYING_STEPS_A_VISIT * len(instance.visits)
    search.anneal(TIDY, min(steps, budget.iterations or steps), budget.stage(1))
    return Outcome(search.rounds, search.bound)


class _Search:
    def __init__(self, instance: Instance, start: Outcome, seed: int) -> None:
        self._instance, self.rounds, self.bound = instance, start.rounds, start.bound
        self._annealer, self._random = Annealer(instance), np.random.default_rng(seed)
        self._provers = [Prover(instance) for _ in range(2 if instance.nodes <= MOST_NODES else 0)]

    @property
    def _makespan(self) -> int:
        return self._instance.makespan(self.rounds)

    def report(self, stage: str, budget: Budget) -> None:
        budget.report(stage, {"makespan": self._makespan}, {"makespan": self.bound})
        budget.keep(Outcome(self.rounds, self.bound))

    def hasten(self, budget: Budget) -> None:
        steps, steps_left = _FIRST_STEPS_A_VISIT * len(self._instance.visits), budget.iterations or math.inf
        expected_seconds = 0.0
        while self.bound < self._makespan and steps_left > 0 and not budget.expired:
            began, steps = budget.elapsed, int(min(steps, steps_left))
            # A run that would leave no time for a longer one takes it all.
            is_last = budget.iterations is None and 2.5 * expected_seconds > budget.remaining
            self.report("Bringing the last crew back sooner", budget)
            share = _SHARE_FOR_ANNEALING if self._provers else 1
            self.anneal(HASTEN, math.inf if is_last else steps, budget.stage(share))
            if self._provers and self.bound < self._makespan:
                self.report("Checking whether any plan ends sooner", budget)
                self._prove(steps * _PROOF_STEPS_A_STEP, budget)
            expected_seconds = _GROWTH * (budget.elapsed - began)
            steps, steps_left = _GROWTH * steps, steps_left - steps

    def anneal(self, schedule: Schedule, steps: float, budget: Budget) -> None:
        def run(seed: int, _: Halt) -> list[list[int]]:
            return self._annealer.run(self.rounds, self.bound, schedule, steps, budget, seed)

        seeds = self._random.integers(2**63, size=max(1, budget.threads)).tolist()
        self.rounds = min(run_tasks(run, seeds, budget), key=self._instance.rank)

    def _prove(self, steps: int, budget: Budget) -> None:
        tasks: list[Callable[[int, Halt], Outcome]] = [self._raise_bound, self._beat_makespan]
        outcomes = run_tasks(lambda task, halt: task(steps // 2, halt), tasks, budget)
        self.rounds = min((each.rounds for each in outcomes), key=self._instance.rank)
        self.bound = max(each.bound for each in outcomes)

    def _beat_makespan(self, steps: int, halt: Halt) -> Outcome:
        rounds = self.rounds
        while True:
            makespan = self._instance.makespan(rounds)
            answer = self._provers[0].ask(makespan - 1, steps, halt)
            if answer.rounds is None:
                return Outcome(rounds, makespan if answer.is_impossible else self.bound)
            rounds = answer.rounds

    def _raise_bound(self, steps: int, halt: Halt) -> Outcome:
        """An earlier deadline is quicker to rule out."""
        rounds, bound, undecided = self.rounds, self.bound, self._makespan
        for _ in range(_PROBES):
            if bound >= undecided:
                break
            deadline = (bound + undecided) // 2
            answer = self._provers[1].ask(deadline, steps // _PROBES, halt)
            rounds = answer.rounds or rounds
            bound, undecided = (deadline + 1, undecided) if answer.is_impossible else (bound, deadline)
        return Outcome(rounds, bound)
