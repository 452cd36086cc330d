"""The settings that a study can vary."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError

from ctspweb.fleets.models import MOST_SEATS as MOST_SHUTTLE_SEATS
from solvers.commute import MOST_SEATS

MOST_VARIED, MOST_VALUES = 2, 8
SHARE = "participation_percent"


@dataclass(frozen=True)
class Variable:
    label: str
    unit: str
    phrase: str
    least: int
    most: int
    usual: tuple[int, ...]

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def worded(self, value: int) -> str:
        return self.phrase.format(value, s="" if value == 1 else "s")


VARIABLES = {
    "flexibility_minutes": Variable(
        "Time flexibility", "min", "{} minute{s} either way", 0, 120, (5, 10, 15, 20)
    ),
    "extra_ride_percent": Variable("Longer ride", "%", "rides up to {}% longer", 0, 300, (25, 50, 75, 100)),
    "seats": Variable("Seats", "", "{} seat{s}", 1, MOST_SHUTTLE_SEATS, (2, 3, 4, 5)),
    "cluster_size": Variable(
        "Neighbourhood size", "people", "neighbourhoods of {}", 2, 100_000, (50, 100, 200, 400)
    ),
    "walk_minutes": Variable("Walk", "min", "walks of {} minute{s}", 0, 20, (0, 3, 5, 10)),
    SHARE: Variable("Staff who take part", "%", "{}% taking part", 1, 100, (10, 25, 50, 75, 100)),
}


def clean_vary(vary: Mapping[str, Any], kind: str) -> dict[str, list[int]]:
    """Each setting's values, once each and rising. A fault is raised under `vary.NAME`."""
    if len(vary) > MOST_VARIED:
        raise ValidationError({"vary": f"A study varies at most {MOST_VARIED} settings."})
    faults = {f"vary.{name}": fault for name, values in vary.items() if (fault := _fault(name, values, kind))}
    if faults:
        raise ValidationError(faults)
    return {name: sorted(set(values)) for name, values in vary.items()}


def _fault(name: str, values: Any, kind: str) -> str:
    if name not in VARIABLES:
        return f"There is no such setting. There are {', '.join(VARIABLES)}."
    if (name, kind) == ("walk_minutes", "shuttle"):
        return "Shuttles call at the door. Only carpools have a walk."
    least, most = VARIABLES[name].least, VARIABLES[name].most
    most = MOST_SEATS if (name, kind) == ("seats", "carpool") else most
    fits = isinstance(values, list) and all(type(each) is int and least <= each <= most for each in values)
    if not fits or not 1 <= len(set(values)) <= MOST_VALUES:
        return f"Give 1 to {MOST_VALUES} whole numbers, each from {least:,} to {most:,}."
    return ""
