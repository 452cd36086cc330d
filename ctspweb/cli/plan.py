"""`ctsp plan ROSTER`"""

import argparse
import json
import time
from dataclasses import dataclass

import routing
from ctspweb.cli import solving
from ctspweb.cli.console import BadInput, blaming, output_file, say, whole_number
from ctspweb.cli.roster import add_roster_arguments, load_roster
from ctspweb.cli.routers import blaming_server, road_router
from ctspweb.datadir import road_cache_dir
from ctspweb.plans.problems import (
    MOST_PLACES,
    MOST_PLACES_IN_PARTS,
    LeftOut,
    Request,
    build_problem,
    measure_on,
    on_a_plane,
    places_of,
    planning_details,
    screen,
)
from ctspweb.plans.walks import solve_with_walks
from ctspweb.roster import RosterRow
from ctspweb.roster.days import SHORT_NAMES
from solvers import Document, LegTravel, MatrixTravel, ProblemError, Travel, get_kind
from solvers.carpool import solve_in_parts
from solvers.commute import MOST_WALK_MINUTES, CommuteProblem, Tolerance, dump_problem

_DAYS = [name.lower() for name in SHORT_NAMES]


@dataclass(frozen=True)
class _Posed:
    problem: CommuteProblem
    points: list[routing.Point]
    router: routing.Router
    left_out: list[LeftOut]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_roster_arguments(parser)
    parser.add_argument(
        "--day", type=str.lower, choices=_DAYS, help="plan only those who work on this weekday"
    )
    parser.add_argument(
        "--problem-output", type=output_file, metavar="F", help="also write the problem solved"
    )
    solving.add_solver_arguments(parser, [get_kind("carpool")])
    rules = parser.add_argument_group("rules")
    for flag, most, default, meaning in (
        ("--early", 120, 10, "minutes that someone may be early"),
        ("--late", 120, 10, "minutes that someone may be late"),
        ("--extra-ride", 300, 50, "percent that a ride may be longer than the direct one"),
        ("--stop-seconds", 600, 30, "seconds that a stop takes"),
        ("--walk", MOST_WALK_MINUTES, 0, "minutes that a passenger walks at most, if their row has no walk"),
    ):
        rules.add_argument(
            flag,
            type=whole_number(0, most),
            default=default,
            metavar="N",
            help=f"{meaning}; default {default}",
        )


def run(args: argparse.Namespace) -> None:
    started, kind = time.monotonic(), get_kind("carpool")
    solving.chosen_options(kind, args)
    rows = load_roster(args).rows_on(_DAYS.index(args.day) if args.day else None)
    if args.day is None and rows and not set.intersection(*(set(row.days) for row in rows)):
        say(f"{args.roster}: planning everyone on one day, though their days differ. Choose one with --day.")
    with blaming(args.roster, ProblemError), blaming_server():
        posed = _pose(rows, args)
        walks = {row.external_id: 60 * (args.walk if row.walk is None else row.walk) for row in rows}
        if any(walks.values()) and args.osrm and not args.roads:
            say("Nobody is asked to walk: the footpaths come from the extract given with --roads.")
            walks = {}
        if isinstance(posed.problem.travel, LegTravel):
            plan = _solve_in_parts(posed, any(walks.values()), args)
        elif any(walks.values()):
            plan = _solve_with_walks(posed, walks, args, started)
        else:
            _write_problem(posed.problem, args)
            plan = solving.solve(kind, posed.problem, args, _search_start(args, started))
    plan["details"] |= planning_details(posed.left_out, estimated=posed.router.estimated)
    solving.write_plan(plan, args)
    if posed.router.estimated:
        say("All of these figures are straight-line estimates. Pass --roads for true ones.")


def _search_start(args: argparse.Namespace, started: float) -> float:
    """Reading a new road map may take long, but never more than half of the search's time."""
    return max(started, time.monotonic() - (args.time_limit or solving.DEFAULT_SECONDS) / 2)


def _write_problem(problem: CommuteProblem, args: argparse.Namespace) -> None:
    if args.problem_output:
        args.problem_output.write_text(json.dumps(dump_problem(problem)) + "\n", encoding="utf-8")


def _solve_in_parts(posed: _Posed, has_walkers: bool, args: argparse.Namespace) -> Document:
    if has_walkers:
        say(f"{args.roster}: nobody walks in a plan of more than {MOST_PLACES:,} places.")
    with solving.budget_for(get_kind("carpool"), args, time.monotonic()) as budget:
        plan = solve_in_parts(posed.problem, on_a_plane(posed.points), budget, seed=args.seed)
    _write_problem(posed.problem, args)
    return plan


def _solve_with_walks(
    posed: _Posed, walks: dict[str, int], args: argparse.Namespace, started: float
) -> Document:
    kind = get_kind("carpool")
    footways = routing.load_footways(args.roads, road_cache_dir()) if args.roads else routing.StraightWalks()
    with solving.budget_for(kind, args, _search_start(args, started)) as budget:
        walked = solve_with_walks(
            posed.problem,
            posed.points,
            walks,
            posed.router,
            footways,
            budget,
            args.seed,
            method=args.method,
            **solving.chosen_options(kind, args),
        )
    _write_problem(walked.problem, args)
    return walked.plan


def _pose(rows: list[RosterRow], args: argparse.Namespace) -> _Posed:
    router = road_router(args, args.roads) or routing.StraightLine()
    tolerance = Tolerance(60 * args.early, 60 * args.late, args.extra_ride)
    requests, left_out = screen(
        [
            Request(
                row.external_id,
                row.home,
                row.site,
                row.site_point,
                row.arrive,
                row.depart,
                row.role,
                row.seats,
                tolerance,
            )
            for row in rows
            if not row.doubt and row.home and row.site_point
        ],
        router,
    )
    left_out += [LeftOut(row.external_id, row.doubt) for row in rows if row.doubt]
    numbers = {row.external_id: row.number for row in rows}
    for entry in left_out:
        say(f"{args.roster}: row {numbers[entry.commuter]}: {entry.commuter} is left out. {entry.reason}")
    if not requests:
        raise BadInput(f"{args.roster}: nobody {'can be put on the map' if rows else 'works on that day'}")
    can_split = args.method == "auto" and not solving.chosen_options(get_kind("carpool"), args)
    places = places_of(requests, MOST_PLACES_IN_PARTS if can_split else MOST_PLACES)
    say(f"Working out the driving times between {len(places):,} places")
    travel: Travel
    if len(places) > MOST_PLACES:
        travel = LegTravel(len(places), measure=measure_on(lambda: router, places))
    else:
        travel = MatrixTravel(*router.table(places))
    indices = {place: index for index, place in enumerate(places)}
    return _Posed(build_problem(requests, travel, indices, args.stop_seconds), places, router, left_out)
