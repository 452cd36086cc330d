"""From the zones, the cars on offer and the typical trips to a problem. Its times are on the wall clock."""

from collections.abc import Mapping, Sequence
from typing import Any

from ctspweb import clock
from ctspweb.carshare.costs import daily_cost
from ctspweb.carshare.models import Demand, Offer, Zone
from ctspweb.organizations.models import METRES_PER_MILE
from ctspweb.plans.models import Plan
from ctspweb.plans.travel import load_travel
from ctspweb.tours.parts import Unserved
from ctspweb.tours.places import Places
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from solvers import Document, MatrixTravel, ProblemError
from solvers.carshare import MOST_NODES, CarshareProblem


def pose(plan: Plan, settings: Mapping[str, Any]) -> Posed[CarshareProblem]:
    organization, places = plan.organization, Places(plan.organization)
    offers = list(Offer.objects.select_related("type"))
    rows = list(Demand.objects.select_related("organization", "origin", "destination"))
    zones = list(Zone.objects.all())
    lists = {"zones": zones, "cars on offer": offers, "typical trips": rows}
    if missing := [name for name, listed in lists.items() if not listed]:
        raise ProblemError(f"there is nothing to plan yet. Add these first: {', '.join(missing)}.")
    if settings["first_come"] and plan.method == "profit":
        raise ProblemError(
            "this method may turn people away. Choose another, or untick first come, first served."
        )

    places.check([zone.point for zone in zones])
    left_out = [Unserved(zone.name, f"It {fault}") for zone in zones if (fault := places.fault(zone.point))]
    zones = [zone for zone in zones if not places.fault(zone.point)]
    if not zones:
        raise ProblemError(f"no zone can be reached by car. {left_out[0].title}: {left_out[0].reason}")
    place_of = {zone.pk: places.add(zone.point, zone.name) for zone in zones}
    table = places.table()
    travel, speed = load_travel(table), settings["distance_an_hour"] * organization.metres_per_unit / 3600
    trips = [_trip(row, place_of, travel, speed) for row in rows]
    left_out += [
        Unserved(str(row), why) for row, why in zip(rows, trips, strict=True) if isinstance(why, str)
    ]
    if not (demand := [trip for trip in trips if not isinstance(trip, str)]):
        raise ProblemError(f"no typical trip can be made. {left_out[-1].title}: {left_out[-1].reason}")

    cap, move_cost = settings["co2_cap_kg"], settings["move_cost"]
    document = {
        "version": 1,
        **_day(demand, travel, settings),
        "budget": settings["budget"],
        "co2_cap": None if cap is None else 1000 * cap,
        "relocation": None if move_cost is None else {"per_move": move_cost},
        "repeats": settings["repeats"],
        "first_come": settings["first_come"],
        "zones": [{"id": f"zone-{it.pk}", "place": place_of[it.pk], "parking": it.parking} for it in zones],
        "types": [_car_type(offer, settings, organization.metres_per_unit) for offer in offers],
        "demand": demand,
    }
    if len(zones) * len(offers) * document["periods"] > MOST_NODES:
        raise ProblemError("this is too much for one plan. Book cars in longer steps, or offer fewer types.")
    notes = {"zones": list(map(str, zones)), "types": list(map(str, offers))}
    return Posed(plan, document, table, places.all, left_out=left_out, notes=notes)


def _trip(row: Demand, place_of: Mapping[int, int], travel: MatrixTravel, speed: float) -> Document | str:
    """Or why it cannot be made."""
    goes_to = row.destination_id or row.origin_id
    if not {row.origin_id, goes_to} <= place_of.keys():
        return "No car can get to its zone."
    start, end = clock.working_hours(row.start, row.end)
    here, there = place_of[row.origin_id], place_of[goes_to]
    legs = [travel.leg(here, there), *([] if row.one_way else [travel.leg(there, here)])]
    seconds, metres = map(sum, zip(*legs, strict=True))
    if seconds > end - start:
        return f"The driving alone takes {formats.duration(seconds)}. Give it a later end."
    return {
        "id": f"trip-{row.pk}",
        "from": f"zone-{row.origin_id}",
        "to": f"zone-{goes_to if row.one_way else row.origin_id}",
        "start": start,
        "end": max(end, start + 1),
        "trips": row.trips,
        "type": row.car_id and f"car-{row.car_id}",
        "metres": round(speed * (end - start)) if goes_to == row.origin_id else metres,
    }


def _day(demand: Sequence[Document], travel: MatrixTravel, settings: Mapping[str, Any]) -> Document:
    """From the first trip to the last, and then long enough for staff to bring any car back."""
    length = 60 * settings["period_minutes"]
    start = min(trip["start"] for trip in demand) // length * length
    periods = -((start - max(trip["end"] for trip in demand)) // length)
    if settings["repeats"] and settings["move_cost"] is not None:
        periods += max(1, -(-min(int(travel.seconds.max()), clock.DAY // 2) // length))
    return {"start": start, "period_seconds": length, "periods": periods}


def _car_type(offer: Offer, settings: Mapping[str, Any], metres_per_unit: float) -> Document:
    return {
        "id": f"car-{offer.pk}",
        "price": float(offer.type.price),
        "daily_cost": round(daily_cost(offer, settings), 2),
        "round_trip_rate": float(offer.round_trip_rate),
        "one_way_rate": float(offer.one_way_rate),
        "cost_per_km": round(float(offer.type.running_cost) * 1000 / metres_per_unit, 6),
        "co2_per_km": round(offer.type.co2_grams_per_mile * 1000 / METRES_PER_MILE, 3),
    }
