"""Travel between too many places for a matrix: only the legs that someone has asked about."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers._core.fields import LARGEST_NUMBER, Field
from solvers._core.result import Document

Block = tuple[NDArray[np.int32], NDArray[np.int32]]
# Seconds and metres from each of some places to each of some others, a row a start.
Measure = Callable[[Sequence[int], Sequence[int]], Block]
Pair = tuple[int, int]
Legs = dict[Pair, tuple[int, int]]
# No ride limit allows it, and a route's few legs can still be added up in 32 bits.
NO_WAY = 10_000_000
# About 50 MB. A repair asks of thousands of drivers for each person whom it moves.
MOST_GLANCES = 250_000


class LegTravel:
    """`legs` are rows of start, end, seconds and metres.

    Any other leg is asked of `measure` and then remembered, so no answer ever changes. Only
    `seconds_between`, which serves to sift many legs, forgets. With no `measure`, there is no way between
    two places whose leg is not given.
    """

    def __init__(
        self, places: int, legs: Iterable[Sequence[int]] = (), measure: Measure | None = None
    ) -> None:
        self._places, self.measure = places, measure
        self._known = {(start, end): (seconds, metres) for start, end, seconds, metres in legs}
        self._glanced: Legs = {}

    def __len__(self) -> int:
        return self._places

    def grown(self, places: int, measure: Measure | None) -> "LegTravel":
        """The same legs, among more places."""
        travel = LegTravel(places, (), measure)
        travel._known = dict(self._known)
        return travel

    def leg(self, start: int, end: int) -> tuple[int, int]:
        """Seconds and metres."""
        if (start, end) not in self._known:
            self.fetch([(start, end)])
        return self._known[start, end]

    def seconds_between(self, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.int64]:
        """Seconds from each start to its end; either may be a single place."""
        first, second = np.broadcast_arrays(np.asarray(starts), np.asarray(ends))
        pairs = list(zip(first.ravel().tolist(), second.ravel().tolist(), strict=True))
        if len(self._glanced) > MOST_GLANCES:
            self._glanced.clear()
        self._fetch_into(self._glanced, (pair for pair in pairs if pair not in self._known))
        seconds = [(self._known.get(pair) or self._glanced[pair])[0] for pair in pairs]
        return np.array(seconds, np.int64).reshape(first.shape)

    def matrices(self, places: ArrayLike | None = None) -> Block:
        """Seconds and metres between a few places. Each pair is remembered, which is dear for many."""
        chosen = range(len(self)) if places is None else np.asarray(places, int).tolist()
        pairs = [(start, end) for start in chosen for end in chosen]
        if missing := [pair for pair in pairs if pair not in self._known]:
            self._fetch_block(self._known, *(sorted(set(side)) for side in zip(*missing, strict=True)))
        cells = np.array([self._known[pair] for pair in pairs], np.int32).reshape(len(chosen), len(chosen), 2)
        return cells[..., 0], cells[..., 1]

    def fetch(self, pairs: Iterable[Pair]) -> None:
        """Measure these now, in few calls: one for each place at which many of them start or end."""
        self._fetch_into(self._known, pairs)

    def learn(self, legs: Iterable[Sequence[int]]) -> None:
        """Take in legs that were measured elsewhere. Of two answers the quicker holds, since it breaks no
        timetable that was made with the other."""
        for start, end, seconds, metres in legs:
            self._known[start, end] = min(self._known.get((start, end), (seconds, metres)), (seconds, metres))

    def rows(self, pairs: Iterable[Pair]) -> list[list[int]]:
        """These legs, in the form that the constructor takes."""
        ordered = sorted(set(pairs))
        self.fetch(ordered)
        return [[*pair, *self._known[pair]] for pair in ordered]

    def dump(self) -> Document:
        return {"model": "legs", "places": len(self), "legs": self.rows(self._known)}

    def _fetch_into(self, legs: Legs, pairs: Iterable[Pair]) -> None:
        missing = {pair for pair in pairs if pair not in legs}
        if not missing:
            return
        starts, ends = np.array(list(missing)).T
        fans_out = np.bincount(starts)[starts] >= np.bincount(ends)[ends]
        for start, others in _grouped(starts[fans_out], ends[fans_out]):
            self._fetch_block(legs, [start], others)
        for end, others in _grouped(ends[~fans_out], starts[~fans_out]):
            self._fetch_block(legs, others, [end])

    def _fetch_block(self, legs: Legs, starts: Sequence[int], ends: Sequence[int]) -> None:
        if self.measure is None:
            seconds = metres = np.where(np.equal.outer(starts, ends), 0, NO_WAY)
        else:
            seconds, metres = self.measure(starts, ends)
        for start, times, lengths in zip(starts, seconds.tolist(), metres.tolist(), strict=True):
            for end, leg in zip(ends, zip(times, lengths, strict=True), strict=True):
                legs.setdefault((start, end), leg)


def _grouped(keys: NDArray[np.intp], values: NDArray[np.intp]) -> Iterable[tuple[int, list[int]]]:
    groups: dict[int, list[int]] = {}
    for key, value in sorted(zip(keys.tolist(), values.tolist(), strict=True)):
        groups.setdefault(key, []).append(value)
    return groups.items()


def parse_legs(travel: Field) -> LegTravel:
    places = travel["places"].whole(0)
    limits = places - 1, places - 1, LARGEST_NUMBER, LARGEST_NUMBER
    rows = travel["legs"].items()
    return LegTravel(
        places,
        ([cell.whole(0, most) for cell, most in zip(row.items(4), limits, strict=True)] for row in rows),
    )
