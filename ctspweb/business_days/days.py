"""From a person's home, working hours and appointments to their trips. Times are elapsed minutes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

Purpose = Literal["home", "site", "appointment"]
_LONG_AGO, _FAR_OFF = -(10**6), 10**6


class Stay(NamedTuple):
    place: int
    purpose: Purpose
    start: int = _LONG_AGO
    end: int = _FAR_OFF


class Trip(NamedTuple):
    origin: int
    destination: int
    earliest: int
    latest: int
    is_due: bool  # It aims at a time of arrival, and not of leaving.
    purpose: Purpose


class ClashError(Exception):
    """There is no time to get from one appointment to the next."""

    def __init__(self, before: Stay, after: Stay, minutes: int) -> None:
        self.before, self.after, self.minutes = before, after, minutes


@dataclass(frozen=True)
class Diary:
    """`minutes(a, b)` is the time from place to place."""

    minutes: Callable[[int, int], int]
    slack: int
    minutes_before: int
    shortest_stay: int

    def trips(self, home: int, work: Stay | None, appointments: Sequence[Stay]) -> list[Trip]:
        """Gaps are spent at the site in working hours and else at home, where that is worth the trip."""
        at_home = Stay(home, "home")
        day = [at_home._replace(end=_LONG_AGO), *_merged(appointments), at_home._replace(start=_FAR_OFF)]
        for base in [work, at_home] if work else [at_home]:
            day = list(self._filled(day, base))
        return [self._trip(before, after) for before, after in pairwise(day) if before.place != after.place]

    def _filled(self, day: Sequence[Stay], base: Stay) -> Iterator[Stay]:
        yield day[0]
        for before, after in pairwise(day):
            start = max(base.start, before.end + self._allowance(before, base))
            end = min(base.end, after.start - self.minutes_before - self._allowance(base, after))
            is_worth_it = end - start >= self.shortest_stay or (start, end) == (base.start, base.end)
            if is_worth_it and base.purpose not in (before.purpose, after.purpose):
                yield base._replace(start=start, end=end)
            yield after

    def _allowance(self, before: Stay, after: Stay) -> int:
        return 0 if before.place == after.place else self.minutes(before.place, after.place) + self.slack

    def _trip(self, before: Stay, after: Stay) -> Trip:
        minutes = self.minutes(before.place, after.place)
        if before.end + minutes > after.start:
            raise ClashError(before, after, minutes)
        is_due = after.purpose == "appointment" or before.purpose == "home"
        if is_due:
            latest = max(
                after.start - self.minutes_before * (after.purpose == "appointment"), before.end + minutes
            )
            earliest = max(before.end, latest - minutes - self.slack)
        else:
            earliest, latest = before.end, before.end + minutes + self.slack
        return Trip(before.place, after.place, earliest, latest, is_due, after.purpose)


def _merged(appointments: Sequence[Stay]) -> list[Stay]:
    """Those that overlap at one place are one stay."""
    stays: list[Stay] = []
    for each in appointments:
        if stays and stays[-1].place == each.place and each.start <= stays[-1].end:
            stays[-1] = stays[-1]._replace(end=max(stays[-1].end, each.end))
        else:
            stays.append(each)
    return stays
