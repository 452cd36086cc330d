"""Repairs a published plan after its trips or its fleet have changed. Plain Python: nothing is compiled."""

import time
from collections import deque
from collections.abc import Collection
from typing import Any

from solvers.commute import DIRECTIONS, CommuteProblem, Commuter
from solvers.commute._own_trips import own_trip_fault
from solvers.commute._revision import Revision
from solvers.shuttle._reasons import no_room
from solvers.shuttle._repair._draft import Draft
from solvers.shuttle._repair._published import read_published
from solvers.shuttle._repair._revision import finish
from solvers.shuttle._repair._rules import FOREVER, LegKey

# The seats that are compared, in all and at least for each leg.
_TRIES, _LEAST_TRIES = 120, 3


def repair(
    problem: CommuteProblem,
    previous_problem: CommuteProblem,
    previous_plan: Any,
    *,
    now: int | None = None,
    out_of_service: Collection[int] = (),
) -> Revision:
    """Fit a published plan to a new problem, moving as few people as it can.

    `problem` holds everyone who still wants to travel, and the fleet that is in service; the places of
    `previous_problem` keep their indices in it. A run whose first pickup is before `now` is fixed.
    Vehicles keep their numbers, and those in `out_of_service` begin no other run.
    """
    started, now = time.monotonic(), -FOREVER if now is None else now
    draft = Draft(problem, read_published(previous_problem, previous_plan, now), now, out_of_service)
    people = _People(draft)
    people.settle()
    return finish(draft, people.unserved, people.guaranteed, people.own_way, started)


class _People:
    """Decides who needs a seat, in which order, and what they get if there is none."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.now, self.commuters = draft, draft.rules.now, draft.rules.problem.by_id
        self.before, self.reasons = draft.published.problem.by_id, draft.published.reasons
        self.guaranteed = set(filter(self._keeps_guarantee, draft.published.plan.guaranteed_rides))
        self.own_way: set[LegKey] = set()
        self.unserved: dict[str, str] = {}

    def settle(self) -> None:
        waiting, hopeful = self._sort()
        queue, tries = deque(waiting), max(_LEAST_TRIES, _TRIES // max(1, 2 * len(waiting)))
        while queue:
            name = queue.popleft()
            missing = [] if name in self.unserved else self._missing(name)
            if self._is_owed_a_ride(name):
                self.guaranteed.update(leg for leg in missing if not self.draft.seat_all([leg], tries))
            elif not self.draft.seat_all(missing, tries):
                queue.extend(self._leave_out(name, missing))
        self._offer_freed_seats(hopeful)

    def _keeps_guarantee(self, leg: LegKey) -> bool:
        """A taxi may be booked already, so it stays unless the trip changed in time to look for a seat."""
        name, direction = leg
        before = self.before[name].trip(direction)
        taken = direction == "inbound" and before.latest_pickup < self.now
        return name in self.draft.asked.by_id and (taken or before == self.draft.rules.trip(leg))

    def _missing(self, name: str) -> list[LegKey]:
        legs = (leg for way in DIRECTIONS if (leg := (name, way)) not in self.draft.seated)
        return [leg for leg in legs if leg not in self.guaranteed and leg not in self.own_way]

    def _has_set_out(self, name: str) -> bool:
        if (name, "inbound") in self.draft.seated:
            return (name, "inbound") in self.draft.published.begun
        return self.commuters[name].inbound.latest_pickup < self.now

    def _is_owed_a_ride(self, name: str) -> bool:
        """They cannot fall back on a car at home, and have been given a seat or a ride to count on."""
        legs, begun = [(name, way) for way in DIRECTIONS], self.draft.published.begun
        was_served = name in self.before and name not in self.reasons
        return (
            self._has_set_out(name)
            or any(leg in self.guaranteed or leg in begun for leg in legs)
            or (was_served and self.commuters[name].role == "rider")
        )

    def _sort(self) -> tuple[list[str], list[str]]:
        """Those who need a seat, the neediest first; and the unserved who might get one that is freed."""
        waiting, hopeful = [], []
        for name, commuter in self.commuters.items():
            if not (missing := self._missing(name)):
                continue
            set_out = self._has_set_out(name)
            if name not in self.draft.asked.by_id:
                self.own_way.update(missing)
            elif name in self.reasons and self._stays_unserved(commuter, set_out):
                self.unserved[name] = self.reasons[name]
                hopeful += [] if set_out else [name]
            else:
                if set_out and (name, "inbound") in missing:
                    self.own_way.add((name, "inbound"))
                waiting.append(name)

        def turn(name: str) -> tuple[bool, bool, int]:
            asked_at = self.commuters[name].inbound.latest_pickup
            return not self._is_owed_a_ride(name), name not in self.before, asked_at

        return sorted(waiting, key=turn), hopeful

    def _stays_unserved(self, commuter: Commuter, set_out: bool) -> bool:
        """Whoever came to work by themselves needs a ride home only if they now ask as a passenger."""
        before = self.before[commuter.id]
        return commuter.role != "rider" or before.role == "rider" if set_out else commuter == before

    def _leave_out(self, name: str, missing: list[LegKey]) -> list[str]:
        """Returns those who lose their seats by it."""
        draft = self.draft
        full = [leg[1] for leg in missing if draft.offer(leg, 1) is None]
        fault = own_trip_fault(draft.rules.problem, self.commuters[name])
        self.unserved[name] = fault or no_room(full or DIRECTIONS)
        held = [(name, way) for way in DIRECTIONS if (name, way) in draft.seated]
        return [other for leg in held for other in draft.unseat(leg)]

    def _offer_freed_seats(self, hopeful: list[str]) -> None:
        draft = self.draft
        changed = draft.days_with_news() if hopeful else []
        for name in hopeful:
            has_room = {leg: draft.offer(leg, 1, changed) is not None for leg in self._missing(name)}
            # The doubtful leg first, since it nearly always ends the search.
            legs = sorted(has_room, key=has_room.__getitem__)
            if any(has_room.values()) and draft.seat_all(legs, _LEAST_TRIES):
                del self.unserved[name]
                changed = draft.days_with_news()
