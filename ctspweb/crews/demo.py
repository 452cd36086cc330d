"""The maintenance crews of the campus's buildings around town."""

from datetime import time

from ctspweb.crews.models import Crew, CrewMember, Skill, Visit
from ctspweb.demo.stage import Example, Stage

# The name, the hour that its day starts, and the skills. The first three have each skill but the rare one.
_CREWS = (
    ("Amber", 8, ("Electrical", "Locks")),
    ("Blue", 8, ("Plumbing", "Heating")),
    ("Coral", 8, ("Heating", "Electrical")),
    ("Green", 7, ("Plumbing", "Locks")),
    ("Indigo", 7, ("Electrical",)),
    ("Olive", 8, ("Plumbing", "Heating")),
    ("Ruby", 9, ("Locks", "Electrical")),
    ("Teal", 9, ("Plumbing",)),
)
_JOBS = (
    ("Mend the lights", 30, ("Electrical",)),
    ("Test the wiring", 60, ("Electrical",)),
    ("Stop a leak", 45, ("Plumbing",)),
    ("Clear a drain", 30, ("Plumbing",)),
    ("Service the boiler", 75, ("Heating", "Plumbing")),
    ("Replace a thermostat", 25, ("Heating", "Electrical")),
    ("Change a lock", 20, ("Locks",)),
    ("Check the extinguishers", 15, ()),
)
_JOB_FOR_NOBODY = ("Inspect the lift", 90, ("Lifts",))
_TREES = ("Alder", "Birch", "Cedar", "Elm", "Hazel", "Larch", "Linden", "Maple", "Rowan", "Willow")
_BUILDINGS = tuple(
    f"{tree} {kind}" for kind in ("Hall", "House", "Court", "Annex", "Lodge") for tree in _TREES
)
_STAFF_A_CREW, _FEWEST_CREWS, _PEOPLE_A_CREW, _VISITS_A_CREW = 25, 3, 2, 6


def fill(stage: Stage) -> Example:
    names = sorted({name for *_, needed in (*_JOBS, _JOB_FOR_NOBODY) for name in needed})
    skills = {name: stage.add(Skill, name=name) for name in names}
    depots = stage.depot("Works yard", stage.sites[0].point), stage.depot("Town workshop", stage.points(1)[0])
    crews = _CREWS[: max(_FEWEST_CREWS, len(stage.staff) // _STAFF_A_CREW)]
    people = [stage.guest, *stage.people(_PEOPLE_A_CREW * len(crews) - 1)]
    for number, (name, hour, held) in enumerate(crews):
        crew = stage.add(Crew, name=f"{name} crew", depot=depots[number % 3 == 2], start=time(hour))
        crew.skills.set(skills[each] for each in held)
        for person in people[number :: len(crews)]:
            stage.add(CrewMember, commuter=person, crew=crew)
    points = stage.points(_VISITS_A_CREW * len(crews))
    for day in stage.days:
        jobs = [_JOB_FOR_NOBODY, *(_JOBS[index % len(_JOBS)] for index in range(len(points) - 1))]
        for index, (job, minutes, needed) in zip(stage.random.permutation(len(points)), jobs, strict=True):
            building, (lat, lon) = _BUILDINGS[index], points[index]
            place = {"address": building, "lat": lat, "lon": lon}
            visit = stage.add(Visit, name=f"{job}, {building}", date=day, minutes=minutes, **place)
            visit.skills.set(skills[each] for each in needed)
    return Example(time_limit=3, publish=True)
