"""What a plan achieves, beside the same trips with nobody walking."""

from collections.abc import Mapping
from typing import Any

from ctspweb.meeting_points.reading import read_cars, rides_of
from ctspweb.organizations.models import Organization
from ctspweb.ui.exhibits import Figure
from ctspweb.ui.formats import distance, duration
from solvers import Document, counted
from solvers.meeting_points import MeetingProblem


def measure(problem: MeetingProblem, solution: Document) -> dict[str, Any]:
    """`..._by_doors` is for the same cars and riders, and `served_without_walks` for a plan of its own."""
    cars, details, bound = read_cars(problem, solution), solution["details"], solution["bound"]
    rides, seconds = rides_of(cars), solution["objective"]["seconds"]
    without = details["without_walks"]
    direct = [problem.travel.leg(each.origin, each.destination)[1] for each in problem.drivers]
    direct += [problem.travel.leg(ride.rider.origin, ride.rider.destination)[1] for ride in rides]
    return {
        "commuters": len(direct),
        "vehicles": len(cars),
        "vehicles_alone": len(direct),
        "metres": sum(car.metres(problem) for car in cars),
        "metres_alone": sum(direct),
        "metres_by_doors": sum(car.metres(problem, by_doors=True) for car in cars),
        "shared_cars": sum(bool(car.meetings) for car in cars),
        "requests": len(problem.riders),
        "served": len(rides),
        "served_without_walks": len(problem.riders) - without["unserved"] if without else None,
        "most_served": len(problem.riders) - bound["unserved"] if bound else None,
        "walkers": sum(ride.walks for ride in rides),
        "walking_seconds": details["walking_seconds"],
        "driving_seconds": details["driving_seconds"],
        "driving_seconds_by_doors": details["door_seconds"],
        "driving_seconds_without_riders": details["alone_seconds"],
        "optimal": solution["status"] == "optimal",
        "gap_percent": round(100 * (seconds / bound["seconds"] - 1), 2) if bound.get("seconds") else None,
    }


def headline(kpis: Mapping[str, Any]) -> str:
    get = "gets" if kpis["served"] == 1 else "get"
    served = f"{kpis['served']:,} of {counted(kpis['requests'], 'rider')} {get} a seat"
    if not kpis["walkers"]:
        return f"{served}, and nobody needs to walk."
    saved = f"{served}. Walking saves the drivers {duration(_seconds_saved(kpis))}"
    at_doors = kpis["served_without_walks"]
    more = 0 if at_doors is None else kpis["served"] - at_doors
    return f"{saved}, and seats {more:,} more than door-to-door pickups." if more > 0 else f"{saved}."


def figures(kpis: Mapping[str, Any], organization: Organization) -> list[Figure]:
    saved, walkers = _seconds_saved(kpis), kpis["walkers"]
    at_doors = kpis["served_without_walks"]
    share = saved / max(1, kpis["driving_seconds_by_doors"])
    detours = max(0, kpis["driving_seconds"] - kpis["driving_seconds_without_riders"])
    return [
        Figure(
            "Riders with a seat",
            f"{kpis['served']:,} of {kpis['requests']:,}",
            "" if at_doors is None else f"{at_doors:,} if nobody walked",
        ),
        Figure("Driving saved", duration(saved), f"{share:.0%} less than to the same riders' doors"),
        Figure(
            "Average walk",
            duration(kpis["walking_seconds"] / walkers) if walkers else "None",
            f"both ends together, for the {counted(walkers, 'who walks', 'who walk')}" if walkers else "",
        ),
        Figure(
            "Average detour",
            duration(detours / kpis["shared_cars"]) if kpis["shared_cars"] else "None",
            f"{kpis['shared_cars']:,} of {counted(kpis['vehicles'], 'driver')} "
            + ("takes riders" if kpis["shared_cars"] == 1 else "take riders"),
        ),
        Figure(
            "Distance driven",
            distance(kpis["metres"], organization),
            f"{distance(kpis['metres_alone'], organization)} if they all drove alone",
        ),
        _quality(kpis),
    ]


def _seconds_saved(kpis: Mapping[str, Any]) -> int:
    return max(0, kpis["driving_seconds_by_doors"] - kpis["driving_seconds"])


def _quality(kpis: Mapping[str, Any]) -> Figure:
    label = "How good it is"
    if kpis["optimal"]:
        return Figure(label, "The best", "no plan seats more, or as many in less time")
    if kpis["most_served"] is None:
        return Figure(label, "Not known", "this search could not tell how near the best it is")
    if more := kpis["most_served"] - kpis["served"]:
        return Figure(
            label, f"Within {counted(more, 'seat')}", f"no plan seats more than {kpis['most_served']:,}"
        )
    time = f"; its time is at most {kpis['gap_percent']:.1f}% above the best" if kpis["gap_percent"] else ""
    return Figure(label, "Most seats", f"no plan seats more{time}")
