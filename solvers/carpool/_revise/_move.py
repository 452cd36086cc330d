"""Puts a person in a car that an admin chose."""

import time
from collections.abc import Container
from typing import Any

from solvers._core.errors import ProblemError
from solvers._core.fields import Field
from solvers.carpool._revise._draft import Draft
from solvers.carpool._revise._obstacle import nearest_miss
from solvers.carpool._revise._published import Clock, read_published
from solvers.carpool._revise._revision import Revision, finish
from solvers.carpool._revise._seats import offer, take_free_seat
from solvers.commute import DIRECTIONS, CommuteProblem
from solvers.commute._wording import WAY


class MoveError(ProblemError):
    """A move breaks a rule. The message names the people; `rule` is one of `seats`, `window`, `ride_limit`,
    `never_together`, `role`, `both_ways`, `no_car`, `passengers` and `under_way`."""

    def __init__(self, message: str, rule: str = "") -> None:
        super().__init__(message)
        self.rule = rule


def move(
    problem: CommuteProblem,
    plan: Any,
    commuter: str,
    direction: str,
    driver: str,
    *,
    now: int | None = None,
    morning_has_run: bool = False,
    never_at_door: Container[str] = (),
) -> Revision:
    """Seat `commuter` in the car of `driver` for `inbound`, `outbound` or `both`.

    With themselves as the driver they take their own car, both ways. An unserved rider who is seated one
    way gets the best free seat for the other. The last three arguments are as in `repair`.
    """
    started, clock = time.monotonic(), Clock(now, morning_has_run)
    both = Field(direction, "direction").choice((*DIRECTIONS, "both")) == "both"
    for key, name in (("commuter", commuter), ("driver", driver)):
        if Field(name, key).text() not in problem.by_id:
            raise ProblemError(f"{key}: this plan has no commuter {name!r}")
    draft = Draft(problem, read_published(problem, plan, clock), clock, never_at_door)
    draft.seating.own_way.update((draft.index[name], way) for name, way in draft.published.plan.own_way)
    if driver == commuter:
        _into_own_car(draft, draft.index[commuter])
    else:
        _into_car(draft, draft.index[commuter], DIRECTIONS if both else (direction,), draft.index[driver])
    return finish(draft, "move", started)


def _into_own_car(draft: Draft, person: int) -> None:
    name = draft.name(person)
    if draft.problem.commuters[person].role == "rider":
        raise MoveError(f"{name} only rides, and does not drive.", "role")
    if not draft.seating.drives(person) and draft.has_set_out(person):
        raise MoveError(f"{name} has already left home without their car.", "under_way")
    _refuse_if_any(draft, person, draft.give_own_car(person))


def _into_car(draft: Draft, person: int, directions: tuple[str, ...], driver: int) -> None:
    if draft.problem.commuters[person].role == "driver":
        raise MoveError(f"{draft.name(person)} always drives, and does not ride.", "role")
    if draft.seating.drives(person):
        _leave_car_at_home(draft, person, directions)
    for direction in directions:
        if draft.seating.driver_of.get((person, direction)) != driver:
            _board(draft, person, direction, driver)
    for direction in draft.seating.missing(person):
        if direction == "inbound" and draft.has_set_out(person):
            draft.seating.own_way.add((person, direction))
        elif not take_free_seat(draft, person, direction):
            message = f"{draft.name(person)} needs a seat both ways, and none is free {WAY[direction]}."
            raise MoveError(message, "both_ways")


def _leave_car_at_home(draft: Draft, person: int, directions: tuple[str, ...]) -> None:
    name, seating = draft.name(person), draft.seating
    if directions != DIRECTIONS or draft.has_set_out(person):
        raise MoveError(f"{name} drives, and whoever drives to work must also drive home.", "both_ways")
    cars = [seating.cars[key] for direction in DIRECTIONS if (key := (person, direction)) in seating.cars]
    if passengers := sorted({draft.name(other) for car in cars for other in car.route.people[1:]}):
        raise MoveError(f"{name} drives {', '.join(passengers)}; move them first.", "passengers")
    for direction in DIRECTIONS:
        seating.withdraw((person, direction))


def _board(draft: Draft, person: int, direction: str, driver: int) -> None:
    name, whose = draft.name(person), f"the car of {draft.name(driver)} {WAY[direction]}"
    if (driver, direction) not in draft.seating.cars:
        raise MoveError(f"{draft.name(driver)} does not drive {WAY[direction]}.", "no_car")
    refusal = f"{name} cannot join {whose}"
    if draft.has_left(driver, direction):
        raise MoveError(f"{refusal}: it has already left.", "under_way")
    if draft.is_under_way(person, direction):
        raise MoveError(f"{refusal}: the car that takes them has already left.", "under_way")
    if draft.would_show_door(name, direction):
        raise MoveError(f"{refusal}: no colleague is to stop at their door, and they have no corner.", "role")
    route = draft.seating.cars[driver, direction].route
    if len(route.people) >= draft.seats(driver):
        raise MoveError(f"{refusal}: it is full, with {len(route.people)} aboard.", "seats")
    if others := draft.apart.get(person, set()).intersection(route.people):
        raise MoveError(
            f"{refusal}: they are never to ride with {draft.name(min(others))}.", "never_together"
        )
    _refuse_if_any(draft, person, draft.unseat(person, direction))
    found = offer(draft, route, person) or offer(draft, route, person, reorder=True)
    if found is None and draft.give_up_walk(person, direction):
        found = offer(draft, route, person, reorder=True)
    if found is None:
        rule, cause = nearest_miss(draft.problem, route, person, draft.clock.now)
        raise MoveError(f"{refusal}: {cause}.", rule)
    draft.seating.put(found.car)


def _refuse_if_any(draft: Draft, person: int, displaced: list[int]) -> None:
    if displaced:
        others = ", ".join(map(draft.name, displaced))
        message = (
            f"Without the stop for {draft.name(person)}, their car could not keep the times of {others}."
        )
        raise MoveError(message, "window")
