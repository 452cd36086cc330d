"""Algorithms 2.1 and 2.2 of Yu's thesis: a binary search on the makespan, around greedy coverage by tours.

For a guess, each crew in turn takes as many open visits as a round of that length could. If the guess is at
least the optimum, such a sweep covers half of them, so a few sweeps cover all.
"""

import math

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, run_tasks
from solvers.crews._instance import Instance, Outcome, Rounds
from solvers.crews._local_search import improve
from solvers.crews._oracle import covering_tour

_TOLERANCE = 1e-3


def solve(instance: Instance, start: Outcome, budget: Budget, seed: int) -> Outcome:
    """It draws nothing, so it has no use for the seed."""
    return run_tasks(lambda _, halt: _search(instance, start, budget, halt), [None], budget)[0]


def _search(instance: Instance, start: Outcome, budget: Budget, halt: Halt) -> Outcome:
    too_short, enough = start.bound - 1, 2 * instance.makespan(start.rounds)
    plans: list[Rounds] = []
    guesses = 0
    while (is_open := enough - too_short > max(1, _TOLERANCE * too_short)) and guesses != budget.iterations:
        guess = (too_short + enough) // 2
        rounds = cover(instance, guess, halt)
        if halt[0]:
            break
        guesses += 1
        if rounds is None:
            too_short = guess
            continue
        enough = guess
        plans = [min([*plans, improve(instance, rounds, halt)], key=instance.rank)]
        budget.report(
            "Covering the visits", {"makespan": instance.makespan(plans[0])}, {"makespan": start.bound}
        )
        budget.keep(Outcome(min(plans[0], start.rounds, key=instance.rank), start.bound))
    details = {"guesses": guesses, "search_finished": bool(plans) and not is_open}
    if not details["search_finished"]:
        plans.append(start.rounds)
    return Outcome(min(plans, key=instance.rank), start.bound, details)


def cover(instance: Instance, guess: int, halt: Halt) -> Rounds | None:
    """None if a sweep covers less than half of what is open."""
    legs, duration, start, fit = instance.network
    rounds: Rounds = [[] for _ in start]
    is_open = np.arange(instance.nodes) >= instance.crews
    while before := is_open.sum():
        for crew, visits in enumerate(rounds):
            if halt[0]:
                return None
            allowance = guess - int(start[crew])
            in_reach = legs[crew] + legs[:, crew] + duration <= allowance
            nodes = np.append(crew, np.flatnonzero(is_open & fit[:, crew] & in_reach))
            # With half of each visit on either leg, a tour's length is the round's.
            lengths = legs[np.ix_(nodes, nodes)] + duration[nodes]
            taken = nodes[covering_tour((lengths + lengths.T) / 2, allowance, halt)]
            visits += taken.tolist()
            is_open[taken] = False
        if before - is_open.sum() < math.ceil(before / 2):
            return None
    return rounds
