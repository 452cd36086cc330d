"""Business-day plans beside the paper's model, its heuristic and its table 5, as Markdown tables.

python -m benchmarks.business_day [--seconds S] [--peer-seconds S] [--large-seconds S] [SEED ...]

The targets: `auto` within 1.5% of its bound for 100 people in 60 s, and `greedy` done with 1,000 in 10 s.
"""

import argparse

from benchmarks.harness import new_parser, print_head, print_row, solve_warm
from solvers import Document
from solvers._core.budget import available_cores
from solvers.business_day import KIND
from solvers.business_day._generator import pattern_of

# For 100 people, from tables 5 and 6: mileage saved, deviation, cars saved, matching rate, riders, transfers.
PAPER = {
    "SU": (0.1838, 5.12, 0.144, 0.2268, 1.53, 0.39),
    "SH3": (0.1999, 5.43, 0.153, 0.2522, 1.52, 0.44),
    "SH2": (0.2062, 5.87, 0.168, 0.2625, 1.57, 0.39),
    "SH1": (0.2300, 5.49, 0.194, 0.3023, 1.65, 0.39),
    "CU": (0.2688, 6.35, 0.258, 0.3685, 1.69, 0.47),
}
INDICATORS = {
    "mileage_saved": "{:.1%}",
    "deviation_minutes": "{:.1f}",
    "cars_saved": "{:.0%}",
    "matching_rate": "{:.0%}",
    "riders": "{:.2f}",
    "transfers": "{:.2f}",
}


def cost_and_gap(plan: Document) -> str:
    cost, bound = plan["objective"]["cost"], plan["bound"].get("cost")
    return f"{cost:,.0f} ({cost / bound - 1:.2%})" if bound else f"{cost:,.0f}"


def hundreds(args: argparse.Namespace) -> None:
    plans = {}
    print_head("Seed", "Pattern", "Alone", "`greedy`", f"`ilp`, {args.peer_seconds:g} s", "`auto`", "Seconds")
    for seed in args.seeds:
        problem = KIND.generate(100, seed)
        greedy = cost_and_gap(solve_warm(KIND, problem, "greedy", 10, 1))
        exact = (
            cost_and_gap(solve_warm(KIND, problem, "ilp", args.peer_seconds, 1))
            if args.peer_seconds
            else "not run"
        )
        plan = plans[seed] = solve_warm(KIND, problem, "auto", args.seconds, args.threads)
        alone = f"{plan['details']['cost_alone']:,.0f}"
        print_row(seed, pattern_of(seed), alone, greedy, exact, cost_and_gap(plan), f"{plan['seconds']:.0f}")
    print_head("Pattern", *(f"{name} (paper)" for name in INDICATORS), "waiting_minutes (paper)")
    for seed, plan in plans.items():
        ours = plan["details"]["indicators"]
        pairs = zip(INDICATORS.items(), PAPER[pattern_of(seed)], strict=True)
        cells = (f"{style.format(ours[name])} ({style.format(theirs)})" for (name, style), theirs in pairs)
        print_row(pattern_of(seed), *cells, f"{ours['waiting_minutes']:.1f} (under 1)")


def thousand(args: argparse.Namespace) -> None:
    problem = KIND.generate(1000, args.seeds[-1])
    print_head("1,000 people", "Seconds", "Cost", "Mileage saved")
    for method, seconds in (("greedy", 10), ("auto", args.large_seconds)):
        if seconds:
            plan = solve_warm(KIND, problem, method, seconds, args.threads)
            saved = plan["details"]["indicators"]["mileage_saved"]
            print_row(f"`{method}`", f"{plan['seconds']:.1f}", cost_and_gap(plan), f"{saved:.1%}")


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=range(5), help="default: one of each pattern")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--peer-seconds", type=float, default=60, help="for `ilp`; 0 leaves it out")
    parser.add_argument(
        "--large-seconds", type=float, default=60, help="for `auto` on 1,000; 0 leaves it out"
    )
    parser.add_argument("--threads", type=int, default=available_cores())
    args = parser.parse_args()
    hundreds(args)
    thousand(args)


if __name__ == "__main__":
    main()
