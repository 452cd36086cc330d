"""Lower bounds on the unserved and on the cars."""

from solvers._core.budget import Budget
from solvers.carpool._auto.best import Best
from solvers.carpool._auto.lane import RIDER_COST
from solvers.carpool._auto.relaxation import Relaxation
from solvers.carpool._kernels.arrays import Arrays
from solvers.carpool._kernels.routes import RouteFinder
from solvers.carpool._seat_bounds import seat_bounds

_ITERATIONS_A_ROUND = 100
# The relaxation ends when so many rounds have gained less than this.
_PATIENCE, _LEAST_GAIN = 8, 0.03


def bound_by_seats(arrays: Arrays, best: Best) -> None:
    for name, bound in seat_bounds(arrays.seats, arrays.must_drive, best.objective["unserved"]).items():
        best.raise_bound(name, bound)


def bound_unserved(finder: RouteFinder, best: Best, budget: Budget, most_rounds: int) -> None:
    if best.proved("unserved") or budget.expired or not finder.arrays.prunes_safely:
        return
    relaxation = Relaxation(finder, best.plan, car=0.0, rider=1.0)
    while _goes_on(relaxation, budget, most_rounds) and not best.proved("unserved"):
        relaxation.improve(budget)
        best.raise_bound("unserved", relaxation.certificate.fewest_unserved())


def bound_cars(finder: RouteFinder, best: Best, budget: Budget, most_rounds: int) -> Relaxation:
    relaxation = Relaxation(finder, best.plan, car=1.0, rider=RIDER_COST)
    while _goes_on(relaxation, budget, most_rounds):
        relaxation.improve(budget)
        best.raise_bound("vehicles", relaxation.certificate.fewest_cars(best.objective["unserved"]))
    return relaxation


def _goes_on(relaxation: Relaxation, budget: Budget, most_rounds: int) -> bool:
    history = relaxation.history
    if budget.iterations is not None:
        most_rounds = min(most_rounds, 1 + budget.iterations // _ITERATIONS_A_ROUND)
    if budget.expired or len(history) >= most_rounds:
        return False
    return not relaxation.has_tried_cuts or history[-1] - history[-_PATIENCE] > _LEAST_GAIN
