"""Crews and visits, and their problem file."""

from dataclasses import dataclass
from typing import Any

from solvers._core.fields import FILE_VERSION, Field
from solvers._core.result import Document
from solvers._core.travel import Travel, parse_travel

MOST_VISITS = 2000
MOST_CREWS = 500


@dataclass(frozen=True)
class Crew:
    """It leaves its `depot` no sooner than `start`, and ends its round there."""

    id: str
    depot: int
    start: int = 0
    skills: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Visit:
    """It takes `seconds`, and needs a crew that has all its `skills` and is among its `crews`, if given."""

    id: str
    place: int
    seconds: int = 0
    skills: frozenset[str] = frozenset()
    crews: frozenset[str] | None = None


@dataclass(frozen=True)
class CrewsProblem:
    travel: Travel
    crews: tuple[Crew, ...]
    visits: tuple[Visit, ...]

    @property
    def day_start(self) -> int:
        """The makespan runs from here until the last crew that goes out is back."""
        return min((crew.start for crew in self.crews), default=0)


def parse_problem(document: Any) -> CrewsProblem:
    root = Field(document)
    root.check_version()
    travel = parse_travel(root["travel"])
    crews = tuple(
        Crew(name, _place(entry["depot"], travel), entry.get("start", 0).whole(0), _skills(entry))
        for name, entry in _by_id(root["crews"], MOST_CREWS).items()
    )
    known = frozenset(crew.id for crew in crews)
    visits = tuple(
        Visit(
            name,
            _place(entry["place"], travel),
            entry.get("seconds", 0).whole(0),
            _skills(entry),
            _named_crews(entry["crews"], known) if "crews" in entry else None,
        )
        for name, entry in _by_id(root["visits"], MOST_VISITS).items()
    )
    return CrewsProblem(travel, crews, visits)


def _by_id(listed: Field, most: int) -> dict[str, Field]:
    entries: dict[str, Field] = {}
    if len(items := listed.items()) > most:
        listed.fail(f"expected at most {most:,} entries, found {len(items):,}")
    for entry in items:
        first = entries.setdefault(entry["id"].text(), entry)
        if first is not entry:
            entry["id"].fail(f"{entry['id'].value!r} is also the id of {first.path}")
    return entries


def _place(place: Field, travel: Travel) -> int:
    if not len(travel):
        place.fail("travel has no places")
    return place.whole(0, len(travel) - 1)


def _skills(entry: Field) -> frozenset[str]:
    return frozenset(skill.text() for skill in entry.get("skills", []).items())


def _named_crews(names: Field, known: frozenset[str]) -> frozenset[str]:
    # These lists can hold millions of names in all, so only one that looks wrong is read name by name.
    given = names.value
    if not (isinstance(given, list) and set(map(type, given)) <= {str} and known.issuperset(given)):
        for name in names.items():
            if name.text() not in known:
                name.expected("the id of a crew")
    return frozenset(given)


def dump_problem(problem: CrewsProblem) -> Document:
    return {
        "version": FILE_VERSION,
        "travel": problem.travel.dump(),
        "crews": [
            {"id": crew.id, "depot": crew.depot, "start": crew.start, "skills": sorted(crew.skills)}
            for crew in problem.crews
        ],
        "visits": [
            {"id": visit.id, "place": visit.place, "seconds": visit.seconds, "skills": sorted(visit.skills)}
            | ({} if visit.crews is None else {"crews": sorted(visit.crews)})
            for visit in problem.visits
        ],
    }
