"""Every method of every kind that the app plans hands over its best plan as it goes."""

from dataclasses import replace

import pytest

from ctspweb.kinds import APP_KIND_NAMES
from solvers import Budget, get_kind

METHODS = [(name, method) for name in APP_KIND_NAMES for method in get_kind(name).methods]
# It has no plan but its last.
METHODS.remove(("business-day", "greedy"))


def timeless(plan):
    details = {key: value for key, value in plan["details"].items() if key != "lp_seconds"}
    return plan | {"seconds": 0, "details": details}


def check_kept(kind, problem, kept, final):
    assert kind.verify(problem, kept) == []
    assert kept["status"] == "feasible"
    # The verifier holds a bound against the plan that claims it; the final plan is a harder test.
    first = next(iter(final["objective"]))
    sign = -1 if first == "profit" else 1
    assert sign * (final["objective"][first] - kept["bound"].get(first, final["objective"][first])) > -1e-3


@pytest.mark.parametrize(("name", "method"), METHODS)
def test_what_is_kept_is_valid_and_changes_nothing(name, method):
    kind, writers, at_once = get_kind(name), [], []
    problem, budget = kind.generate(2 if name == "carshare" else 5, 1), Budget(iterations=3, threads=1)

    def listen(write):
        writers.append(write)
        at_once.append(write())

    final = kind.solve(problem, replace(budget, on_plan=listen), method=method)
    assert writers
    for write, kept in zip(writers, at_once, strict=True):
        check_kept(kind, problem, kept, final)
        assert timeless(write()) == timeless(kept), "the search changed a plan after handing it over"
    if method == "auto":
        assert timeless(kind.solve(problem, budget)) == timeless(final)


def test_a_fleet_that_is_too_small_keeps_only_plans_that_fit_it():
    shuttle, kept = get_kind("shuttle"), []
    problem = shuttle.generate(40, 1)
    problem = replace(problem, fleet=replace(problem.fleet, size=1))
    final = shuttle.solve(problem, Budget(iterations=3, threads=1, on_plan=kept.append))
    assert final["objective"]["unserved"] > 0
    for plan in (kept[0](), kept[-1]()):
        check_kept(shuttle, problem, plan, final)


@pytest.mark.parametrize("name", ["carpool", "shuttle"])
def test_a_neighbourhoods_plan_is_not_taken_for_the_whole(name):
    kind, kept = get_kind(name), []
    kind.solve(kind.generate(8, 1), Budget(iterations=3, threads=1, on_plan=kept.append), cluster_size=4)
    assert kept == []
