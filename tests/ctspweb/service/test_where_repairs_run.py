import time

import pytest

from ctspweb import rush
from ctspweb.plans.models import Plan
from ctspweb.service import repairs


@pytest.mark.parametrize(
    ("people", "is_rush", "waits"),
    [(4500, False, []), (4501, False, [None]), (4500, True, [4]), (4501, True, [4])],
)
def test_a_large_plan_or_a_rush_leaves_the_repair_to_the_queue(campus, monkeypatch, people, is_rush, waits):
    campus.add("D", 8, "driver")
    campus.add("R", 6, "rider")
    plan, queued = campus.publish(), []
    Plan.objects.update(kpis=plan.kpis | {"commuters": people})
    monkeypatch.setattr(rush, "is_on", lambda: is_rush)
    monkeypatch.setattr(
        repairs, "enqueue", lambda _, pk, after_seconds=None: queued.append((pk, after_seconds))
    )

    campus.cancel("R")
    assert [wait for _, wait in queued] == waits
    assert (campus.plan == plan, campus.itinerary("D").repair_pending) == (bool(waits), bool(waits))
    for pk, _ in queued:
        repairs.run_repair(pk)
    assert (campus.ways("R"), campus.itinerary("D").repair_pending) == (("no_trip", "no_trip"), False)


@pytest.mark.parametrize(
    ("method", "at_once", "is_rush"), [("post", 2, False), ("get", 3, False), ("post", 3, True)]
)
def test_three_writes_at_once_are_a_rush_for_two_seconds(rf, monkeypatch, method, at_once, is_rush):
    now, seen = [100], []
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(rush, "_ends_at", 0)

    def answer(_):
        seen.append(rush.is_on())

    for _ in range(at_once):
        answer = rush.count_writes(answer)
    answer(getattr(rf, method)("/"))
    for now[0] in (101, 103):
        seen.append(rush.is_on())
    assert seen == [is_rush, is_rush, False]
