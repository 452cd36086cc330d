"""A large carpool plan, spread over the workers.

The worker that holds the plan offers each round's parts to the others as tasks, and solves those that nobody
takes. A part is known by its contents, so a plan that resumes finds the answers that it had.
"""

import hashlib
import json
import math
import time
from collections.abc import Callable, Iterator, Sequence

from django.conf import settings
from django.utils.text import capfirst

from ctspweb import database, jobs
from ctspweb.celery import app, enqueue, unless_waiting
from ctspweb.guard.running import Guarded, run_guarded
from ctspweb.guard.solving import STOPPED, kernels_of
from ctspweb.organizations.access import within
from ctspweb.organizations.roads import router_for
from ctspweb.plans.inputs import Inputs
from ctspweb.plans.models import Part, Plan
from ctspweb.plans.problems import measure_on, on_a_plane
from ctspweb.plans.travel import table_places
from routing import Point
from solvers import Budget, Document, MatrixTravel, ProblemError, carpool

# Fewer people than so many parts hold are planned better as a whole.
_FEWEST_PARTS = 3
_LOOK_AGAIN_SECONDS = 0.1
# More search than this saves few more cars.
_AMPLE_SECONDS_A_PERSON = 0.015


def split_above(plan: Plan) -> int | None:
    """The most people that this plan takes as a whole. None if its method cannot work in parts."""
    return _FEWEST_PARTS * settings.PART_SIZE if plan.method == "auto" and not plan.options else None


def notice_for(plan: Plan) -> dict[str, int]:
    """What the page says of a plan that was made in parts. `ample` is a time limit, if it had far less."""
    if not (parts := plan.record.solution["details"].get("parts")):
        return {}
    ample = 60 * math.ceil(_AMPLE_SECONDS_A_PERSON * plan.kpis["commuters"] / 60)
    return {"count": parts["count"], "ample": ample if plan.time_limit <= ample / 2 else 0}


def solve(plan: Plan, posed: Inputs, budget: Budget) -> Document:
    spread = _Spread(plan, table_places(posed.table), budget.should_stop or (lambda: False))
    solution = carpool.solve_in_parts(
        posed.problem,
        on_a_plane(spread.points),
        budget,
        seed=plan.seed,
        part_size=settings.PART_SIZE,
        spread=spread,
    )
    if spread.troubles:
        solution["details"][STOPPED] = f"A part of this plan was cut short. {spread.troubles[0]}"
    return solution


class _Spread:
    def __init__(self, plan: Plan, points: list[Point | None], should_stop: Callable[[], bool]) -> None:
        self._plan, self.points, self._should_stop = plan, points, should_stop
        self._rounds = 0
        self.troubles: list[str] = []

    def __call__(self, documents: Sequence[Document]) -> Iterator[tuple[int, Document | None]]:
        self._rounds += 1
        # Parts of people with the same homes and hours are alike, and so are one job.
        waiting: dict[int, list[int]] = {}
        for number, pk in enumerate(self._offer(documents)):
            waiting.setdefault(pk, []).append(number)
        while waiting and not self._should_stop():
            parts = database.patiently(lambda: list(Part.objects.filter(pk__in=list(waiting)).defer("task")))
            for part in parts:
                if not part.in_progress:
                    answer = self._answer_of(part)
                    yield from ((number, answer) for number in waiting.pop(part.pk))
            if queued := [part for part in parts if part.status == jobs.QUEUED]:
                # The other workers start from the first.
                run_part(queued[-1], self._should_stop)
            elif waiting:
                time.sleep(_LOOK_AGAIN_SECONDS)

    def _offer(self, documents: Sequence[Document]) -> list[int]:
        keys = []
        for document in documents:
            task = document | {"points": [self.points[place] for place in document["places"]]}
            part, is_new = Part.objects.only("pk").get_or_create(
                organization=self._plan.organization,
                plan=self._plan,
                digest=hashlib.sha256(json.dumps(task).encode()).hexdigest(),
                defaults={"task": task},
            )
            if is_new:
                enqueue(solve_part, part.pk)
            keys.append(part.pk)
        return keys

    def _answer_of(self, part: Part) -> Document | None:
        if part.status == jobs.FAILED and self._rounds == 1:
            raise ProblemError(part.error)
        self.troubles += [part.error] if part.error else []
        return part.answer


def run_part(part: Part, should_stop: Callable[[], bool] = lambda: False) -> None:
    claim = jobs.Claim.take(part)
    if claim is None:
        return
    with claim:
        # The row goes when its plan ends, which may be at any moment.
        task = Part.objects.filter(pk=part.pk).values_list("task", flat=True).first()
        if task is None:
            return
        try:
            got = _solve(part, task, lambda: claim.lost or should_stop())
        except ProblemError as error:
            status, answer, note = jobs.FAILED, None, capfirst(str(error))
        else:
            status, answer, note = jobs.READY, got.answer, got.note
        # A hurried answer must not be found by the worker that has the plan now.
        if not should_stop():
            claim.finish(status, answer=answer, error=note)


def _solve(part: Part, task: Document, should_stop: Callable[[], bool]) -> Guarded[Document]:
    points = [point and Point(*point) for point in task.pop("points")]
    everywhere, router = range(len(points)), router_for(part.organization)
    travel = MatrixTravel(*measure_on(lambda: router, points)(everywhere, everywhere))
    budget = Budget(task["seconds"], should_stop=should_stop)
    return run_guarded(carpool.solve_part, task, travel, budget=budget, warm_up=kernels_of("carpool"))


@app.task(takes_long=True)
def solve_part(pk: int) -> None:
    if part := Part._base_manager.filter(pk=pk, status=jobs.QUEUED).defer("task").first():
        with within(part.organization):
            run_part(part)


def tidy_parts() -> None:
    """Parts hold homes, so they go with the end of their plan. That also stops whoever is solving one."""
    Part._base_manager.exclude(plan__status__in=[jobs.QUEUED, jobs.RUNNING]).delete()


def resume_parts() -> None:
    tidy_parts()
    jobs.resume(Part._base_manager.all(), unless_waiting(solve_part))
