"""Our own method: Lagrangian relaxation by person, for both the bound and the plan.

Seats are priced by road and minute, which leaves a shortest path for each person. Prices that give a high
bound also steer the search. Small problems are finished by the exact model.
"""

from functools import cache

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, run_tasks
from solvers.business_day import _greedy, _ilp
from solvers.business_day._generator import generate
from solvers.business_day._network import Network
from solvers.business_day._plan import Outcome, all_alone
from solvers.business_day._search import Candidate, Search

_GREEDY_SHARE, _ASCENT_SHARE, _DIVE_SHARE, _MODEL_SHARE = 0.1, 0.55, 0.6, 0.3
_SWEEPS = 8000
# The sweeps and the first firmness of the dives, which take turns.
_DIVES = ((100, 0.01), (40, 0.05), (100, 0.02), (300, 0.005))
_MOST_IDLE_DIVES = 40
# With so few possible rides the model is tried at once, and with so many once the search has stalled.
_FEW_PAIRS, _MOST_PAIRS = 600, 10_000
_SECONDS_A_LEG = 1.5e-5  # To lay out the arrays, which cannot be stopped.


def solve(network: Network, start: Outcome, budget: Budget, seed: int) -> Outcome:
    best = _greedy.solve(network, start, budget.stage(_GREEDY_SHARE), seed)
    best = _ilp.improve(network, best, budget.stage(_MODEL_SHARE), seed, _FEW_PAIRS)
    if best.is_proved or budget.remaining <= _SECONDS_A_LEG * len(network.legs):
        return best
    run = _Run(network, best, budget, seed)
    run.ascend()
    while run.is_open and run.idle_dives < _MOST_IDLE_DIVES and run.dives != budget.iterations:
        run.dive()
    return _ilp.improve(network, run.best, budget, seed, _MOST_PAIRS) if run.is_open else run.best


class _Run:
    def __init__(self, network: Network, best: Outcome, budget: Budget, seed: int) -> None:
        self.network, self.best, self.budget = network, best, budget
        self.search, self.random = Search(network), np.random.default_rng(seed % 2**63)
        self.plan = self.search.candidate_of(best.timetable)
        self.dives = self.idle_dives = 0

    @property
    def is_open(self) -> bool:
        return not self.best.is_proved and not self.budget.expired

    def ascend(self) -> None:
        self.budget.report("Working out the least that any plan must cost", *self.best.figures())
        self.budget.keep(self.best)
        stage = self.budget.stage(_ASCENT_SHARE)
        (bound,) = run_tasks(lambda sweeps, halt: self.search.ascend(sweeps, stage, halt), [_SWEEPS], stage)
        self.best = self.best.with_bound(bound)

    def dive(self) -> None:
        """One on each thread."""
        self.budget.report("Matching rides", *self.best.figures())
        self.budget.keep(self.best)
        stage, settings = self.budget.stage(_DIVE_SHARE), _DIVES[self.dives % len(_DIVES)]

        def dive(seed: int, halt: Halt) -> Candidate | None:
            return self.search.dive(self.plan, *settings, seed, stage, halt)

        seeds = self.random.integers(2**31, size=max(1, self.budget.threads)).tolist()
        for found in filter(None, run_tasks(dive, seeds, self.budget)):
            self.plan = self.search.crossed(self.plan, found)
        before, self.best = self.best, self.best.with_best(self.network, self.plan.timetable)
        self.dives, self.idle_dives = self.dives + 1, self.idle_dives + 1 if self.best is before else 0


@cache
def compile_kernels() -> None:
    network = Network(generate(2, 0))
    search, halt = Search(network), np.zeros(1, bool)
    search.dive(search.candidate_of(all_alone(network).timetable), 1, 1.0, 0, Budget(), halt)
