"""The streets that a plan's cars drive along."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from ctspweb.fields import DamagedValueError
from ctspweb.organizations.roads import footways_for, paths_to_show, router_for
from ctspweb.organizations.routing_server import RoadsUnavailable
from ctspweb.plans.models import Plan, PlanShapes, TravelTable
from ctspweb.plans.rides import Route
from ctspweb.plans.travel import table_places
from ctspweb.polylines import decode, encode
from routing import StraightLine


def leg_key(start: int, end: int, on_foot: bool = False) -> str:
    return f"{start}-{end}-walk" if on_foot else f"{start}-{end}"


def legs_of(route: Route) -> list[tuple[int, int]]:
    return [(start.place, end.place) for start, end in pairwise(route.stops) if start.place != end.place]


def walks_of(routes: Iterable[Route]) -> set[tuple[int, int]]:
    """From home to the corner, whichever way they are walked."""
    return {(stop.walk.home, stop.place) for route in routes for stop in route.stops if stop.walk}


def trace_legs(
    table: TravelTable, legs: Iterable[tuple[int, int]], on_foot: bool = False, *, to_show: bool = False
) -> dict[str, str]:
    """Encoded polylines by `leg_key`. A leg that touches an erased home has none.

    While the routing server is down, those `to_show` are straight. Those to store are left for later.
    """
    places = table_places(table)
    ends = {
        leg_key(start, end, on_foot): (origin, destination)
        for start, end in legs
        if (origin := places[start]) and (destination := places[end])
    }
    if not (pairs := list(ends.values())):
        return {}
    if table.estimated:
        paths = StraightLine().paths(pairs)
    elif on_foot:
        paths = footways_for(table.organization).paths(pairs)
    elif to_show:
        paths = paths_to_show(table.organization, pairs)
    else:
        try:
            paths = router_for(table.organization).paths(pairs)
        except RoadsUnavailable:
            return {}
    return {
        key: encode(path if len(path) else np.array(pair))
        for (key, pair), path in zip(ends.items(), paths, strict=True)
    }


def polylines_for(plan: Plan, routes: Sequence[Route]) -> dict[str, str]:
    return polylines_along(plan, (leg for route in routes for leg in legs_of(route)))


def polylines_along(plan: Plan, pairs: Iterable[tuple[int, int]], on_foot: bool = False) -> dict[str, str]:
    """Those stored with the solved plan, and those of legs that a repair has added since."""
    if not (legs := {leg_key(*leg, on_foot): leg for leg in pairs}):
        return {}
    known = _stored_polylines(plan.origin_id or plan.pk)
    missing = (leg for key, leg in legs.items() if key not in known)
    traced = trace_legs(plan.record.travel, missing, on_foot, to_show=True)
    return {key: known[key] for key in legs if key in known} | traced


def _stored_polylines(plan_id: int) -> dict[str, str]:
    """Damaged ones count as missing, since they can be traced again."""
    try:
        return PlanShapes.objects.filter(plan=plan_id).values_list("polylines", flat=True).first() or {}
    except DamagedValueError:
        return {}


def forget_legs(plan_id: int, places: set[int]) -> None:
    lines = _stored_polylines(plan_id).items()
    kept = {leg: line for leg, line in lines if places.isdisjoint(map(int, leg.split("-")[:2]))}
    PlanShapes.objects.filter(plan=plan_id).update(polylines=kept)


def route_points(route: Route, polylines: dict[str, str]) -> list[tuple[float, float]]:
    """The whole route as lat, lon."""
    return [point for leg in legs_of(route) for point in decode(polylines.get(leg_key(*leg), ""))]
