"""Between a schedule and its plan file."""

import math

from solvers._core.result import Document, Result
from solvers.carshare._problem import CarshareProblem, numbered
from solvers.carshare._schedule import Move, Schedule, Tariff

_DECIMALS = 4


def to_result(schedule: Schedule, bound: float, optimal: bool) -> Result:
    problem = schedule.tariff.problem
    zones, types, demands = (
        [each.id for each in part] for part in (problem.zones, problem.types, problem.demand)
    )
    profit = round(schedule.profit, _DECIMALS)
    bound = profit if optimal else max(profit, math.ceil(bound * 10**_DECIMALS) / 10**_DECIMALS)
    body = {
        "first_come": problem.first_come,
        "fleet": [
            {"zone": zones[zone], "type": types[car], "cars": count}
            for (zone, car), count in sorted(schedule.fleet.items())
        ],
        "rentals": [
            {"demand": demands[demand], "type": types[car], "trips": count}
            for (demand, car), count in sorted(schedule.rentals.items())
        ],
        "moves": [
            {"type": types[car], "from": zones[origin], "to": zones[to], "period": period, "cars": count}
            for (car, origin, to, period), count in sorted(schedule.moves.items())
        ],
        "unmet": [
            {"demand": name, "trips": unmet, "denied": denied}
            for name, unmet, denied in zip(demands, schedule.unmet, schedule.denied, strict=True)
            if unmet
        ],
    }
    details = {
        "cars": schedule.fleet.total(),
        "spent": round(schedule.spent, _DECIMALS),
        "revenue": round(schedule.revenue, _DECIMALS),
        "co2": round(schedule.driven.co2, _DECIMALS),
        "served": schedule.rentals.total(),
        "unmet": sum(schedule.unmet),
        "denied": sum(schedule.denied),
        "moves": schedule.moves.total(),
        "utilization": round(schedule.utilization(), _DECIMALS),
    }
    return Result({"profit": profit}, body, optimal, {"profit": bound}, details)


def read_schedule(problem: CarshareProblem, plan: Document) -> Schedule:
    """Of a plan that the verifier accepts."""
    zones, types, demands = numbered(problem.zones), numbered(problem.types), numbered(problem.demand)
    schedule = Schedule(Tariff(problem))
    for each in plan["fleet"]:
        schedule.fleet[zones[each["zone"]], types[each["type"]]] += each["cars"]
    for each in plan["rentals"]:
        schedule.rentals[demands[each["demand"]], types[each["type"]]] += each["trips"]
    for each in plan["moves"]:
        move = Move(types[each["type"]], zones[each["from"]], zones[each["to"]], each["period"])
        schedule.moves[move] += each["cars"]
    return schedule
