"""A study's runs, gathered by their settings."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from ctspweb.guard.solving import STOPPED
from ctspweb.studies.models import Run, Status, Study
from ctspweb.studies.variables import SHARE


@dataclass(frozen=True)
class Result:
    """Over several samples, `kpis` holds means, and `spread` the least and the most of each."""

    kind: str
    settings: dict[str, int]
    samples: int
    kpis: dict[str, Any]
    spread: dict[str, tuple[float, float]]


def results_of(study: Study) -> list[Result]:
    groups: dict[tuple[Any, ...], list[Run]] = {}
    for run in study.runs.all():
        if run.status == Status.READY:
            groups.setdefault((run.kind, *sorted(run.settings.items())), []).append(run)
    return [_gathered(runs) for _, runs in sorted(groups.items())]


def _gathered(runs: Sequence[Run]) -> Result:
    first = runs[0]
    if len(runs) == 1:
        return Result(first.kind, first.settings, 1, first.kpis, {})
    columns = {name: [run.kpis.get(name) for run in runs] for name in first.kpis}
    numbers = {name: each for name, each in columns.items() if all(type(one) in (int, float) for one in each)}
    means = {name: round(fmean(each), 2) for name, each in numbers.items()}
    spread = {name: (min(each), max(each)) for name, each in numbers.items()}
    kpis: dict[str, Any] = means | {"optimal": all(columns["optimal"])}
    if note := next((run.kpis[STOPPED] for run in runs if STOPPED in run.kpis), None):
        kpis[STOPPED] = note
    return Result(first.kind, first.settings, len(runs), kpis, spread)


def least_share(results: Iterable[Result], spaces: int) -> Result | None:
    """The smallest share that was tried and frees so many spaces, on average."""
    enough = (result for result in results if result.kpis["parking_saved"] >= spaces)
    return min(enough, key=lambda result: result.settings[SHARE], default=None)


def share_to_try(results: Sequence[Result], spaces: int) -> int | None:
    """Where a straight line between the two nearest shares reaches the spaces, unless that is settled.

    They are out of reach only once everyone has taken part.
    """
    if (enough := least_share(results, spaces)) is None:
        return None if any(each.settings[SHARE] == 100 for each in results) else 100
    high, freed = enough.settings[SHARE], enough.kpis["parking_saved"]
    below = [
        (each.settings[SHARE], each.kpis["parking_saved"]) for each in results if each.settings[SHARE] < high
    ]
    low, short = max(below, default=(0, 0))
    share = math.ceil(low + (high - low) * (spaces - short) / (freed - short))
    return share if low < share < high else None
