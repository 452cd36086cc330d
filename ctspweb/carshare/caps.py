"""What a cap on CO2 costs: the same problem, solved again with none and with several."""

from collections.abc import Callable
from dataclasses import replace

from solvers import Budget, Document
from solvers.carshare import CarshareProblem

_SHARES_OF_UNCAPPED = (0.8, 0.6, 0.4, 0.2)

Solve = Callable[[CarshareProblem, Budget], Document | None]


def profit_by_cap(
    problem: CarshareProblem, chosen: Document, solve: Solve, budget: Budget
) -> tuple[Document, list[Document]]:
    """The best plan under the problem's own cap, and a point for each cap tried, the tightest first."""
    plans = {problem.co2_cap: chosen}

    def attempt(cap: float | None, share: float) -> None:
        if cap not in plans and not budget.expired:
            budget.report("Trying other caps on CO₂")
            if plan := solve(replace(problem, co2_cap=cap), budget.stage(share)):
                plans[cap] = plan

    attempt(None, 1 / (1 + len(_SHARES_OF_UNCAPPED)))
    uncapped = plans.get(None, chosen)["details"]["co2"]
    for done, share in enumerate(_SHARES_OF_UNCAPPED if uncapped else ()):
        attempt(float(f"{share * uncapped:.2g}"), 1 / (len(_SHARES_OF_UNCAPPED) - done))
    best = {cap: _best_under(cap, plans) for cap in sorted(plans, key=lambda cap: (cap is None, cap))}
    return best[problem.co2_cap], [_point(problem, cap, plan) for cap, plan in best.items()]


def _best_under(cap: float | None, plans: dict[float | None, Document]) -> Document:
    """A search that stops short of the optimum can lose to the plan for another cap."""
    own = plans[cap]
    others = (plan for plan in plans.values() if cap is None or plan["details"]["co2"] < cap)
    best = max([own, *others], key=lambda plan: plan["objective"]["profit"])
    return best | {"status": own["status"], "bound": own["bound"]}


def _point(problem: CarshareProblem, cap: float | None, plan: Document) -> Document:
    return {
        "cap": cap,
        "chosen": cap == problem.co2_cap,
        "profit": plan["objective"]["profit"],
        "bound": plan["bound"]["profit"],
        "co2": plan["details"]["co2"],
        "served": plan["details"]["served"],
        "cars": [sum(it["cars"] for it in plan["fleet"] if it["type"] == car.id) for car in problem.types],
    }
