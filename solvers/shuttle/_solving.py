"""What every shuttle method shares: depots, neighbourhoods, the size of the fleet, and the result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from solvers._core.budget import Budget
from solvers._core.result import Result
from solvers._fleet.auto import fit_to_size
from solvers._fleet.bound import workload_bound
from solvers._fleet.instance import Instance, Route, stops_of
from solvers._fleet.outcome import Outcome, Reporter
from solvers._fleet.search import first_plan, within_size
from solvers._fleet.shortcuts import Shortcuts
from solvers.commute import CommuteProblem
from solvers.commute._clusters import Indices, cluster_details, neighbourhoods, side_by_side
from solvers.commute._own_trips import own_trip_fault, require_own_trips
from solvers.shuttle._instance import build_instance, local_depot
from solvers.shuttle._plan import bounds, route_entry, totals, unserved_entries
from solvers.shuttle._verifier import fleet_of

# The paper's neighbourhood. A method that splits does so, unasked, above twice this size.
_NEIGHBOURHOOD = 100
_WRITING_SECONDS_A_PERSON = 2e-4
_WEIGHING_SHARE, _BEFORE_FITTING_SHARE = 0.05, 0.8


@dataclass(frozen=True)
class Planner:
    method: Callable[[Instance, Budget, int, Reporter], Outcome]
    splits: bool
    seed: int
    objective: str = "vehicles"
    depots: str = "central"
    cluster_size: int | None = None

    def solve(self, whole: CommuteProblem, budget: Budget) -> Result:
        problem = _servable(whole)
        hopeless = len(whole.commuters) - len(problem.commuters)
        if not problem.commuters:
            objective = {"unserved": hopeless, "vehicles": 0, "metres": 0}
            body = {"routes": [], "unserved": unserved_entries(whole, problem, None, [])}
            return Result(objective, body, not hopeless, {"vehicles": 0})
        reserve = min(_WRITING_SECONDS_A_PERSON * len(whole.commuters), budget.seconds / 2)
        budget = replace(budget, seconds=budget.seconds - reserve)
        size, local = self._split_size(len(problem.commuters)), self.depots == "local"
        most = self.cluster_size or _NEIGHBOURHOOD
        clusters = neighbourhoods(problem, most, self.seed, budget) if size or local else []
        depots = [local_depot(problem, people) for people in clusters] if local else [fleet_of(problem).depot]
        instance, places = build_instance(problem, depots, self.objective == "vehicles")

        def written(outcome: Outcome) -> Result:
            return self._result(whole, problem, instance, outcome, places, depots)

        keeper = budget.keeping_as(
            lambda found: written(replace(found, routes=within_size(instance, found.routes)))
        )

        def report(stage: str, routes: Sequence[Route], least_vehicles: int) -> None:
            if budget.on_progress is not None:
                budget.report(stage, totals(instance, routes, hopeless), {"vehicles": least_vehicles})
            keeper.keep(Outcome(list(routes), max(1, least_vehicles)))

        return written(self._search(problem, instance, clusters if size else [], budget, report))

    def _result(
        self,
        whole: CommuteProblem,
        problem: CommuteProblem,
        instance: Instance,
        outcome: Outcome,
        places: Indices,
        depots: list[int],
    ) -> Result:
        hopeless, local = len(whole.commuters) - len(problem.commuters), self.depots == "local"
        routes = sorted(outcome.routes, key=lambda route: instance.stops["opens"][route[0]])
        body = {
            "routes": [route_entry(problem, route, number) for number, route in enumerate(routes, 1)],
            "unserved": unserved_entries(whole, problem, instance, routes),
        }
        if local:
            for entry, route in zip(body["routes"], routes, strict=True):
                entry["depot"] = int(places[instance.depot_of(route)])
        objective, bound = totals(instance, routes, hopeless), bounds(problem, instance, outcome, hopeless)
        details = {"objective": self.objective, "depots": self.depots, **outcome.details}
        if objective["unserved"] > hopeless:
            details["least_vehicles_for_everyone"] = outcome.least_vehicles
        optimal = bound.get("metres") == objective["metres"]
        return Result(
            objective, body | ({"depots": sorted(set(depots))} if local else {}), optimal, bound, details
        )

    def _split_size(self, people: int) -> int | None:
        # The paper's methods know of one depot only.
        whole_up_to = _NEIGHBOURHOOD if self.depots == "local" else 2 * _NEIGHBOURHOOD
        size = self.cluster_size or (_NEIGHBOURHOOD if self.splits and people > whole_up_to else None)
        return size if size and size < people else None

    def _search(
        self,
        problem: CommuteProblem,
        instance: Instance,
        clusters: list[Indices],
        budget: Budget,
        report: Reporter,
    ) -> Outcome:
        if not clusters and not self.splits:
            return self.method(instance, budget, self.seed, report)
        least = workload_bound(instance, Shortcuts(instance), budget.stage(_WEIGHING_SHARE))
        share = budget.stage(_BEFORE_FITTING_SHARE) if instance.size else budget
        if clusters:
            outcome = self._solve_apart(problem, instance, clusters, share)
        else:
            outcome = self.method(instance, share, self.seed, report)
        outcome = replace(outcome, least_vehicles=max(least, outcome.least_vehicles))
        return fit_to_size(instance, outcome, budget, self.seed)

    def _solve_apart(
        self, problem: CommuteProblem, instance: Instance, clusters: list[Indices], budget: Budget
    ) -> Outcome:
        """What is proved of a neighbourhood is not proved of the whole, so it goes in the details."""
        results, routes = side_by_side(problem, clusters, budget, self._solve_part), []
        for people, result in zip(clusters, results, strict=True):
            requests = stops_of(people)
            found = first_plan(instance.only(requests), budget) if result is None else result.body["routes"]
            routes += [tuple(stops_of(requests)[list(route)].tolist()) for route in found]
        return Outcome(
            routes, details=cluster_details(self.cluster_size or _NEIGHBOURHOOD, clusters, results)
        )

    def _solve_part(self, part: CommuteProblem, budget: Budget) -> Result:
        depot = (
            local_depot(part, range(len(part.commuters))) if self.depots == "local" else fleet_of(part).depot
        )
        instance = replace(build_instance(part, [depot], self.objective == "vehicles")[0], size=None)
        outcome = self.method(instance, budget, self.seed, lambda *_: None)
        objective, bound = totals(instance, outcome.routes, 0), bounds(part, instance, outcome, 0)
        return Result(objective, {"routes": outcome.routes}, objective == bound, bound)


def _servable(problem: CommuteProblem) -> CommuteProblem:
    """Without those whom not even a direct ride serves. Only a fleet of a given size may leave them out."""
    if fleet_of(problem).size is None:
        require_own_trips(problem, problem.commuters)
        return problem
    people = {each.id: each for each in problem.commuters if not own_trip_fault(problem, each)}
    pairs = tuple(pair for pair in problem.never_together if people.keys() >= set(pair))
    return replace(problem, commuters=tuple(people.values()), never_together=pairs)
