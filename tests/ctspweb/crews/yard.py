"""Crews and visits for tests. Unless told, a visit is at the yard, so that times add up in one's head."""

from ctspweb.crews.models import Crew, CrewMember, Skill, Visit
from ctspweb.fleets.models import Depot
from tests.cast import MONDAY, SITE
from tests.examples import planned


def _skills(organization, names):
    return [Skill.objects.get_or_create(organization=organization, name=name)[0] for name in names]


def add_crew(organization, name, skills=(), people=(), **fields):
    depot, _ = Depot.objects.get_or_create(organization=organization, name="Yard", lat=SITE[0], lon=SITE[1])
    crew = Crew.objects.create(organization=organization, name=name, depot=depot, **fields)
    crew.skills.set(_skills(organization, skills))
    for person in people:
        CrewMember.objects.create(organization=organization, crew=crew, commuter=person)
    return crew


def add_visit(organization, name, minutes=30, skills=(), **fields):
    defaults = {"date": MONDAY, "lat": SITE[0], "lon": SITE[1]}
    visit = Visit.objects.create(organization=organization, name=name, minutes=minutes, **defaults | fields)
    visit.skills.set(_skills(organization, skills))
    return visit


def crew_plan(organization):
    return planned(organization, "crews", MONDAY)
