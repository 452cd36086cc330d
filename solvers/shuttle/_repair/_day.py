"""One vehicle's day while it is being repaired. Each change makes a new value."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise, zip_longest

from solvers.commute._stops import Stop
from solvers.shuttle._repair._rules import FOREVER, LegKey, Limit, Rules, Stops, boarding, runs_of

_NO_LIMIT = Limit(FOREVER, FOREVER)


@dataclass(frozen=True, eq=False)
class Day:
    """`begun` is fixed, and `stops` are still to come. The vehicle may have left for its `next_stop`."""

    rules: Rules
    number: int
    depot: int
    begun: Stops = ()
    stops: Stops = ()
    next_stop: Stop | None = None

    @cached_property
    def start(self) -> int:
        """The place from which the stops to come are driven."""
        return self.rules.place(self.begun[-1]) if self.begun else self.depot

    @cached_property
    def places(self) -> list[int]:
        return list(map(self.rules.place, self.stops))

    @cached_property
    def aboard(self) -> list[int]:
        """On arriving at each stop, and after the last."""
        return [0, *accumulate(map(boarding, self.stops))]

    @cached_property
    def earliest(self) -> list[int]:
        """Of each stop, by the windows alone."""
        times: list[int] = []
        for position, stop in enumerate(self.stops):
            arrival = times[-1] + self._hops[position - 1] if position else self._first_arrival(stop)
            opens = self.rules.trip(stop[:2]).earliest_pickup
            times.append(max(arrival, opens))
        return times

    @cached_property
    def latest(self) -> list[int]:
        times, due = [], FOREVER
        for stop, hop in zip(reversed(self.stops), reversed([*self._hops, 0]), strict=False):
            trip = self.rules.trip(stop[:2])
            due = min(due - hop, trip.latest_pickup if stop.action == "pickup" else trip.deadline)
            times.append(due)
        return times[::-1]

    @cached_property
    def _hops(self) -> list[int]:
        return [self.rules.hop(*pair) for pair in pairwise(self.places)]

    @property
    def metres(self) -> int:
        places = [self.depot, *map(self.rules.place, self.begun + self.stops), self.depot]
        return sum(self.rules.problem.travel.leg(*pair)[1] for pair in pairwise(places))

    def _first_arrival(self, stop: Stop) -> int:
        problem = self.rules.problem
        drive = problem.travel.leg(self.start, self.rules.place(stop))[0]
        arrival = self.rules.now + drive
        if self.next_stop and self.next_stop[:2] == stop[:2]:
            arrival = min(arrival, self.next_stop.time)
        return max(arrival, self.begun[-1].time + problem.stop_seconds + drive) if self.begun else arrival

    def ready(self, position: int, stop: Stop) -> Limit:
        """When a stop could be made that comes before the one at this position."""
        if not position:
            return Limit(*[self._first_arrival(stop)] * 2)
        hop = self.rules.hop(self.places[position - 1], self.rules.place(stop))
        return Limit(self.earliest[position - 1] + hop, self.stops[position - 1].time + hop)

    def due(self, position: int, stop: Stop) -> Limit:
        """By when it must be made."""
        if position == len(self.stops):
            return _NO_LIMIT
        hop = self.rules.hop(self.rules.place(stop), self.places[position])
        return Limit(self.latest[position] - hop, self.stops[position].time - hop)

    def whole_runs(self, start: int, end: int) -> tuple[int, int]:
        """The two positions, moved outwards until the vehicle is empty at both."""
        while self.aboard[start]:
            start -= 1
        while self.aboard[end]:
            end += 1
        return start, end

    def spliced(
        self, start: int, end: int, part: Sequence[Stop], newcomer: LegKey | None = None
    ) -> "Day | None":
        """With `part` in place of some whole runs. The runs around it give way as little as they can."""
        rules, stops = self.rules, self.stops
        middle = rules.retimed(part, self.ready(start, part[0]), self.due(end, part[-1]), newcomer)
        while middle and end < len(stops):
            arrival = middle[-1].time + rules.between(middle[-1], stops[end])
            if arrival <= stops[end].time:
                break
            later = stops[end : self.whole_runs(end, end + 1)[1]]
            end += len(later)
            moved = rules.retimed(later, Limit(arrival, arrival), self.due(end, later[-1]))
            middle = moved and middle + moved
        while middle and start:
            leaving = middle[0].time - rules.between(stops[start - 1], middle[0])
            if leaving >= stops[start - 1].time:
                break
            earlier = stops[self.whole_runs(start - 1, start)[0] : start]
            start -= len(earlier)
            moved = rules.retimed(earlier, self.ready(start, earlier[0]), Limit(leaving, leaving))
            middle = moved and moved + middle
        return replace(self, stops=stops[:start] + middle + stops[end:]) if middle else None

    def salvaged(self, legs: Container[LegKey]) -> "Day":
        """With only these legs, and as many of them as still fit.

        Even one stop fewer can break a run, where a detour is quicker than the direct road.
        """
        rules, runs = self.rules, list(runs_of([stop for stop in self.stops if stop[:2] in legs]))
        kept: list[Stop] = []
        for run, following in zip_longest(runs, runs[1:], fillvalue=()):
            while run:
                first = run[0]
                ready = kept[-1].time + rules.between(kept[-1], first) if kept else self._first_arrival(first)
                if ready <= first.time and rules.can_be_driven(run) and rules.may_share(run):
                    break
                due = following[0].time - rules.between(run[-1], following[0]) if following else FOREVER
                if retimed := rules.retimed(run, Limit(ready, ready), Limit(FOREVER, due)):
                    run = retimed
                    break
                last_in = next(stop for stop in reversed(run) if stop.action == "pickup")
                run = tuple(stop for stop in run if stop[:2] != last_in[:2])
            kept += run
        return replace(self, stops=tuple(kept))
