"""What a repair returns, whatever the vehicles are."""

from dataclasses import dataclass
from typing import Literal

from solvers._core.result import Document
from solvers.commute._plan_file import PlanFile
from solvers.commute._problem import DIRECTIONS, CommuteProblem

Legs = dict[tuple[str, str], "Leg"]
Mode = Literal["drives", "rides", "guaranteed_ride", "own_way", "unserved"]
ChangeKind = Literal["added", "removed", "car", "times", "stops"]


@dataclass(frozen=True)
class Leg:
    """How someone makes one trip. Only one with a seat has times and people.

    In a car it has a `driver`, who is the first of the people. In a shuttle it has the `vehicle`'s number.
    """

    mode: Mode
    driver: str | None = None
    pickup: int | None = None
    dropoff: int | None = None
    people: tuple[str, ...] = ()
    vehicle: int | None = None


@dataclass(frozen=True)
class Change:
    """One leg that differs. `kind` is the first of these that applies:

    `added` or `removed`: the person is new to the plan or gone from it, and one side is None.
    `car`: another mode, driver or vehicle. `times`: their own pickup or drop-off moved.
    `stops`: other people are aboard or, for the driver, some stop differs.
    """

    commuter: str
    direction: str
    kind: ChangeKind
    before: Leg | None
    after: Leg | None


@dataclass(frozen=True)
class Revision:
    """`plan` is verified against `problem`, which keeps the trips that have run as they ran."""

    problem: CommuteProblem
    plan: Document
    changes: tuple[Change, ...]


def seatless_legs(plan: PlanFile) -> Legs:
    legs = {(name, direction): Leg("unserved") for name in plan.unserved for direction in DIRECTIONS}
    legs |= dict.fromkeys(plan.guaranteed_rides, Leg("guaranteed_ride"))
    legs |= dict.fromkeys(plan.own_way, Leg("own_way"))
    return legs


def changes_between(before: Legs, after: Legs) -> tuple[Change, ...]:
    return tuple(
        Change(*key, kind, before.get(key), after.get(key))
        for key in sorted(before.keys() | after.keys())
        if (kind := _kind(before.get(key), after.get(key)))
    )


def _kind(before: Leg | None, after: Leg | None) -> ChangeKind | None:
    """For legs outside the routes that stayed the same, so a driver among them always has news."""
    if before is None or after is None:
        return "added" if before is None else "removed"
    if (before.mode, before.driver, before.vehicle) != (after.mode, after.driver, after.vehicle):
        return "car"
    if (before.pickup, before.dropoff) != (after.pickup, after.dropoff):
        return "times"
    return "stops" if after.mode == "drives" or set(before.people) != set(after.people) else None
