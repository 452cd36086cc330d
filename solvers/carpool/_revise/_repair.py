"""Repairs a published plan after its trips have changed."""

import time
from collections import deque
from collections.abc import Container
from typing import Any

import numpy as np

from solvers.carpool._revise._draft import Draft
from solvers.carpool._revise._published import Clock, read_published
from solvers.carpool._revise._revision import Revision, finish
from solvers.carpool._revise._seats import best_offer, passing_routes, take_free_seat, take_seat_by_swap
from solvers.commute import DIRECTIONS, CommuteProblem


def repair(
    problem: CommuteProblem,
    previous_problem: CommuteProblem,
    previous_plan: Any,
    *,
    now: int | None = None,
    morning_has_run: bool = False,
    never_at_door: Container[str] = (),
) -> Revision:
    """Fit a published plan to a new problem, moving as few people as it can.

    `problem` holds everyone who still wants to travel; the places of `previous_problem` keep their
    indices in it. Routes that start before `now` are fixed, and with `morning_has_run` every inbound one.
    A walker for whom no car can stop at their spot is met at their door, unless in `never_at_door`.
    """
    started, clock = time.monotonic(), Clock(now, morning_has_run)
    draft = Draft(problem, read_published(previous_problem, previous_plan, clock), clock, never_at_door)
    _Repair(draft).run()
    return finish(draft, "repair", started)


class _Repair:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.commuters = draft.problem.commuters
        self.queue: deque[int] = deque()
        self.could_drive: list[int] = []

    def run(self) -> None:
        hopeful = self._sort_people()
        stranded: list[int] = []
        while self.queue or stranded:
            if self.queue:
                person = self.queue.popleft()
                if not self._seat(person) and not self._fall_back_on_own_car(person):
                    stranded.append(person)
            else:
                # By now others may have taken their own cars, with seats to spare.
                self._last_resort(stranded.pop(0))
        self._offer_freed_seats(hopeful)

    def _sort_people(self) -> list[int]:
        """Settle those who have no choice and queue the displaced. Returns those who were unserved."""
        draft, seating = self.draft, self.draft.seating
        unserved_before = set(draft.published.plan.unserved)
        hopeful, displaced = [], []
        for person, commuter in enumerate(self.commuters):
            if not (missing := seating.missing(person)):
                continue
            set_out = draft.has_set_out(person)
            came_in_own_car = set_out and commuter.role == "driver" and not seating.drives(person)
            leaves_car_at_work = seating.drives(person) and not draft.will_drive(commuter.id)
            if commuter.id not in draft.asked.by_id or came_in_own_car or leaves_car_at_work:
                seating.own_way.update((person, direction) for direction in missing)
            elif commuter.role == "driver" or seating.drives(person):
                displaced += draft.give_own_car(person)
            elif commuter.id in unserved_before and commuter.role == "rider" and set_out:
                continue
            elif commuter.id in unserved_before and commuter == draft.published.problem.by_id[commuter.id]:
                hopeful.append(person)
            else:
                if set_out and "inbound" in missing:
                    seating.own_way.add((person, "inbound"))
                displaced.append(person)
        self.queue.extend(sorted(displaced, key=self._can_drive))
        self.could_drive = [person for person in displaced if self._can_drive(person)]
        return hopeful

    def _can_drive(self, person: int) -> bool:
        return self.commuters[person].role != "rider" and not self.draft.has_set_out(person)

    def _seat(self, person: int, *, swaps: bool = True) -> bool:
        """Find a seat for every leg that lacks one, or change nothing.

        A bystander changes cars only for someone who has no car of their own to fall back on.
        """
        draft, swaps = self.draft, swaps and not self._can_drive(person)
        before = draft.snapshot()
        for direction in draft.seating.missing(person):
            if not self._take_seat(person, direction, swaps):
                draft.restore(before)
                return False
        return True

    def _take_seat(self, person: int, direction: str, swaps: bool) -> bool:
        draft = self.draft
        if take_free_seat(draft, person, direction) or (
            swaps and take_seat_by_swap(draft, person, direction)
        ):
            return True
        return draft.give_up_walk(person, direction) and self._take_seat(person, direction, swaps)

    def _fall_back_on_own_car(self, person: int) -> bool:
        if self._can_drive(person):
            self.queue.extend(self.draft.give_own_car(person))
        return self.draft.seating.drives(person)

    def _last_resort(self, person: int) -> None:
        draft = self.draft
        if self._seat(person) or self._seat_in_a_new_car(person):
            return
        guaranteed = any((person, direction) in draft.seating.guaranteed for direction in DIRECTIONS)
        if draft.has_set_out(person) or guaranteed:
            draft.seating.guaranteed.update((person, way) for way in draft.seating.missing(person))
            return
        for direction in DIRECTIONS:
            self.queue.extend(draft.unseat(person, direction))

    def _seat_in_a_new_car(self, person: int) -> bool:
        """Have someone who is being moved anyway take their own car, if that gives this person a ride."""
        draft = self.draft
        for driver in self.could_drive:
            if draft.seating.drives(driver) or not self._passes(driver, person):
                continue
            before = draft.snapshot()
            if not draft.give_own_car(driver) and self._seat(person, swaps=False):
                return True
            draft.restore(before)
        return False

    def _passes(self, driver: int, person: int) -> bool:
        tables, missing = self.draft.tables, self.draft.seating.missing(person)
        return any(len(tables[way].matches(person, np.array([driver]))) for way in missing)

    def _offer_freed_seats(self, riders: list[int]) -> None:
        draft = self.draft
        drivers = {direction: self._drivers_with_news(direction) for direction in DIRECTIONS}
        for way in DIRECTIONS:
            draft.tables[way].measure_ahead(riders, drivers[way])
        for rider in riders:
            if any(
                best_offer(draft, rider, passing_routes(draft, rider, way, drivers[way]))
                for way in DIRECTIONS
            ):
                self._seat(rider, swaps=False)

    def _drivers_with_news(self, direction: str) -> list[int]:
        """Those whose car may have room that it did not have in the published plan."""
        draft, before = self.draft, self.draft.published.problem
        reconciled = {
            name for pair in set(before.never_together) - set(draft.asked.never_together) for name in pair
        }
        return [
            driver
            for (driver, way), car in draft.seating.cars.items()
            if way == direction
            and (
                car != draft.published_cars.get((driver, way))
                or any(
                    commuter.id in reconciled or commuter != before.by_id[commuter.id]
                    for commuter in map(self.commuters.__getitem__, car.route.people)
                )
            )
        ]
