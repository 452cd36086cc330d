import pyomo.environ as pyo
import pytest

from solvers import Budget
from solvers._core.pyomo_models import Compiled
from solvers._core.time_space import Arc, Network


def test_relocations_take_a_period_at_least_and_end_in_time():
    network = Network(2, 2)
    added = network.add_relocations([[0, 0], [2, 0]])
    assert [network.arcs[arc] for arc in added] == [Arc(0, 0, 1, 1), Arc(0, 1, 1, 2), Arc(1, 0, 0, 2)]
    assert network.arcs[added.start - 1] == Arc(1, 1, 1, 2)


@pytest.mark.parametrize("arc", [(0, 1, 0, 1), (0, 0, 0, 3), (2, 0, 0, 1), (0, 0, -1, 1)])
def test_an_arc_must_fit(arc):
    with pytest.raises(ValueError, match="does not fit"):
        Network(2, 2).add(*arc)


@pytest.mark.parametrize(("closed", "profit"), [(False, 10), (True, 7)])
def test_a_closed_network_brings_the_car_back(closed, profit):
    network = Network(2, 2, closed=closed)
    rental, back = network.add(0, 0, 1, 1), network.add(1, 1, 0, 2)
    model = pyo.ConcreteModel()
    model.flow = pyo.Var(range(len(network.arcs)), domain=pyo.Binary)
    model.placed = pyo.Var(range(2), domain=pyo.Binary)
    model.rules = pyo.ConstraintList()
    model.rules.add(sum(model.placed.values()) <= 1)
    for outflow in network.outflows(list(model.flow.values()), list(model.placed.values())):
        model.rules.add(outflow == 0)
    model.profit = pyo.Objective(expr=10 * model.flow[rental] - 3 * model.flow[back], sense=pyo.maximize)
    assert Compiled(model).solve(Budget()).objective == profit
