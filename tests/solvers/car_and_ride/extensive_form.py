"""The thesis's model SP2 written out in full, with phase one beside it. It shares no logic with a method."""

import math
from itertools import product

import pyomo.environ as pyo

from solvers import Budget
from solvers._core.pyomo_models import Compiled
from solvers.car_and_ride._scenarios import draw_scenarios

HOUR, BIG = 3600, 60_000


def best_profit(problem, *, only_rides_of=None, late_costs=True):
    """Of the whole problem, or of the rides that the renters with these ids could give."""
    model = pyo.ConcreteModel()
    model.rules, model.accept = pyo.ConstraintList(), pyo.Var(range(len(problem.renters)), domain=pyo.Binary)
    profit = add_rides(model, problem, late_costs)
    if only_rides_of is None:
        profit += add_cars(model, problem)
    else:
        for number, renter in enumerate(problem.renters):
            model.rules.add(model.accept[number] == int(renter.id in only_rides_of))
    model.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    found = Compiled(model).solve(Budget(), mip_feasibility_tolerance=1e-8)
    assert found.proved
    return found.objective


def add_cars(model, problem):
    prices, period, stations = problem.prices, problem.period, range(len(problem.stations))
    model.placed = pyo.Var(stations, domain=pyo.NonNegativeIntegers)
    model.moved = pyo.VarList(domain=pyo.NonNegativeIntegers)
    model.rules.add(sum(model.placed.values()) <= problem.cars)
    leaving, profit = dict.fromkeys(product(stations, range(problem.periods + 1)), 0), 0
    for station in stations:
        leaving[station, 0] -= model.placed[station]
        leaving[station, problem.periods] += model.placed[station]
    for origin, destination, tick in product(stations, stations, range(problem.periods)):
        drive = problem.travel.leg(problem.stations[origin], problem.stations[destination])[0]
        if (end := tick + max(1, math.ceil(drive / period))) <= problem.periods:
            cars = model.moved.add()
            leaving[origin, tick] += cars
            leaving[destination, end] -= cars
            profit -= (
                (prices.idle if origin == destination else prices.relocation) * (end - tick) * period * cars
            )
    for renter, accept in zip(problem.renters, model.accept.values(), strict=True):
        (start, end), spare = renter.rental, renter.spare[1] - renter.spare[0]
        leaving[renter.origin, math.floor((start - problem.day[0]) / period)] += accept
        leaving[renter.destination, math.ceil((end - problem.day[0]) / period)] -= accept
        profit += ((prices.rental - prices.running) * (end - start) - prices.standby * spare) * accept
    for balance in leaving.values():
        model.rules.add(balance == 0)
    return profit / HOUR


def add_rides(model, problem, late_costs):
    """A node is a place to start from, a place to end at, and a window."""
    prices, scenarios = problem.prices, draw_scenarios(problem)
    nodes = {rider.id: (rider.origin, rider.destination, rider.pickup) for rider in problem.riders}
    riders, arcs, profit = list(nodes), [], 0
    for number, renter in enumerate(problem.renters):
        for name, station in ((f"start{number}", renter.origin), (f"end{number}", renter.destination)):
            nodes[name] = (problem.stations[station], problem.stations[station], renter.spare)
        pairs = product([f"start{number}", *riders], [*riders, f"end{number}"])
        arcs += [(number, tail, head) for tail, head in pairs if tail != head and {tail, head} & set(riders)]
    cases = range(scenarios.count if late_costs else 0)
    model.drive, model.time = (
        pyo.Var(arcs, domain=pyo.Binary),
        pyo.Var(nodes, bounds=lambda _, at: nodes[at][2]),
    )
    model.late = pyo.Var(nodes, cases, bounds=(0, None))

    def flow(renter=None, tail=None, head=None):
        wanted = renter, tail, head
        return sum(
            model.drive[arc] for arc in arcs if all(a in (None, b) for a, b in zip(wanted, arc, strict=True))
        )

    for number in model.accept:
        model.rules.add(flow(tail=f"start{number}") <= model.accept[number])
        model.rules.add(flow(number) <= problem.most_rides + 1)
        for rider in riders:
            model.rules.add(flow(number, head=rider) == flow(number, tail=rider))
    for rider in problem.riders:
        model.rules.add(flow(head=rider.id) <= 1)
        profit += (prices.fare - prices.wage) * problem.ride_seconds(rider) * flow(head=rider.id)
    for tail, head in dict.fromkeys(arc[1:] for arc in arcs):
        ride, leg, used = nodes[tail][:2], (nodes[tail][1], nodes[head][0]), flow(tail=tail, head=head)
        usual = [problem.travel.leg(*ride)[0], problem.travel.leg(*leg)[0]]
        drawn = scenarios.seconds(*ride, usual[0]) + scenarios.seconds(*leg, usual[1])
        room = (
            model.time[head]
            - model.time[tail]
            - problem.boarding_seconds * (tail in riders)
            + BIG * (1 - used)
        )
        model.rules.add(room >= sum(usual))
        profit -= prices.empty * usual[1] * used
        for case in cases:
            model.rules.add(room + model.late[head, case] - model.late[tail, case] >= int(drawn[case]))
    for node, case in model.late:
        profit -= (
            (prices.waiting if node in riders else prices.overtime) * model.late[node, case] / len(cases)
        )
    return profit / HOUR
