"""From a day's wishes to the problem: doors, the spots that riders can walk to, and time windows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from ctspweb import clock
from ctspweb.commuters.models import Avoidance
from ctspweb.meeting_points.settings import ROSTER
from ctspweb.meeting_points.wishes import Wish, listed_wishes, promised_times, roster_wishes
from ctspweb.organizations.roads import footways_for
from ctspweb.plans.models import Plan
from ctspweb.plans.problems import NO_HOME
from ctspweb.plans.travel import load_travel
from ctspweb.tours.parts import Unserved
from ctspweb.tours.places import Places
from ctspweb.tours.records import Posed
from routing import Spot
from solvers import Document, ProblemError
from solvers.meeting_points import MeetingProblem

MOST_TRIPS = 3000
# Each end of a trip gets the most of these spots that keeps the table of driving times within its size.
_SPOTS_AN_END, _PLACES_WANTED = (8, 5, 3, 2), 4000
# So nobody walks ten minutes unless that saves a minute of driving, or gives someone a seat.
WALK_PERCENT = 10

_Spots = dict[str, tuple[list[Spot], list[Spot]]]


def pose(plan: Plan, settings: Mapping[str, Any]) -> Posed[MeetingProblem]:
    is_what_if, places = settings["trips"] == ROSTER, Places(plan.organization)
    asked = list(roster_wishes(plan.date, settings)) if is_what_if else listed_wishes(plan.date)
    _check_size(asked, is_what_if)
    places.check([end.point for wish in asked for end in (wish.origin, wish.destination) if end.point])
    reasons = {wish.id: reason for wish in asked if (reason := _why_unplaced(wish, places))}
    wishes = [wish for wish in asked if wish.id not in reasons]
    if not wishes:
        raise ProblemError(f"no trip can be put on the map. {next(iter(reasons.values()))}")
    spots = _spots_of([wish for wish in wishes if wish.walk_minutes], places, len(wishes))
    entries = [_located(wish, places, spots) for wish in wishes]
    table = places.table()
    travel, elapsed = load_travel(table), clock.wall_to_elapsed(plan.date, plan.organization.zone)
    promised = {} if is_what_if else promised_times(plan.date, plan.kind)
    taken: dict[int, list[tuple[int, int]]] = defaultdict(list)
    document: Document = {"version": 1, "drivers": [], "riders": [], **_rules(plan, settings)}
    for wish, entry in zip(wishes, entries, strict=True):
        direct, time = travel.leg(entry["from"], entry["to"])[0], elapsed(wish.time)
        span = direct + 60 * wish.spare_minutes + plan.organization.stop_seconds * (wish.spare_seats is None)
        window = (time - span, time) if wish.arrives else (time, time + span)
        if _overlaps(window, promised.get(wish.commuter, ())):
            reasons[wish.id] = (
                "Another published plan, such as the carpool, already has them travel at that time."
            )
        elif _overlaps(window, taken[wish.commuter]):
            reasons[wish.id] = "It overlaps another of their offers or requests, which was planned instead."
        else:
            taken[wish.commuter].append(window)
            document["riders" if wish.spare_seats is None else "drivers"].append(
                entry | _limits(wish, window, direct)
            )
    document["never_together"] = list(_kept_apart([wish for wish in wishes if wish.id not in reasons]))
    left_out = [Unserved(wish.title, reasons[wish.id], wish.id) for wish in asked if wish.id in reasons]
    people = {wish.id: wish.commuter for wish in asked}
    return Posed(plan, document, table, places.all, people, left_out)


def _check_size(wishes: Sequence[Wish], is_what_if: bool) -> None:
    if len(wishes) > MOST_TRIPS:
        advice = " Choose one site under More settings." if is_what_if else ""
        raise ProblemError(f"one plan takes at most {MOST_TRIPS:,} trips, not {len(wishes):,}.{advice}")
    drivers = sum(wish.spare_seats is not None for wish in wishes)
    if is_what_if and not wishes:
        raise ProblemError("nobody on the roster comes to work on this day.")
    if drivers in (0, len(wishes)):
        who, what = ("asks for a ride", "ride request") if drivers else ("offers a ride", "ride offer")
        advice = (
            "Change the share who drive." if is_what_if else f"Add a {what}, or try a what-if on the roster."
        )
        raise ProblemError(f"nobody {who} on this day. {advice}")


def _why_unplaced(wish: Wish, places: Places) -> str:
    for word, end in (("start", wish.origin), ("destination", wish.destination)):
        if end.point is None:
            return NO_HOME
        if fault := places.fault(end.point):
            return f"The {word} {fault}"
    return ""


def _spots_of(walkers: Sequence[Wish], places: Places, trips: int) -> _Spots:
    """Many trips share an end, such as a site, and so its spots."""
    ends = [
        (end.point, 60 * wish.walk_minutes)
        for wish in walkers
        for end in (wish.origin, wish.destination)
        if end.point
    ]
    distinct, footways = list(dict.fromkeys(ends)), footways_for(places.organization)
    for most in _SPOTS_AN_END:
        found = footways.spots_near([point for point, _ in distinct], [limit for _, limit in distinct], most)
        points = {spot.point for spots in found for spot in spots}
        if trips + len(points) <= _PLACES_WANTED:
            break
    places.check(sorted(points))
    near = {
        end: [spot for spot in spots if spot.point != end[0] and not places.fault(spot.point)]
        for end, spots in zip(distinct, found, strict=True)
    }
    pairs = zip(walkers, ends[::2], ends[1::2], strict=True)
    return {wish.id: (near[start], near[end]) for wish, start, end in pairs}


def _located(wish: Wish, places: Places, spots: _Spots) -> Document:
    entry: Document = {"id": wish.id}
    for key, end in (("from", wish.origin), ("to", wish.destination)):
        assert end.point is not None
        entry[key] = places.add(end.point, end.name, wish.commuter)
    # On a short trip, a spot near both ends would make a ride of no length.
    used = {entry["from"], entry["to"]}
    for key, near in zip(("pickup_spots", "dropoff_spots"), spots.get(wish.id, ()), strict=False):
        # The corners around a home tell where it is, so they are erased with their rider.
        walks = {places.add(spot.point, spot.street, wish.commuter): spot.seconds for spot in near}
        entry[key] = [{"place": place, "seconds": walk} for place, walk in walks.items() if place not in used]
        used |= walks.keys()
    return entry


def _limits(wish: Wish, window: tuple[int, int], direct: int) -> Document:
    if wish.spare_seats is None:
        return {"pickup": list(window), "deadline": window[1]}
    return {
        "ready": window[0],
        "deadline": window[1],
        "spare_seats": wish.spare_seats,
        "most_riders": wish.spare_seats,
        "max_driving": direct + 60 * wish.detour_minutes,
        "leaves": "late" if wish.arrives else "early",
    }


def _rules(plan: Plan, settings: Mapping[str, Any]) -> Document:
    rules: Document = {"stop_seconds": plan.organization.stop_seconds, "walk_percent": WALK_PERCENT}
    if saving := settings["lane_saving_percent"]:
        rules["lanes"] = {"people": settings["lane_people"], "saved_per_mille": 10 * saving}
    return rules


def _overlaps(window: tuple[int, int], others: Sequence[tuple[int, int]]) -> bool:
    return any(start < window[1] and window[0] < end for start, end in others)


def _kept_apart(wishes: Sequence[Wish]) -> Iterator[list[str]]:
    ids = defaultdict(list)
    for wish in wishes:
        ids[wish.commuter].append(wish.id)
    for one, other in Avoidance.objects.values_list("commuter", "other"):
        yield from map(list, product(ids[one], ids[other]))
