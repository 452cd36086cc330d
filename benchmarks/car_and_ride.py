"""Pool cars and rides: `auto` beside the thesis's methods, on problems drawn as it draws them.

python -m benchmarks.car_and_ride [--sizes N ...] [--seeds S ...] [--seconds S] [--methods M ...]

The target: with 60 renters, 80 riders and 500 scenarios, `auto` ends within 2% of phase two's bound in 60 s.
Waiting and overtime are means over 1,000 fresh scenarios, of the deterministic plan and the stochastic one.
"""

from itertools import product

from benchmarks.harness import new_parser, print_head, print_row
from solvers import Budget
from solvers.car_and_ride import KIND


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[140])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--methods", nargs="+", choices=KIND.methods, default=["auto", "l-shaped"])
    args = parser.parse_args()
    print_head(
        *("People", "Seed", "Method", "Seconds", "Profit", "Bound", "Phase two", "Its gap"),
        *("Rentals", "Rides", "Waiting, s", "Overtime, s"),
    )
    for size, seed, method in product(args.sizes, args.seeds, args.methods):
        KIND.method(method).compile()
        plan = KIND.solve(KIND.generate(size, seed), Budget(args.seconds), method=method)
        details = plan["details"]
        trials = [details["fresh"][key] for key in ("deterministic", "stochastic") if key in details["fresh"]]
        print_row(
            *(size, seed, method, f"{plan['seconds']:.0f}"),
            *(f"{part['profit']:,.2f}" for part in (plan["objective"], plan["bound"], details["phase_two"])),
            f"{details['phase_two']['gap']:.2%}",
            *(f"{share:.0%}" for share in details["acceptance"].values()),
            *(
                " → ".join(f"{trial[key]['mean_seconds']:.0f}" for trial in trials)
                for key in ("waiting", "overtime")
            ),
        )


if __name__ == "__main__":
    main()
