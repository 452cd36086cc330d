"""Plans the parts, and then cuts the plan elsewhere and reworks those parts, round after round."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers._core.budget import Budget
from solvers._core.errors import ProblemError
from solvers._core.legs import LegTravel
from solvers._core.result import Document
from solvers._core.travel import MatrixTravel
from solvers._core.wording import counted
from solvers.carpool._kind import KIND
from solvers.carpool._parts.cutting import Wedges
from solvers.carpool._parts.posing import PosedShare
from solvers.carpool._parts.solving import solve_part
from solvers.carpool._plan import build_result, totals
from solvers.carpool._reasons import check_own_trips
from solvers.carpool._route import Route
from solvers.carpool._seat_bounds import seat_bounds
from solvers.commute import CommuteProblem

# Gives each part's number with its answer, or with None if there is to be none, in any order.
Spread = Callable[[Sequence[Document]], Iterable[tuple[int, Document | None]]]

PART_SIZE = 1500
# Many short rounds beat a few long ones, down to about this much search. Each costs its driving times.
_SECONDS_A_PERSON_A_ROUND = 0.003
_MOST_ROUNDS_OF_SEAMS = 6
# The first round counts as so many of the others.
_WEIGHT_OF_FIRST = 2
# Metres become the aim once cars are this near their bound, or a round saves less than this share of them.
_NEAR_THE_BOUND, _LITTLE_GAIN = 0.01, 0.002


def solve_in_parts(
    problem: CommuteProblem,
    points: ArrayLike,
    budget: Budget,
    *,
    seed: int = 0,
    part_size: int = PART_SIZE,
    spread: Spread | None = None,
) -> Document:
    """A verified plan. `points` has each place's position on a plane, which only steers the cuts.

    The budget's seconds are dealt out among the parts, as their `seconds`, so `spread` ends the sooner the
    more of them it has `solve_part` solve at once. By default they are solved here, in turn. The same
    arguments give the same parts for as long as the answers are the same.
    """
    check_own_trips(problem, problem.commuters)
    if not (size := len(problem.commuters)):
        return KIND.plan_file(problem, build_result(problem, []), "auto", budget.elapsed)
    # An even number keeps two workers busy.
    count = 2 * math.ceil(size / part_size / 2)
    wedges, plan = Wedges(problem, np.asarray(points, float), count), _Plan(problem)
    weights = _weights(size, budget.seconds)
    history: list[dict[str, int]] = []
    for number, weight in enumerate(weights):
        posed = [PosedShare(problem, share) for share in wedges.cut(plan.routes, number)]
        settings = {
            "seconds": budget.seconds * weight / sum(weights) / len(posed),
            "seed": seed + number,
            "for_metres": _aims_at_metres(history, plan.bound, is_last=number == len(weights) - 1),
        }
        answers: dict[int, Document | None] = {}
        report = partial(_report, budget, weights, history, plan.bound, len(posed))
        report(0)
        parts = [each.document() | settings for each in posed]
        for index, answer in spread(parts) if spread else _in_turn(problem, parts, budget):
            answers[index] = answer
            report(len(answers))
        plan.take([(each, answers.get(index)) for index, each in enumerate(posed)])
        history.append(plan.objective)
        if budget.should_stop and budget.should_stop():
            break
    details = {"bound_from": "seats", "parts": {"count": count, "rounds": history}}
    result = build_result(problem, plan.routes, bound=plan.bound, details=details, reasons=plan.reasons)
    return KIND.plan_file(problem, result, "auto", budget.elapsed)


class _Plan:
    def __init__(self, problem: CommuteProblem) -> None:
        self._problem = problem
        self._seats = np.array(
            [0 if each.role == "rider" else each.seats for each in problem.commuters], np.int32
        )
        self._must_drive = np.array([each.role == "driver" for each in problem.commuters])
        self.routes: list[Route] = []
        self.reasons: dict[int, str] = {}
        self.objective: dict[str, int] = {}
        self.bound: dict[str, int] = {}

    def take(self, answers: list[tuple[PosedShare, Document | None]]) -> None:
        """A part with no answer keeps its cars, if it has any yet."""
        problem, routes = self._problem, []
        for posed, answer in answers:
            if answer is None and not self.objective:
                raise ProblemError("a part of this plan could not be solved")
            if answer is None:
                routes += posed.share.routes
                continue
            outcome = posed.read(answer)
            routes += outcome.routes
            self.reasons |= outcome.reasons
            if isinstance(problem.travel, LegTravel):
                problem.travel.learn(outcome.legs)
        unserved = len(problem.commuters) - len({person for route in routes for person in route.order})
        self.routes, self.objective = routes, totals(problem, routes, unserved)
        self.bound = seat_bounds(self._seats, self._must_drive, unserved)


def _weights(people: int, seconds: float) -> list[int]:
    """Of each round's time. The seams always get one."""
    affordable = min(seconds / people / _SECONDS_A_PERSON_A_ROUND - _WEIGHT_OF_FIRST, _MOST_ROUNDS_OF_SEAMS)
    return [_WEIGHT_OF_FIRST] + [1] * max(1, int(affordable))


def _aims_at_metres(history: list[dict[str, int]], bound: dict[str, int], *, is_last: bool) -> bool:
    cars = [objective["vehicles"] for objective in history]
    if cars and cars[-1] <= (1 + _NEAR_THE_BOUND) * bound["vehicles"]:
        return True
    return len(cars) > 1 and (is_last or 0 <= cars[-2] - cars[-1] < _LITTLE_GAIN * cars[-1])


def _report(
    budget: Budget,
    weights: list[int],
    history: list[dict[str, int]],
    bound: dict[str, int],
    parts: int,
    done: int,
) -> None:
    number = len(history)
    work = f"Improving the seams, round {number} of {len(weights) - 1}" if number else "Planning in parts"
    share = (sum(weights[:number]) + weights[number] * done / parts) / sum(weights)
    budget.report(
        f"{work}: {done} of {counted(parts, 'part')} done", history[-1] if history else {}, bound, share
    )


def _in_turn(
    problem: CommuteProblem, parts: Sequence[Document], budget: Budget
) -> Iterable[tuple[int, Document]]:
    travel = problem.travel
    for number, part in enumerate(parts):
        if isinstance(travel, LegTravel) and travel.measure:
            matrices = travel.measure(part["places"], part["places"])
        else:
            matrices = travel.matrices(part["places"])
        share = Budget(part["seconds"], budget.iterations, budget.threads, budget.should_stop)
        yield number, solve_part(part, MatrixTravel(*matrices), share)
