import pyomo.environ as pyo
import pytest

from solvers import Budget
from solvers._core.columns import ColumnGeneration
from solvers._core.pyomo_models import Compiled


def knapsack():
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(3), domain=pyo.Binary)
    model.spare = pyo.Var(bounds=(0, None))
    model.weight = pyo.Constraint(
        expr=3 * model.take[0] + 2 * model.take[1] + 2 * model.take[2] + model.spare == 5
    )
    model.few = pyo.Constraint(expr=(1, model.take[1] + model.take[2], 2))
    model.worth = pyo.Objective(
        expr=10 + 5 * model.take[0] + 3 * model.take[1] + 2 * model.take[2], sense=pyo.maximize
    )
    return model


def test_a_maximum_with_a_constant_comes_back_in_the_models_terms():
    model = knapsack()
    found = Compiled(model).solve(Budget())
    assert (found.objective, found.bound, found.proved) == (18, pytest.approx(18), True)
    assert [model.take[item].value for item in range(3)] == [1, 1, 0]


def test_a_warm_start_comes_back_when_there_is_no_time():
    model = knapsack()
    model.take[2].value, model.spare.value = 1, 3
    assert Compiled(model).solve(Budget(0), warm=True).objective == 12


def test_column_generation_ends_when_nothing_is_new():
    columns = []

    def add(found):
        columns.extend(found)
        return bool(found)

    generation = ColumnGeneration(lambda _: len(columns), lambda size, _: [size] * (size < 2), add)
    assert list(generation.rounds(Budget())) == [(0, [0]), (1, [1]), (2, [])]
    assert generation.converged
    list(generation.rounds(Budget(0)))
    assert not generation.converged
