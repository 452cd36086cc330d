"""A day's members, with their sites and hours, as a vanpool problem."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ctspweb import clock
from ctspweb.commuters.models import Avoidance, Commuter, Role
from ctspweb.commuters.trips import DayPlan, resolve_days
from ctspweb.fleets.models import VehicleType
from ctspweb.organizations.models import METRES_PER_MILE, Organization, Site
from ctspweb.plans.models import Plan
from ctspweb.plans.travel import load_travel
from ctspweb.reports.models import EmissionFactors
from ctspweb.tours.parts import Unserved
from ctspweb.tours.places import Places
from ctspweb.tours.publishing import carried_on
from ctspweb.tours.records import Posed
from ctspweb.vanpools.models import Member
from ctspweb.vanpools.settings import USUAL_SEATS
from solvers import Document, ProblemError, Travel
from solvers.vanpool import MOST_RIDERS, VanpoolProblem

Settings = dict[str, Any]


class _Wanted(NamedTuple):
    person: Commuter
    day: DayPlan
    can_drive: bool


def pose(plan: Plan, settings: Settings) -> Posed[VanpoolProblem]:
    organization, places = plan.organization, Places(plan.organization)
    van = settings["vehicle_type"] or _ordinary_van(organization)
    wanted, sites = _wanted(plan, settings), Site.objects.in_bulk()
    taken = carried_on(plan.date, unless_by=plan.kind)
    places.check([each.person.home for each in wanted if each.person.home])
    placed, left_out = [], []
    for each in wanted:
        if reason := _obstacle(each.person, sites[each.day.site_id], places, taken):
            left_out.append(Unserved("", reason, _id(each.person.pk)))
        else:
            placed.append((each, places.add_home(each.person), _add(places, sites[each.day.site_id])))
    if not placed:
        raise ProblemError(f"Nobody who wants a van can be planned for. The first: {left_out[0].reason}")
    depots = list(_depots(settings, places)) or sorted({site for *_, site in placed})
    table = places.table()
    travel, keys = load_travel(table), {each.person.pk for each, *_ in placed}
    avoidances = Avoidance.objects.values_list("commuter", "other")
    document = {
        "version": 1,
        "seats": van.seats,
        "van_cost": round(settings["van_worth"] * organization.metres_per_unit),
        "stop_seconds": organization.stop_seconds,
        "depots": depots,
        "riders": list(_riders(plan, settings, travel, placed)),
        "never_together": [list(map(_id, pair)) for pair in avoidances if keys.issuperset(pair)],
    }
    notes = {
        "fewest_riders": min(settings["fewest_riders"], van.seats),
        "most_vans": settings["most_vans"],
        "is_what_if": settings["who"] == "everyone",
        "cost_a_metre": float(van.running_cost) / organization.metres_per_unit,
        "van_grams_a_metre": van.co2_grams_per_mile / METRES_PER_MILE,
        "car_grams_a_metre": organization.car_co2_grams_per_mile / METRES_PER_MILE,
    }
    people = {_id(each.person.pk): each.person.pk for each in wanted}
    return Posed(plan, document, table, places.all, people, left_out, notes)


def _ordinary_van(organization: Organization) -> VehicleType:
    grams = EmissionFactors.of(organization).van_co2_grams_per_mile
    return VehicleType(name="Van", seats=USUAL_SEATS, co2_grams_per_mile=grams)


def _id(key: int) -> str:
    return f"rider-{key}"


def _wanted(plan: Plan, settings: Settings) -> list[_Wanted]:
    offers = dict(Member.objects.values_list("commuter", "can_drive"))
    everyone, site = settings["who"] == "everyone", settings["site"]
    if not offers and not everyone:
        raise ProblemError(
            "The vanpool has no members yet. Add some under Members, or plan for everyone to see what vans "
            "would save."
        )
    days, wanted = resolve_days(plan.date, None if everyone else offers), []
    for person in Commuter.objects.all():
        day = days.get(person.pk)
        if (
            isinstance(day, DayPlan)
            and (everyone or person.pk in offers)
            and (not site or site.pk == day.site_id)
        ):
            can_drive = settings["members_drive"] and day.role != Role.RIDER and offers.get(person.pk, True)
            wanted.append(_Wanted(person, day, can_drive))
    if not wanted:
        who, where = "Nobody" if everyone else "No member", f" to {site}" if site else ""
        raise ProblemError(f"{who} comes in{where} on this day. Choose another day, or add people's hours.")
    if len(wanted) > MOST_RIDERS:
        raise ProblemError(f"One plan takes {MOST_RIDERS:,} people, not {len(wanted):,}. Choose one site.")
    return wanted


def _obstacle(person: Commuter, site: Site, places: Places, taken: set[int]) -> str:
    if person.pk in taken:
        return "Another published plan takes them to work on this day."
    if person.home is None:
        return "Their home is not on the map."
    if fault := places.fault(person.home):
        return f"Their home {fault}"
    return (fault := places.fault(site.point)) and f"The site {site} {fault}"


def _add(places: Places, site: Site) -> int:
    return places.add(site.point, site.name)


def _depots(settings: Settings, places: Places) -> Iterator[int]:
    for depot in settings["depots"]:
        if fault := places.fault(depot.point):
            raise ProblemError(f"The depot {depot} {fault}")
        yield places.add(depot.point, depot.name)


def _riders(
    plan: Plan, settings: Settings, travel: Travel, placed: list[tuple[_Wanted, int, int]]
) -> Iterator[Document]:
    elapsed, wait = clock.wall_to_elapsed(plan.date, plan.organization.zone), 60 * settings["wait_minutes"]
    for (person, day, can_drive), home, site in placed:
        arrive, leave = elapsed(day.arrive), elapsed(day.depart)
        direct = max(travel.leg(home, site)[0], travel.leg(site, home)[0])
        commute = {
            "site": site,
            "arrive": [arrive - wait, arrive],
            "leave": [leave, leave + wait],
            "max_ride": direct + 60 * settings["extra_minutes"],
            "keeps_van": can_drive,
        }
        yield {"id": _id(person.pk), "place": home, "commute": commute}
