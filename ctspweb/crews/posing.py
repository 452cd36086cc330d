"""A day's visits and the crews at work, as a problem."""

from collections.abc import Sequence

from django.db.models import Prefetch

from ctspweb import clock
from ctspweb.catalogs.places import name_of, point_of
from ctspweb.crews.models import Crew, CrewMember, Visit
from ctspweb.plans.models import Plan
from ctspweb.tours.parts import Unserved
from ctspweb.tours.places import Places
from ctspweb.tours.records import Posed
from solvers import Document, ProblemError
from solvers.crews import CrewsProblem


def pose(plan: Plan) -> Posed[CrewsProblem]:
    """The notes hold `names` by id, `remarks` by visit and `members` by crew."""
    active = Prefetch("members", CrewMember.objects.filter(commuter__is_active=True))
    crews = list(Crew.objects.filter(at_work=True).select_related("depot").prefetch_related("skills", active))
    wanted = list(Visit.objects.filter(date=plan.date).prefetch_related("skills"))
    if not wanted:
        raise ProblemError("there are no visits on this day. Add or import them under Visits.")
    if not crews:
        raise ProblemError("no crew is at work. Add one under Crews, with its depot and its skills.")
    places = Places(plan.organization)
    places.check([crew.depot.point for crew in crews] + list(map(point_of, wanted)))
    faults = {visit: places.fault(point_of(visit)) for visit in wanted}
    visits = [visit for visit in wanted if not faults[visit]]
    document = {
        "version": 1,
        "crews": [_crew_entry(plan, crew, places) for crew in crews],
        "visits": [_visit_entry(visit, crews, places) for visit in visits],
    }
    members = {_id(crew): [member.commuter_id for member in crew.members.all()] for crew in crews}
    return Posed(
        plan,
        document,
        places.table(),
        places.all,
        people={f"person-{key}": key for keys in members.values() for key in keys},
        left_out=[Unserved(visit.name, f"Its place {fault}") for visit, fault in faults.items() if fault],
        notes={
            "names": {_id(row): row.name for rows in (crews, visits) for row in rows},
            "remarks": {_id(visit): visit.note for visit in visits if visit.note},
            "members": {crew: [f"person-{key}" for key in keys] for crew, keys in members.items()},
        },
    )


def _id(row: Crew | Visit) -> str:
    return f"{row._meta.model_name}-{row.pk}"


def _crew_entry(plan: Plan, crew: Crew, places: Places) -> Document:
    if fault := places.fault(crew.depot.point):
        raise ProblemError(f"the depot {crew.depot} of {crew} {fault}")
    start, _ = clock.working_hours(crew.start, crew.start)
    return {
        "id": _id(crew),
        "depot": places.add(crew.depot.point, crew.depot.name),
        "start": clock.wall_to_elapsed(plan.date, plan.organization.zone)(start),
        "skills": [skill.name for skill in crew.skills.all()],
    }


def _visit_entry(visit: Visit, crews: Sequence[Crew], places: Places) -> Document:
    entry = {
        "id": _id(visit),
        "place": places.add(point_of(visit), name_of(visit)),
        "seconds": 60 * visit.minutes,
        "skills": [skill.name for skill in visit.skills.all()],
    }
    if visit.crew_id is None:
        return entry
    return entry | {"crews": [_id(crew) for crew in crews if crew.pk == visit.crew_id]}
