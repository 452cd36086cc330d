"""What the kinds share that carry the whole roster, and that the daily service publishes and repairs."""

from abc import abstractmethod
from datetime import date
from typing import Any, ClassVar

from ctspweb.accounts.models import User
from ctspweb.commuters.trips import refresh_trips
from ctspweb.organizations.models import Organization
from ctspweb.plans import records
from ctspweb.plans.inputs import Inputs, gather_inputs
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.plans.planner import Planner
from ctspweb.service.publishing import publish_plan
from solvers import Document, ProblemError, Travel
from solvers.carpool import Revision
from solvers.commute import CommuteProblem


class CommutePlanner(Planner[Inputs]):
    vehicle: ClassVar[str]  # In a sentence: "car".
    can_move: ClassVar[bool] = False  # Whether an admin can seat people by hand.

    def pose(self, plan: Plan) -> Inputs:
        catch_up_past_day(plan.organization, plan.date)
        inputs = gather_inputs(plan.organization, plan.date, by_legs_above=self.split_above(plan))
        inputs = self.with_wishes(inputs)
        if not inputs.problem.commuters:
            raise ProblemError(_why_nobody(inputs))
        return inputs

    def split_above(self, plan: Plan) -> int | None:
        """The most people that are planned as a whole, for a kind that can plan more in parts."""
        return None

    def with_wishes(self, inputs: Inputs) -> Inputs:
        """Apply those of people's wishes that only this kind follows."""
        return inputs

    def pose_again(self, plan: Plan, asked: Inputs, before: Inputs) -> Inputs:
        """Add to the trips as they stand now whatever else a repair must follow."""
        return asked

    def off_erased_homes(self, inputs: Inputs, solution: Document) -> Document:
        """The same solution, unless it still sends a vehicle to a home that has been erased."""
        return solution

    @abstractmethod
    def repair(self, asked: Inputs, problem: CommuteProblem, solution: Document, now: int | None) -> Revision:
        """Fit the solution of an earlier problem to what is asked."""

    @abstractmethod
    def measure(self, plan: Plan, posed: Inputs, solution: Document) -> dict[str, Any]:
        """At least the figures of `kpis.measure`."""

    def store(self, plan: Plan, posed: Inputs, solution: Document, verified: bool = False) -> dict[str, Any]:
        records.store_record(plan, posed, solution, verified=verified)
        figures = self.measure(plan, posed, solution)
        return figures | {"left_out": len(posed.left_out), "estimated": posed.table.estimated}

    def so_far(self, plan: Plan, objective: Document, bound: Document) -> list[tuple[str, str]]:
        figures = {
            f"{self.vehicle.capitalize()}s so far": objective.get("vehicles"),
            "No plan can go below": bound.get("vehicles"),
        }
        return [(label, f"{figure:,}") for label, figure in figures.items() if figure]

    def problem_and_travel(self, plan: Plan) -> tuple[Document, Travel]:
        return records.problem_and_travel(plan)

    def solution_file(self, plan: Plan) -> Document:
        return records.solution_file(plan)

    def publish(self, plan: Plan, user: User | None) -> Plan:
        return publish_plan(plan, user)


def catch_up_past_day(organization: Organization, day: date) -> None:
    """Past trips are not kept up to date. Only those of a day that was published are a record."""
    published = commute_plans().filter(date=day, status=Plan.Status.PUBLISHED)
    if day < organization.today() and not published.exists():
        refresh_trips(organization, dates=[day])


def _why_nobody(inputs: Inputs) -> str:
    """An erasure finds the id by the space before it and the colon after it."""
    if not inputs.left_out:
        return "Nobody has a trip on this date."
    first = inputs.left_out[0]
    if len(inputs.left_out) == 1:
        return f"The only person with a trip cannot be put on the map. It is {first.commuter}: {first.reason}"
    return (
        f"None of the {len(inputs.left_out):,} people with a trip can be put on the map. "
        f"For example {first.commuter}: {first.reason}"
    )
