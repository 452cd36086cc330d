"""Pool-car fleets to within 0.1%, beside the thesis's way: one model with every move, given to HiGHS.

python -m benchmarks.carshare [--zones N] [--seeds S ...] [--one-way P ...] [--methods M ...] [--no-peer]

Seconds include building the models. The limits are 20 s for `profit` and 120 s for `first-come`.
"""

from dataclasses import replace
from itertools import permutations, product

from benchmarks.harness import new_parser, print_head, print_row
from solvers import Budget
from solvers.carshare import KIND, CarshareProblem
from solvers.carshare._generator import generate
from solvers.carshare._model import FleetModel
from solvers.carshare._schedule import Move, Tariff

SECONDS = {"profit": 20, "first-come": 120}
GAP = 0.001


def gap(profit: float, bound: float) -> str:
    return f"{bound / profit - 1:.3%}" if profit > 0 else "no plan"


def with_every_move(problem: CarshareProblem, seconds: float) -> str:
    budget, tariff = Budget(seconds), Tariff(problem)
    pairs = permutations(range(len(problem.zones)), 2)
    every = product(range(len(problem.types)), pairs, range(problem.periods))
    moves = (Move(car, *pair, period) for car, pair, period in every)
    model = FleetModel(tariff, [move for move in moves if tariff.arrival(move) <= problem.periods], Budget())
    found = model.compiled.solve(budget, mip_rel_gap=GAP)
    return f"{gap(found.objective, found.bound)} in {budget.elapsed:.0f} s"


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--zones", type=int, default=60)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--one-way", type=int, nargs="+", default=[0, 40, 80, 100])
    parser.add_argument("--methods", nargs="+", choices=SECONDS, default=list(SECONDS))
    parser.add_argument("--no-peer", action="store_true")
    args = parser.parse_args()
    print_head(
        "Method",
        "One-way",
        "Seed",
        "Profit",
        "Gap",
        "Seconds",
        "Cars",
        "Unmet",
        "Denied",
        "In use",
        "Every move",
    )
    for method, percent, seed in product(args.methods, args.one_way, args.seeds):
        problem = replace(generate(args.zones, seed, percent / 100), first_come=method == "first-come")
        KIND.method(method).compile()
        plan = KIND.solve(problem, Budget(SECONDS[method]), method=method)
        profit, details = plan["objective"]["profit"], plan["details"]
        trips = details["served"] + details["unmet"]
        print_row(
            *(method, f"{percent}%", seed, f"{profit:,.2f}", gap(profit, plan["bound"]["profit"])),
            *(f"{plan['seconds']:.1f}", details["cars"]),
            *(f"{details[key] / trips:.1%}" for key in ("unmet", "denied")),
            f"{details['utilization']:.0%}",
            "not run" if args.no_peer else with_every_move(problem, SECONDS[method]),
        )


if __name__ == "__main__":
    main()
