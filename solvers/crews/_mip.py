"""The integer program (2.1) to (2.8) of Yu's thesis: arcs by crew, with subtour cuts added as needed.

HiGHS takes no cuts while it solves, so it is stopped and started again once its best solution has a subtour.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import MipSolution, Model, Vector, solve_mip
from solvers.crews._instance import Instance, Outcome, Rounds, Wholes
from solvers.crews._links import links_of, rounds_of

_MOST_ARCS = 600_000
# A solve that has met a subtour goes on for this long, to meet more, and each one a little longer.
_FIRST_PATIENCE, _GROWTH_OF_PATIENCE = 1.0, 1.2
_ROUNDING = 1e-3


def solve(instance: Instance, start: Outcome, budget: Budget, seed: int) -> Outcome:
    arcs = int(np.square(instance.network.fit.sum(axis=0)).sum())
    if arcs > _MOST_ARCS or budget.expired:
        return replace(start, details={"solves": 0, "subtour_cuts": 0})
    program, solves = _Program(instance, start), 0
    while program.bound < program.makespan and not budget.expired and solves != budget.iterations:
        budget.report("Solving the exact model", {"makespan": program.makespan}, {"makespan": program.bound})
        budget.keep(Outcome(program.rounds, program.bound))
        patience = math.inf if budget.iterations else _FIRST_PATIENCE * _GROWTH_OF_PATIENCE**solves
        solves += 1
        if not program.solve_once(budget, patience, seed):
            break
    return Outcome(program.rounds, program.bound, {"solves": solves, "subtour_cuts": len(program.subtours)})


class _Program:
    """Its columns are the arcs, then the makespan."""

    def __init__(self, instance: Instance, start: Outcome) -> None:
        self._instance, self.rounds, self.bound = instance, start.rounds, start.bound
        self.makespan = instance.makespan(start.rounds)
        self._crew, self._tail, self._head = np.hstack(list(map(self._arcs_of, range(instance.crews))))
        self.subtours: set[frozenset[int]] = set()
        self._blocks = self._rules()

    def _arcs_of(self, crew: int) -> Wholes:
        """(2.6), and no arc that would end the round later than the plan in hand."""
        (out, back), (legs, duration, start, fit) = self._instance.ways, self._instance.network
        nodes = np.flatnonzero(fit[:, crew])
        leaving, remaining = (way[nodes, crew] + duration[nodes] for way in (out, back))
        usable = start[crew] + leaving[:, None] + legs[np.ix_(nodes, nodes)] + remaining <= self.makespan
        np.fill_diagonal(usable, False)
        tails, heads = np.nonzero(usable)
        return np.array([np.full(len(tails), crew), nodes[tails], nodes[heads]])

    def _rows(self, row: Wholes, values: Wholes | int = 1, count: int = 0) -> sparse.csr_array:
        """Each arc has an entry in its `row`, unless that is negative."""
        arcs = np.flatnonzero(row >= 0)
        entries = np.broadcast_to(values, len(row))[arcs].astype(float), (row[arcs], arcs)
        return sparse.csr_array(entries, (count or row.max(initial=-1) + 1, len(row) + 1))

    def _rules(self) -> list[tuple[sparse.csr_array, float | Vector, float]]:
        """Blocks of rows, each with its lower and upper limit."""
        crews, nodes, network = self._instance.crews, self._instance.nodes, self._instance.network
        crew, tail, head = self._crew, self._tail, self._head
        seconds = network.legs[tail, head] + network.duration[head] + network.start[crew] * (tail == crew)
        makespan = sparse.csr_array((np.ones(crews), (range(crews), [len(crew)] * crews)))
        states, state = np.unique([crew * nodes + tail, crew * nodes + head], return_inverse=True)
        leaving, entering = (self._rows(each, count=len(states)) for each in state.reshape(2, -1))
        pair = np.unique(np.minimum(tail, head) * nodes + np.maximum(tail, head), return_inverse=True)[1]
        return [
            (makespan - self._rows(crew, seconds, crews), 0, np.inf),  # (2.2)
            (self._rows(np.where(tail == crew, crew, -1)), 0, 1),  # (2.3), but a crew may stay in
            (entering - leaving, 0, 0),  # (2.4)
            (self._rows(head - crews), 1, 1),  # (2.5)
            (self._rows(np.where(np.minimum(tail, head) < crews, -1, pair)), -np.inf, 1),  # (2.7) for pairs
        ]

    def solve_once(self, budget: Budget, patience: float, seed: int) -> bool:
        """Returns whether it added a cut."""
        sizes = [block.shape[0] for block, _, _ in self._blocks]
        blocks, lower, upper = zip(*self._blocks, strict=True)
        arcs, known, began = len(self._crew), len(self.subtours), budget.elapsed
        model = Model(
            cost=np.append(np.zeros(arcs), 1),
            matrix=sparse.vstack(blocks),
            row_lower=np.repeat(lower, sizes),
            row_upper=np.repeat(upper, sizes),
            lower=np.append(np.zeros(arcs), self.bound),
            upper=np.append(np.ones(arcs), self.makespan),
        )

        def should_stop() -> bool:
            return budget.expired or (len(self.subtours) > known and budget.elapsed - began > patience)

        solve_mip(
            model,
            replace(budget, should_stop=should_stop),
            start=self._values_of(self.rounds),
            on_progress=self._hear,
            random_seed=seed % 2**31,
        )
        return len(self.subtours) > known

    def _values_of(self, rounds: Rounds) -> Vector:
        links = links_of(self._instance.network, rounds)
        used = (links.following[self._tail] == self._head) & (links.crew_of[self._tail] == self._crew)
        return np.append(used, self.makespan).astype(float)

    def _hear(self, news: MipSolution) -> None:
        """A model that lacks some cuts is a relaxation, so its bound holds."""
        instance = self._instance
        if math.isfinite(news.bound):
            self.bound = min(self.makespan, max(self.bound, math.ceil(news.bound - _ROUNDING)))
        if news.values is None:
            return
        used, following = news.values[:-1] > 0.5, np.arange(instance.nodes)
        following[self._tail[used]] = self._head[used]
        rounds = rounds_of(following, instance.crews)
        stranded = set(range(instance.crews, instance.nodes)).difference(*rounds)
        if not stranded and (makespan := instance.makespan(rounds)) < self.makespan:
            self.rounds, self.makespan = rounds, makespan
        while stranded:
            subtour = [min(stranded)]
            while (node := int(following[subtour[-1]])) != subtour[0]:
                subtour.append(node)
            stranded -= set(subtour)
            self._cut(subtour)

    def _cut(self, subtour: list[int]) -> None:
        """(2.7), summed over the crews. That is valid, since each visit is entered once, and stronger."""
        if frozenset(subtour) not in self.subtours:
            self.subtours.add(frozenset(subtour))
            inside = np.isin(self._tail, subtour) & np.isin(self._head, subtour)
            self._blocks.append((self._rows(np.where(inside, 0, -1)), -np.inf, len(subtour) - 1))
