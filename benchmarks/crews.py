"""Crew plans beside the exact model, the thesis's approximation and OR-Tools routing, as a Markdown table.

python -m benchmarks.crews [--seconds S] [--peer-seconds S] [--mip-seconds S] [--threads N] [CASE ...]

A case is FAMILY-VISITS-SEED. `thesis` is what `ctsp generate crews` draws. `campus` has the same places, with
visits of 10 to 60 minutes, three skills, three depots, some later starts and unequal ways there and back.
OR-Tools runs in a process of its own, since it and highspy bring different builds of HiGHS.
"""

from dataclasses import replace

import numpy as np

from benchmarks.harness import in_own_process, new_parser, print_head, print_row, solve_warm
from solvers import Document, MatrixTravel
from solvers._core.budget import available_cores
from solvers.crews import KIND, CrewsProblem
from solvers.crews._instance import Instance

SMALL = [f"thesis-{visits}-{seed}" for visits in (10, 15) for seed in range(3)] + ["campus-10-0"]
LARGE = [f"thesis-100-{seed}" for seed in range(6)] + ["campus-100-0", "campus-100-1"]
MOST_VISITS_FOR_MIP = 25
SKILLS = ("a", "b", "c")
# What the peer pays for a second of the makespan, and for one past the bound, against 1 for driving.
SPAN_PRICE, LATENESS_PRICE = 100, 20


def problem_of(case: str) -> CrewsProblem:
    family, visits, seed = case.split("-")
    problem, random = KIND.generate(int(visits), int(seed)), np.random.default_rng(int(seed))
    if family == "thesis":
        return problem
    seconds, metres = problem.travel.matrices()
    crews = tuple(
        replace(
            crew,
            depot=number % 3,
            start=1800 * (number % 4 == 3),
            skills=frozenset([SKILLS[number % 3], random.choice(SKILLS)]),
        )
        for number, crew in enumerate(problem.crews)
    )
    jobs = tuple(
        replace(
            visit,
            seconds=300 * int(random.integers(2, 13)),
            skills=frozenset(random.choice(SKILLS, int(random.random() < 0.7))),
            crews=None,
        )
        for visit in problem.visits
    )
    skewed = (seconds * random.uniform(1, 1.1, seconds.shape)).astype(np.int32)
    return CrewsProblem(MatrixTravel(skewed, metres), crews, jobs)


def run_peer(case: str, seconds: float, bound: int) -> int | str:
    """The least makespan that guided local search meets. It gets our bound as a soft deadline."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    instance = Instance(problem_of(case))
    (legs, duration, start, fit), crews = instance.network, list(range(instance.crews))
    manager = pywrapcp.RoutingIndexManager(instance.nodes, len(crews), crews, crews)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(legs.tolist()))
    # A later start is part of the first leg, so that a crew which stays in does not count.
    times = legs + duration
    times[: len(crews), len(crews) :] += start[:, None]
    model.AddDimension(model.RegisterTransitMatrix(times.tolist()), 0, int(times.max(1).sum()), True, "time")
    clock = model.GetDimensionOrDie("time")
    clock.SetGlobalSpanCostCoefficient(SPAN_PRICE)
    for crew in crews:
        clock.SetCumulVarSoftUpperBound(model.End(crew), bound, LATENESS_PRICE)
    for node in range(len(crews), instance.nodes):
        model.VehicleVar(manager.NodeToIndex(node)).SetValues(np.flatnonzero(fit[node]).tolist())
    met: list[int] = []
    model.AddAtSolutionCallback(lambda: met.append(max(clock.CumulVar(model.End(k)).Min() for k in crews)))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    model.SolveWithParameters(settings)
    return min(met, default="no plan")


def cell(plan: Document) -> str:
    proof = "proved" if plan["status"] == "optimal" else f"bound {plan['bound']['makespan']:,}"
    return f"{plan['objective']['makespan']:,} ({proof}, {plan['seconds']:.1f} s)"


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("cases", nargs="*", default=[*SMALL, *LARGE])
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--peer-seconds", type=float, default=60, help="0 leaves OR-Tools out")
    parser.add_argument("--mip-seconds", type=float, default=60)
    parser.add_argument("--threads", type=int, default=available_cores())
    args = parser.parse_args()
    print_head("Case", "`auto`", "`approx`", "`mip`", f"OR-Tools, {args.peer_seconds:g} s")
    for case in args.cases:
        problem = problem_of(case)
        ours, approx = (
            solve_warm(KIND, problem, it, args.seconds, args.threads) for it in ("auto", "approx")
        )
        exact = peer = ""
        if len(problem.visits) <= MOST_VISITS_FOR_MIP:
            exact = cell(solve_warm(KIND, problem, "mip", args.mip_seconds, args.threads))
        elif args.peer_seconds:
            peer = str(in_own_process(run_peer, case, args.peer_seconds, ours["bound"]["makespan"]))
        print_row(case, cell(ours), f"{approx['objective']['makespan']:,}", exact, peer)


if __name__ == "__main__":
    main()
