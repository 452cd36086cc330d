"""Settles where cars may stand under first come, first served, by diving in the relaxation.

Where the relaxation has a car stand while somebody waits, it tries both cures, serving everyone and sending
the car away, and keeps the cheaper. What is left for the integer model is then hardly harder than M1.
"""

import math

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import LpSolution
from solvers.carshare._model import Node
from solvers.carshare._relaxation import Relaxation

_TOLERANCE = 1e-6


def dive(relaxation: Relaxation, solution: LpSolution, budget: Budget) -> tuple[LpSolution, dict[Node, bool]]:
    """The last solution, and whether it has cars stand at each node where that is clear and matters."""
    model, program = relaxation.model, relaxation.program
    column_of = {id(each): column for column, each in enumerate(model.compiled.variables)}
    nodes, switches = list(model.open), [column_of[id(each)] for each in model.open.values()]
    standing = [column_of[id(model.standing[node])] for node in nodes]
    rentals = [column_of[id(each)] for each in model.rentals.values()]
    demands = [demand for demand, _ in model.rentals]
    trips = np.array([trip.trips for trip in model.problem.demand])
    pairs = [(row, demand) for row, node in enumerate(nodes) for demand in model.asked[node]]
    asks = sparse.csr_array((np.ones(len(pairs)), tuple(np.transpose(pairs))), (len(nodes), len(trips)))

    def loss(column: int, value: int) -> float:
        program.set_column_bounds([column], value, value)
        found = program.solve(budget)
        return found.objective if found else math.inf

    for _ in nodes:
        cars = solution.values[standing]
        waiting = asks @ (trips - np.bincount(demands, solution.values[rentals], len(trips)))
        clash = np.minimum(cars, waiting)
        if clash.max() <= _TOLERANCE:
            break
        column = switches[clash.argmax()]
        value = int(loss(column, 0) > loss(column, 1))
        program.set_column_bounds([column], value, value)
        if (found := relaxation.solve(budget)) is None:
            break
        solution = found
    is_clear = (clash <= _TOLERANCE) & (np.maximum(cars, waiting) > _TOLERANCE)
    return solution, {nodes[row]: bool(cars[row] > waiting[row]) for row in np.flatnonzero(is_clear)}
