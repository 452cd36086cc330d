"""A problem with the places and people behind its numbers, stored with its plan and read back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

from ctspweb import clock
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan, PlanRecord, TravelTable
from ctspweb.plans.travel import load_travel, save_own_table, table_places
from ctspweb.tours.parts import Unserved
from ctspweb.tours.places import Place
from ctspweb.ui import formats
from solvers import Document, get_kind

Problem = TypeVar("Problem")
ERASED = "A former colleague"


@dataclass
class Posed(Generic[Problem]):
    """`document` is the problem file without its `travel`, which is the table.

    `people` maps ids of the document to commuters' keys. `notes` keeps what else the pages need, as JSON.
    Neither it nor the document holds a commuter's name, employee id or address.
    """

    plan: Plan
    document: Document
    table: TravelTable
    places: Sequence[Place]
    people: Mapping[str, int] = field(default_factory=dict)
    left_out: Sequence[Unserved] = ()
    notes: dict[str, Any] = field(default_factory=dict)

    @property
    def organization(self) -> Organization:
        return self.plan.organization

    @cached_property
    def problem(self) -> Problem:
        return get_kind(self.plan.kind).parse(self.document | {"travel": load_travel(self.table)})

    @cached_property
    def names(self) -> dict[int, str]:
        """By commuter's key."""
        rows = Commuter.objects.values_list("pk", "name", "external_id") if self.people else ()
        return {key: name or external_id for key, name, external_id in rows}

    def name_of(self, person: str) -> str:
        return self.names.get(self.people.get(person, 0), ERASED)

    @cached_property
    def wall(self) -> Callable[[int], int]:
        return clock.elapsed_to_wall(self.plan.date, self.organization.zone)

    def clock(self, elapsed: int) -> str:
        return formats.clock(self.wall(elapsed), self.organization)


def store_record(posed: Posed[Any], solution: Document) -> None:
    save_own_table(posed.table)
    # An erasure looks for a person among `people`.
    owners = {owner for place in posed.places for owner in place.owners} - set(posed.people.values())
    PlanRecord.objects.create(
        organization=posed.organization,
        plan=posed.plan,
        travel=posed.table,
        problem=posed.document,
        solution=solution,
        people={**posed.people, **{f"owner {key}": key for key in owners}},
        left_out=list(map(asdict, posed.left_out)),
        legend={"places": [(place.name, place.owners) for place in posed.places], "notes": posed.notes},
    )


def read_record(plan: Plan) -> tuple[Posed[Any], Document]:
    record = plan.record
    places = [
        Place(point, name, tuple(owners))
        for point, (name, owners) in zip(table_places(record.travel), record.legend["places"], strict=True)
    ]
    left_out = [Unserved(**entry) for entry in record.left_out]
    posed: Posed[Any] = Posed(
        plan, record.problem, record.travel, places, record.people, left_out, record.legend["notes"]
    )
    return posed, record.solution
