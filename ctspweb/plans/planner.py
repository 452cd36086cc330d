"""What the job runner, the pages and the API need to know of a kind of plan."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from ctspweb.accounts.models import User
from ctspweb.guard import solving
from ctspweb.plans.models import Plan, TravelTable
from ctspweb.plans.settings import SettingsForm
from ctspweb.plans.shapes import trace_legs
from solvers import Budget, Document, Kind, ProblemError, Travel, get_kind

Sheets = Mapping[str, Iterable[Sequence[object]]]


class PublishError(Exception):
    """Its text is a sentence for the admin."""


class HasTable(Protocol):
    @property
    def table(self) -> TravelTable: ...


Posed = TypeVar("Posed", bound=HasTable)


class Planner(ABC, Generic[Posed]):
    """A worker calls `pose`, `settle`, `trace` and `store`, in that order. The rest read a solved plan."""

    name: ClassVar[str]  # In the solvers' registry.
    title: ClassVar[str]  # In the menu: "Vanpools".
    noun: ClassVar[str]  # In a sentence: "vanpool plan".
    question: ClassVar[str]  # What it answers, in a sentence or two for an admin.
    icon: ClassVar[str]  # A Heroicons name.
    template: ClassVar[str]  # Extends plans/detail.html.
    settings_form: ClassVar[type[SettingsForm]] = SettingsForm
    catalogs: ClassVar[tuple[str, ...]] = ()  # The lists that it reads, by name.
    own_options: ClassVar[tuple[str, ...]] = ()  # The method's options that `solve` sets, and no user.
    can_publish: ClassVar[bool] = True
    is_dated: ClassVar[bool] = True  # Else it plans a typical day, and no page asks for a date or shows one.

    @property
    def kind(self) -> Kind[Any]:
        return get_kind(self.name)

    def publishes(self, plan: Plan) -> bool:
        """A kind that can publish may still hold back some of its plans, such as a what-if."""
        return self.can_publish

    def check_size(self, plan: Plan) -> None:
        """Raise `ProblemError` if a quick count shows that the plan asked for is too large."""
        return

    def settings(self, plan: Plan) -> dict[str, Any]:
        """The plan's settings as their form cleans them."""
        form = self.settings_form.with_defaults(plan.organization, plan.settings)
        for name, errors in form.errors.items():
            label = f"{form.fields[name].label or name}: " if name in form.fields else ""
            raise ProblemError(f"{label}{errors[0]}")
        return form.cleaned_data

    @abstractmethod
    def pose(self, plan: Plan) -> Posed:
        """Gather the inputs as they stand now. A `ProblemError` fails the plan with its text."""

    @abstractmethod
    def solve(self, plan: Plan, posed: Posed, budget: Budget) -> Document:
        """A plan file that the verifier has accepted."""

    def search(self, plan: Plan, problem: Any, budget: Budget, **more: Any) -> Document:
        """Run the plan's method in a solver process, with `more` options besides the plan's."""
        options = plan.options | more
        return solving.solve(self.name, problem, budget, method=plan.method, seed=plan.seed, **options)

    def settle(self, plan: Plan, posed: Posed, budget: Budget) -> tuple[Posed, Document]:
        """`solve`, with the problem as it was finally solved, for a search that also changes that."""
        return posed, self.solve(plan, posed, budget)

    @abstractmethod
    def legs(self, plan: Plan, posed: Posed, solution: Document) -> Iterable[tuple[int, int]]:
        """The pairs of places that are driven between."""

    def trace(self, plan: Plan, posed: Posed, solution: Document) -> dict[str, str]:
        return trace_legs(posed.table, set(self.legs(plan, posed, solution)))

    @abstractmethod
    def store(self, plan: Plan, posed: Posed, solution: Document) -> dict[str, Any]:
        """Make the plan's record, and return its KPIs."""

    def so_far(self, plan: Plan, objective: Document, bound: Document) -> list[tuple[str, str]]:
        """Labels and figures to show while the search runs. `bound` may be empty."""
        return []

    @abstractmethod
    def headline(self, plan: Plan) -> str:
        """The answer in a sentence, from the KPIs alone."""

    @abstractmethod
    def page(self, plan: Plan) -> dict[str, Any]:
        """The context of `template`."""

    @abstractmethod
    def map_data(self, plan: Plan) -> Document: ...

    @abstractmethod
    def sheets(self, plan: Plan) -> Sheets: ...

    @abstractmethod
    def geojson(self, plan: Plan, **filters: str) -> Document: ...

    @abstractmethod
    def problem_and_travel(self, plan: Plan) -> tuple[Document, Travel]:
        """The problem file without its `travel`, and that."""

    @abstractmethod
    def solution_file(self, plan: Plan) -> Document: ...

    @abstractmethod
    def publish(self, plan: Plan, user: User | None) -> Plan:
        """Returns the plan in force, or raises `PublishError`."""
