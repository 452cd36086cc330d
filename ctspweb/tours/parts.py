"""What a plan is shown as. No text here may name a commuter: people are ids, so that they can be erased."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import Literal


class Move(StrEnum):
    """How a step is reached from the one before it."""

    DRIVE = "drive"
    RIDE = "ride"
    EMPTY = "empty"
    TAXI = "taxi"
    WALK = "walk"
    NONE = "none"


@dataclass(frozen=True)
class Step:
    """`time` is in elapsed seconds. `text` is followed by the names of `people`: "Pick up", "Ride with"."""

    time: int | None
    place: int
    text: str
    people: tuple[str, ...] = ()
    move: Move = Move.DRIVE


@dataclass(frozen=True)
class Tour:
    """One vehicle's round or one person's day. With a `person`, admins see their name before the title.

    A journey that `replaces_commute` takes its person to work and home, and so out of the day's carpool.
    """

    title: str
    note: str
    steps: tuple[Step, ...]
    person: str = ""
    replaces_commute: bool = False

    def legs(self) -> list[tuple[int, int, Move]]:
        return [
            (start.place, end.place, end.move)
            for start, end in pairwise(self.steps)
            if start.place != end.place and end.move != Move.NONE
        ]


@dataclass(frozen=True)
class Pin:
    """A mark on the map, named `key` in its legend. With a `count` it is a bubble that shows the number."""

    place: int
    style: Literal["driver", "rider", "stop", "depot", "lot", "unserved"]
    key: str
    text: str = ""
    person: str = ""
    count: int | None = None


@dataclass(frozen=True)
class Unserved:
    """Something that the plan leaves undone, and why."""

    title: str
    reason: str
    person: str = ""
