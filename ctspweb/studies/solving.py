"""One run: a plan for those who take part, counted together with those who go on driving alone."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from ctspweb.guard.solving import STOPPED, load_kernels, solve, solve_with_spots
from ctspweb.organizations.roads import footways_for, router_for
from ctspweb.plans import kpis
from ctspweb.plans.problems import without_people
from ctspweb.plans.rides import read_routes
from ctspweb.plans.travel import table_places
from ctspweb.plans.walks import solve_with_walks
from ctspweb.shuttles import kpis as shuttle_kpis
from ctspweb.shuttles.fleet import with_fleet
from ctspweb.studies.days import bystanders, problem_of
from ctspweb.studies.models import Run, Snapshot
from ctspweb.studies.variables import SHARE
from solvers import Budget, Document
from solvers.commute import DIRECTIONS, CommuteProblem


def solve_run(run: Run, snapshot: Snapshot, budget: Budget) -> tuple[CommuteProblem, Document, Document]:
    """The problem of those who take part, its solution, and the KPIs of the whole campus."""
    study, settings, factor = run.study, run.settings, snapshot.day["car_co2_grams_per_mile"]
    own_cars = {name: value for name, value in settings.items() if (name, run.kind) != ("seats", "shuttle")}
    campus = problem_of(snapshot, own_cars)
    others = bystanders(campus, settings.get(SHARE, 100), study.seed, run.sample)
    problem, solution = _solve(run, snapshot, without_people(campus, others), budget)
    routes = read_routes(problem, solution)
    if problem.fleet:
        fleet_factor = snapshot.day["shuttle_co2_grams_per_mile"]
        figures = shuttle_kpis.measure(problem, solution, factor, fleet_factor)
        stays = shuttle_kpis.fleet_stays(problem, solution)
    else:
        figures, stays = kpis.measure(problem, solution, factor), kpis.shared_stays(routes)
    if others:
        figures = _with_lone_drivers(figures, campus, others, kpis.served(routes), stays)
    alone = round(kpis.co2_grams(figures["metres_alone"], factor))
    figures |= {
        "participants": len(problem.commuters),
        "co2_grams_alone": alone,
        "co2_grams": alone - figures["co2_grams_saved"],
    }
    if note := solution["details"].get(STOPPED):
        figures[STOPPED] = note
    return problem, solution, figures


def _solve(
    run: Run, snapshot: Snapshot, problem: CommuteProblem, budget: Budget
) -> tuple[CommuteProblem, Document]:
    study, settings = run.study, run.settings
    options = {"cluster_size": settings["cluster_size"]} if "cluster_size" in settings else {}
    if run.kind == "shuttle":
        problem = with_fleet(problem, settings.get("seats", snapshot.day["shuttle_seats"]))
    load_kernels(run.kind, "auto", budget.should_stop)
    if not settings.get("walk_minutes"):
        return problem, solve(run.kind, problem, _from_now(budget), seed=study.seed, **options)
    points = table_places(snapshot.travel)
    walks = {
        each.id: 60 * settings["walk_minutes"] for each in problem.commuters if points[each.inbound.origin]
    }
    maps = router_for(run.organization), footways_for(run.organization)
    walked = solve_with_walks(
        problem, points, walks, *maps, _from_now(budget), study.seed, solve=solve_with_spots, **options
    )
    return walked.problem, walked.plan


def _from_now(budget: Budget) -> Budget:
    """Loading is not part of the search."""
    return replace(budget, started=budget.started + budget.elapsed)


def _with_lone_drivers(
    figures: dict[str, Any],
    campus: CommuteProblem,
    others: Collection[str],
    served: Collection[str],
    stays: Sequence[kpis.Stay],
) -> dict[str, Any]:
    """They add to both sides alike. Ride times, and how far the plan is from the best, stay its own."""
    trips = (campus.by_id[name].trip(direction) for name in others for direction in DIRECTIONS)
    metres = sum(campus.travel.leg(trip.origin, trip.destination)[1] for trip in trips)
    added = dict.fromkeys(("commuters", "vehicles", "vehicles_alone", "vehicles_bound"), len(others))
    added |= dict.fromkeys(("metres", "metres_alone"), metres)
    whole = figures | {
        name: figures[name] + more for name, more in added.items() if figures[name] is not None
    }
    parking = kpis.peak([*stays, *kpis.own_stays(campus, others)])
    parking_alone = kpis.peak(kpis.own_stays(campus, [*served, *others]))
    return whole | {
        "parking": parking,
        "parking_alone": parking_alone,
        "parking_saved": parking_alone - parking,
        "occupancy": round(whole["vehicles_alone"] / whole["vehicles"], 2),
        "lone_drivers": len(others),
        "lone_metres": metres,
    }
