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
        """Between appointments people are at their site if that is worth the trip, or else at home."""
        stays = [Stay(home, "home", end=_LONG_AGO), *appointments, Stay(home, "home", start=_FAR_OFF)]
        day = stays[:1]
        for after in stays[1:]:
            before = day[-1]
            bases = [work] if work else []
            if before.purpose == after.purpose == "appointment":
                if before.place == after.place and after.start <= before.end:
                    day[-1] = before._replace(end=max(before.end, after.end))
                    continue
                bases.append(Stay(home, "home"))
            day += [*list(self._stays_between(before, after, bases))[:1], after]
        return [self._trip(before, after) for before, after in pairwise(day) if before.place != after.place]

    def _stays_between(self, before: Stay, after: Stay, bases: Sequence[Stay]) -> Iterator[Stay]:
        for base in bases:
            start = max(base.start, before.end + self._allowance(before, base))
            end = min(base.end, after.start - self.minutes_before - self._allowance(base, after))
            if end - start >= self.shortest_stay or (start, end) == (base.start, base.end):
                yield base._replace(start=start, end=end)

    def _allowance(self, before: Stay, after: Stay) -> int:
        return 0 if before.place == after.place else self.minutes(before.place, after.place) + self.slack

    def _trip(self, before: Stay, after: Stay) -> Trip:
        minutes = self.minutes(before.place, after.place)
        if before.end + minutes > after.start:
            raise ClashError(before, after, minutes)
        is_due = after.purpose == "appointment" or before.end == _LONG_AGO
        if is_due:
            latest = max(
                after.start - self.minutes_before * (after.purpose == "appointment"), before.end + minutes
            )
            earliest = max(before.end, latest - minutes - self.slack)
        else:
            earliest, latest = before.end, before.end + minutes + self.slack
        return Trip(before.place, after.place, earliest, latest, is_due, after.purpose)
