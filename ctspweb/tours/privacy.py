"""A person's data in these plans: handing it over, and taking them out."""

from typing import Any

from ctspweb.commuters.models import Commuter
from ctspweb.plans.models import PlanRecord
from ctspweb.plans.shapes import forget_legs
from ctspweb.tours.journeys import journeys_of
from ctspweb.tours.models import Journey


def export_journeys(commuter: Commuter) -> list[dict[str, Any]]:
    """Other people's places and phones are not theirs to keep."""
    return [
        {
            "date": journey.date.isoformat(),
            "kind": journey.kind,
            "title": journey.title,
            "steps": journey.lines(commuter.organization, with_homes=False),
        }
        for journey in journeys_of(commuter)
    ]


def scrub_record(record: PlanRecord, key: int) -> None:
    """The person's id stays in the problem, and stands for nobody."""
    record.people = {name: person for name, person in record.people.items() if person != key}
    table, gone = record.travel, set()
    for number, place in enumerate(record.legend["places"]):
        if key in place[1]:
            if place[1][0] == key:  # The name is as its first owner gave it.
                place[0] = ""
            place[1].remove(key)
            if not place[1]:
                table.places[number] = None
                gone.add(number)
    record.save()
    table.save(update_fields=["places"])
    forget_legs(record.plan_id, gone)
    for journey in Journey.objects.filter(plan=record.plan_id):
        if (steps := [_without(step, key) for step in journey.steps]) != journey.steps:
            journey.steps = steps
            journey.save(update_fields=["steps"])


def _without(step: dict[str, Any], key: int) -> dict[str, Any]:
    changes = {
        "people": [None if person == key else person for person in step["people"]],
        "owners": [owner for owner in step["owners"] if owner != key],
    }
    if step["owners"][:1] == [key]:
        return step | changes | {"place": ""} | ({"point": None} if step["owners"] == [key] else {})
    return step | changes
