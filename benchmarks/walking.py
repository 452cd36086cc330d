"""What a walk to the car saves on the 2,200 people of Columbus, beside no walk at the same time limit.

python -m benchmarks.walking [--time-limit 60] [--minutes 0 5 10] [--people 2200]
"""

import tempfile
from pathlib import Path
from statistics import mean

import routing
from benchmarks.data import data_folder
from benchmarks.harness import new_parser, print_head, print_row
from ctspweb.plans.problems import Request, build_problem, places_of, screen
from ctspweb.plans.walks import solve_with_walks
from ctspweb.roster import read_roster
from solvers import Budget, MatrixTravel, carpool
from solvers.commute import DIRECTIONS, CommuteProblem, Tolerance

_METRES_A_MILE = 1609.344


def _pose(
    network: routing.Router, people: int, extra_ride: int
) -> tuple[CommuteProblem, list[routing.Point]]:
    rows = read_roster((data_folder() / "rosters/columbus-2200.csv").read_bytes()).rows[:people]
    rules = Tolerance(extra_ride_percent=extra_ride)
    asked = [
        Request(
            row.external_id,
            row.home,
            row.site,
            row.site_point,
            row.arrive,
            row.depart,
            row.role,
            row.seats,
            rules,
        )
        for row in rows
        if row.site_point
    ]
    requests, _ = screen(asked, network)
    points = places_of(requests)
    numbers = {point: place for place, point in enumerate(points)}
    return build_problem(requests, MatrixTravel(*network.table(points)), numbers), points


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--minutes", type=int, nargs="+", default=[0, 5, 10])
    parser.add_argument("--people", type=int, default=2200)
    parser.add_argument("--extra-ride", type=int, default=50, help="percent")
    args = parser.parse_args()
    extract = data_folder() / "roads/columbus.osm.pbf"
    with tempfile.TemporaryDirectory() as cache:
        network, footways = (
            routing.load_network(extract, Path(cache)),
            routing.load_footways(extract, Path(cache)),
        )
    problem, points = _pose(network, args.people, args.extra_ride)
    carpool.KIND.method("auto").compile()
    print_head(
        "Walk (min)", "Cars", "Miles", "Unserved", "Walkers", "Mean walk (s)", "Spots measured", "Seconds"
    )
    for minutes in args.minutes:
        wishes = dict.fromkeys(problem.by_id, 60 * minutes)
        walked = solve_with_walks(problem, points, wishes, network, footways, Budget(args.time_limit))
        walks = {
            (each.id, direction): walk.seconds
            for each in walked.problem.commuters
            for direction in DIRECTIONS
            if (walk := each.trip(direction).walk)
        }
        totals = walked.plan["objective"]
        figures = (
            minutes,
            totals["vehicles"],
            totals["metres"] / _METRES_A_MILE,
            totals["unserved"],
            len({name for name, _ in walks}),
            mean(walks.values()) if walks else 0,
            len(walked.points) - len(points),
            walked.plan["seconds"],
        )
        print_row(*(f"{figure:,.0f}" for figure in figures))


if __name__ == "__main__":
    main()
