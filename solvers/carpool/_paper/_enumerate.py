"""The method `enumerate`: list every route, then solve the exact model over them (section 5)."""

from solvers._core.budget import Budget
from solvers._core.result import Result
from solvers._core.wording import counted
from solvers.carpool._exact import Choice, choose_routes, objective_of
from solvers.carpool._kernels.arrays import Arrays
from solvers.carpool._kernels.pool import RoutePool, ordered_routes
from solvers.carpool._kernels.routes import PROOF_PATIENCE, enumerate_routes
from solvers.carpool._paper._start import Answer, compile_with, keep_pool, run_search
from solvers.commute import CommuteProblem

# HiGHS needs a few kilobytes a route.
_MOST_ROUTES = 500_000


def solve(problem: CommuteProblem, budget: Budget, seed: int) -> Result:
    return run_search(problem, budget, _search)


def _search(arrays: Arrays, plan: RoutePool, budget: Budget) -> Answer:
    choice = Choice(plan, objective_of(arrays, plan))
    budget.report("Listing every route", choice.objective)
    pool, complete = enumerate_routes(arrays, budget.stage(0.7), most_routes=_MOST_ROUTES)

    def report(so_far: Choice) -> None:
        budget.report(
            f"Choosing among {counted(len(pool), 'route')}",
            so_far.objective,
            so_far.bound if complete else {},
        )
        keep_pool(arrays, so_far.routes, budget)

    report(choice)
    if not budget.expired:
        choice = choose_routes(arrays, pool, budget, start=plan, on_progress=report)
    details: dict[str, object] = {"routes": len(pool), "all_routes_listed": complete}
    if not complete:
        details["bound_over_listed_routes"] = choice.bound
    routes = ordered_routes(arrays, choice.routes, PROOF_PATIENCE)
    return Answer(routes, choice.bound if complete else {}, details)


def compile_kernels() -> None:
    compile_with(solve)
