"""Everything that the plan's map and charts draw, in one document. For admins only: it holds homes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ctspweb import clock
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Site
from ctspweb.plans import kpis
from ctspweb.plans.models import Plan
from ctspweb.plans.records import stored_inputs
from ctspweb.plans.rides import read_routes
from ctspweb.plans.shapes import polylines_along, polylines_for, walks_of
from ctspweb.plans.travel import table_places
from solvers.commute import from_door

_ARRIVAL_STEP, _PARKING_STEP = 900, 300


def map_data(plan: Plan) -> dict[str, Any]:
    """Times are wall seconds; a stop is a row of person, is-pickup, place and time.

    A walk is a row of person, direction, street and seconds.
    """
    inputs, solution, zone = stored_inputs(plan), plan.record.solution, plan.organization.zone
    problem, routes = inputs.problem, read_routes(inputs.problem, solution)
    commuters = {pk: (name, car) for pk, name, car in Commuter.objects.values_list("pk", "name", "car")}
    sites = {site.point: site.name for site in Site.objects.all()}
    places = table_places(inputs.table)
    reasons = {entry["commuter"]: entry["reason"] for entry in solution["unserved"]}
    number = {person.id: index for index, person in enumerate(problem.commuters)}
    wall = clock.elapsed_to_wall(plan.date, zone)

    def on_the_wall(stays: Sequence[kpis.Stay]) -> list[kpis.Stay]:
        return [(wall(arrival), wall(leaving)) for arrival, leaving in stays]

    people = []
    for person in problem.commuters:
        name, car = commuters.get(inputs.people.get(person.id, 0), ("", ""))
        site = places[person.inbound.destination]
        people.append(
            {
                "id": person.id,
                "name": name or person.id,
                "car": car,
                "home": from_door(person).inbound.origin,
                "site": sites.get(site, "Work") if site else "Work",
                "asked": [wall(problem.preferred_time(person, trip)) for trip in ("inbound", "outbound")],
                "reason": reasons.get(person.id, ""),
            }
        )
    return {
        "clock": plan.organization.clock,
        "places": places,
        "people": people,
        "leftOut": [
            {
                "id": entry.commuter,
                "name": commuters.get(inputs.people.get(entry.commuter, 0), ("",))[0],
                "reason": entry.reason,
            }
            for entry in inputs.left_out
        ],
        "routes": [
            {
                "direction": route.direction,
                "stops": [
                    (number[stop.commuter], stop.is_pickup, stop.place, wall(stop.time))
                    for stop in route.stops
                ],
            }
            for route in routes
        ],
        "walks": [
            (number[stop.commuter], stop.direction, stop.walk.street, stop.walk.seconds)
            for route in routes
            for stop in route.stops
            if stop.walk
        ],
        "polylines": polylines_for(plan, routes) | polylines_along(plan, walks_of(routes), on_foot=True),
        "charts": day_charts(
            on_the_wall(kpis.alone_stays(problem, routes)), on_the_wall(kpis.shared_stays(routes))
        ),
    }


def day_charts(alone: Sequence[kpis.Stay], shared: Sequence[kpis.Stay]) -> dict[str, Any]:
    """Cars that arrive in each quarter of an hour, and cars parked every five minutes."""
    times = [time for stay in (*alone, *shared) for time in stay] or [0]
    first = min(times) // _ARRIVAL_STEP * _ARRIVAL_STEP
    last_arrival = max((arrival for arrival, _ in (*alone, *shared)), default=0)
    quarters = np.arange(first, last_arrival + _ARRIVAL_STEP + 1, _ARRIVAL_STEP)
    moments = np.arange(first - _PARKING_STEP, max(times) + 2 * _PARKING_STEP, _PARKING_STEP)
    arrivals: dict[str, list[int]] = {"times": quarters[:-1].tolist()}
    parked: dict[str, list[int]] = {"times": moments.tolist()}
    for name, stays in (("alone", alone), ("shared", shared)):
        came, left = np.sort(np.reshape(stays, (-1, 2)), axis=0).T
        arrivals[name] = np.histogram(came, quarters)[0].tolist()
        parked[name] = (
            np.searchsorted(came, moments, "right") - np.searchsorted(left, moments, "right")
        ).tolist()
    return {"arrivals": arrivals, "parked": parked}
