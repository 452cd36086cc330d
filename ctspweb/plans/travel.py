"""Stored travel tables. Homes change little from day to day, so a table is reused and extended."""

import io
from collections.abc import Sequence
from functools import lru_cache
from zipfile import BadZipFile

import numpy as np
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from ctspweb.fields import DamagedValueError
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import TravelTable
from ctspweb.plans.problems import far_if_unreachable
from routing import Point, Router, Table
from solvers import MatrixTravel, ProblemError, Travel

# Past these shares of new or idle places, a fresh table is the cheaper one.
_MOST_NEW = 0.25
_MOST_IDLE = 1.0
# The newest may be a weekend's small one.
_TABLES_TRIED = 20


class LostTableError(ProblemError):
    """Its file is missing or damaged."""


def table_places(table: TravelTable) -> list[Point | None]:
    """The point of each place index; None for an erased home."""
    stored = (table.base.places if table.base else []) + table.places
    return [Point(*place) if place else None for place in stored]


def place_indices(table: TravelTable) -> dict[Point, int]:
    return {point: index for index, point in enumerate(table_places(table)) if point}


def load_travel(table: TravelTable) -> MatrixTravel:
    if table.unsaved is not None:
        return table.unsaved
    try:
        return _load(table.base.file.name, table.file.name) if table.base else _load(table.file.name, None)
    except (OSError, EOFError, BadZipFile, ValueError, KeyError) as error:
        raise LostTableError("The stored driving times are lost or damaged. Make a new plan.") from error


@lru_cache(maxsize=3)
def _load(base_name: str, extension_name: str | None) -> MatrixTravel:
    if extension_name is None:
        with default_storage.open(base_name) as file, np.load(file) as stored:
            return MatrixTravel(stored["seconds"], stored["metres"])
    base = _load(base_name, None)
    with default_storage.open(extension_name) as file, np.load(file) as stored:
        seconds, metres = (
            np.block([[getattr(base, unit), stored[f"{unit}_to"]], [stored[f"{unit}_from"]]])
            for unit in Table._fields
        )
    return MatrixTravel(seconds, metres)


def table_for(organization: Organization, router: Router, places: Sequence[Point]) -> TravelTable:
    """A table on this router that holds at least these places."""
    newest = TravelTable.objects.filter(router=router.fingerprint).defer("places").order_by("-pk")
    for stored in newest[:_TABLES_TRIED]:
        if _can_serve(stored, places):
            return extend_table(stored, router, places)
    table = router.table(places)
    return _store(organization, router, None, places, seconds=table.seconds, metres=table.metres)


def _can_serve(table: TravelTable, places: Sequence[Point]) -> bool:
    """One that cannot be read must not fail every later plan."""
    try:
        known = place_indices(table)
        added = sum(place not in known for place in places) + (len(table.places) if table.base else 0)
        idle = len(known.keys() - set(places))
        if added > _MOST_NEW * len(places) or idle > _MOST_IDLE * len(places):
            return False
        load_travel(table)
    except (DamagedValueError, LostTableError):
        return False
    return True


def own_table(organization: Organization, router: Router, places: Sequence[Point]) -> TravelTable:
    """A table of just these places, in this order, which is never picked for another plan.

    It stays in memory until `save_own_table`: an erasure finds such a table only through its plan's record.
    """
    table = TravelTable(
        organization=organization, router="own", estimated=router.estimated, places=list(map(list, places))
    )
    table.unsaved = MatrixTravel(*router.table(places))
    return table


def save_own_table(table: TravelTable) -> None:
    travel = load_travel(table)
    _save(table, seconds=travel.seconds, metres=travel.metres)


def extend_table(table: TravelTable, router: Router, places: Sequence[Point]) -> TravelTable:
    """A table that also holds these places. Every old place keeps its index and its figures."""
    old = table_places(table)
    known = set(old)
    new = [place for place in dict.fromkeys(places) if place not in known]
    if not new:
        return table
    # An erased home is never driven to again, so any point can stand in for it.
    points = [place or new[0] for place in old]
    outward, inward = router.table(new, points + new), router.table(points, new)
    travel, base = load_travel(table), table.base or table
    kept = len(base.places)
    arrays = {}
    for unit in Table._fields:
        from_new, to_new = (far_if_unreachable(getattr(part, unit)) for part in (outward, inward))
        matrix = getattr(travel, unit)
        arrays[f"{unit}_to"] = np.hstack([matrix[:kept, kept:], to_new[:kept]])
        arrays[f"{unit}_from"] = np.block([[matrix[kept:], to_new[kept:]], [from_new]])
    return _store(table.organization, router, base, [*old[kept:], *new], **arrays)


def grown_table(
    table: TravelTable, router: Router, new: Sequence[Point | None], travel: Travel
) -> TravelTable:
    """As `extend_table`, where the `travel` between the old places and the new is known already."""
    if not new:
        return table
    # A home may have been erased since the table was read.
    table = TravelTable.objects.select_related("base").get(pk=table.pk)
    places, base = [*table_places(table), *new], table.base or table
    kept, matrices = len(base.places), dict(zip(Table._fields, travel.matrices(), strict=True))
    if len(places) - kept > _MOST_NEW * kept and table.router == router.fingerprint:
        return _store(table.organization, router, None, places, **matrices)
    arrays = {f"{unit}_to": matrix[:kept, kept:] for unit, matrix in matrices.items()}
    arrays |= {f"{unit}_from": matrix[kept:] for unit, matrix in matrices.items()}
    return _store(table.organization, router, base, places[kept:], **arrays)


def forget_place(point: Point) -> None:
    """Erase a home from the tables of the organization in scope. Its place index stays, without a point."""
    for table in TravelTable.objects.iterator():
        if list(point) in table.places:
            table.places = [None if place == list(point) else place for place in table.places]
            table.save(update_fields=["places"])


def _store(
    organization: Organization,
    router: Router,
    base: TravelTable | None,
    places: Sequence[Point | None],
    **arrays: np.ndarray,
) -> TravelTable:
    table = TravelTable(
        organization=organization,
        # A table that mixes two road maps serves its own plan, and is never picked for another.
        router=router.fingerprint if base is None or base.router == router.fingerprint else "mixed",
        estimated=router.estimated or bool(base and base.estimated),
        base=base,
        places=[list(place) if place else None for place in places],
    )
    _save(table, **arrays)
    return table


def _save(table: TravelTable, **arrays: np.ndarray) -> None:
    packed = io.BytesIO()
    np.savez(packed, allow_pickle=False, **arrays)
    table.file.save("table", ContentFile(packed.getvalue()))
