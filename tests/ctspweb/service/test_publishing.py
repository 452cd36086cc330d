import pytest
from django.core import mail

from ctspweb.commuters import services
from ctspweb.plans.models import Plan, PlanRecord
from ctspweb.service.history import history_of
from ctspweb.service.publishing import PublishError, _with_names, move_person, publish_plan
from ctspweb.service.revising import read_plan
from ctspweb.service.signals import itinerary_changed, plan_published
from solvers.carpool import MoveError
from tests.cast import HOUR, MONDAY, solved_plan
from tests.ctspweb.service.campus import mailed

pytestmark = [pytest.mark.postgres, pytest.mark.sqlite]


@pytest.fixture
def pair(campus):
    campus.add("D", 8, "driver")
    campus.add("R", 6, "rider")
    return campus


def publish(campus, plan, user=None):
    with campus.commit():
        return publish_plan(plan, user)


def test_each_person_gets_one_email_however_often_it_is_published(pair, admin):
    plan = solved_plan(pair.organization)
    assert publish(pair, plan, admin) == publish(pair, plan) == plan
    letters = mailed()
    assert (letters.keys(), letters["R"].subject) == ({"D", "R"}, "Your commute on Monday, March 3")
    assert "Ride to work with Person D" in letters["R"].body
    assert [(entry.kind, entry.user, entry.told_count) for entry in history_of(MONDAY)] == [
        ("first", admin, 2)
    ]
    pair.cancel("R")
    assert (publish(pair, plan).revision, mailed()["D"].subject) == (
        2,
        "Changed: your commute on Monday, March 3",
    )


def test_a_plan_whose_trips_changed_meanwhile_is_repaired_first(pair):
    plan = solved_plan(pair.organization)
    pair.cancel("D")
    pair.join("N", 9, "driver")
    in_force = publish(pair, plan)
    assert (plan.status, in_force.revision, in_force.status) == ("superseded", 2, "published")
    assert (pair.ways("R"), mailed().keys()) == (("N", "N"), {"N", "R"})


def test_a_seat_that_was_never_published_is_no_promise(pair):
    plan = solved_plan(pair.organization)
    pair.cancel("D")
    publish(pair, plan)
    assert (pair.ways("R"), pair.rides()) == (("no_seat", "no_seat"), [])


def test_replacing_a_plan_tells_only_those_whose_day_changed(campus):
    campus.add("U", 7, arrive=11 * HOUR, depart=20 * HOUR)
    campus.add("A", 6)
    old = campus.publish()
    campus.join("B", 9)
    mail.outbox.clear()
    new = publish(campus, solved_plan(campus.organization))
    assert (campus.ways("A"), mailed().keys()) == (("B", "B"), {"A", "B"})
    assert list(Plan.objects.filter(status="published")) == [new]
    with pytest.raises(PublishError, match="this one is superseded"):
        publish_plan(old)


def test_a_day_that_has_begun_is_not_replaced(pair, clock):
    old, new = pair.publish(), solved_plan(pair.organization)
    clock.set(9)
    with pytest.raises(PublishError, match="has begun"):
        publish_plan(new)
    assert pair.plan == old


def test_a_late_plan_serves_those_who_are_still_at_home(pair, clock):
    pair.add("A", 7, arrive=11 * HOUR)
    pair.add("B", 5, arrive=11 * HOUR)
    plan = solved_plan(pair.organization)
    clock.set(9)
    publish(pair, plan)
    assert [pair.ways(name) for name in "DRB"] == [("own_way",) * 2, ("no_seat",) * 2, ("A", "A")]
    assert pair.rides() == []


def test_a_day_that_is_over_is_not_published(pair, clock):
    plan = solved_plan(pair.organization)
    clock.set(20)
    with pytest.raises(PublishError, match="already begun"):
        publish_plan(plan)
    assert Plan.objects.get().status == "ready"


def test_only_a_verified_plan_is_published(pair):
    plan = solved_plan(pair.organization)
    record = PlanRecord.objects.get()
    record.solution["routes"][0]["stops"][1]["time"] -= 3600
    record.save()
    with pytest.raises(PublishError, match="breaks a rule"):
        publish_plan(plan)


def test_signals(pair):
    heard = []

    def listen(plan, previous=None, commuter_ids=None, **_):
        heard.append((plan.revision, previous and previous.revision, commuter_ids))

    for signal in (plan_published, itinerary_changed):
        signal.connect(listen)
    pair.publish()
    pair.cancel("R")
    both = [pair["D"].pk, pair["R"].pk]
    assert heard == [(1, None, None), (1, None, both), (2, 1, None), (2, None, both)]


def test_a_move_by_hand_lasts_through_later_repairs(pair, admin):
    pair.publish()
    pair.join("E", 9, "driver")
    mail.outbox.clear()
    with pair.commit():
        moved = move_person(pair.plan, pair["R"], "outbound", pair["E"], admin)
    assert (pair.ways("R"), mailed().keys()) == (("D", "E"), {"D", "E", "R"})
    assert (history_of(MONDAY)[0].kind, history_of(MONDAY)[0].user) == ("move", admin)
    assert move_person(moved, pair["R"], "outbound", pair["E"]) == moved
    pair.join("U", 3, arrive=12 * HOUR, depart=21 * HOUR)
    assert pair.ways("R") == ("D", "E")


def test_a_refused_move_names_the_rule_and_the_people(pair):
    pair.add("E", 9, "driver", seats=1)
    pair.add("F", 9, "driver", arrive=11 * HOUR)
    pair.add("G", 9, "driver")
    pair.add("X", 9, "driver")
    services.avoid(pair["R"], pair["G"])
    services.skip_day(pair["X"], MONDAY)
    plan = pair.publish()
    for driver, rule in (
        ("E", "seats"),
        ("F", "window"),
        ("G", "never_together"),
        ("R", "role"),
        ("X", "no_trip"),
    ):
        with pytest.raises(MoveError, match=f"Person {driver}") as refusal:
            move_person(plan, pair["R"], "both", pair[driver])
        assert refusal.value.rule == rule
    assert pair.plan == plan


def test_ids_that_are_numbers_are_not_mistaken_for_figures(campus):
    campus.add("4", 5, name="Ann")
    solved = read_plan(campus.publish())
    sentence = _with_names("4 would arrive 4 min later; it is full, with 4 aboard, in the car of 4.", solved)
    assert sentence == "Ann would arrive 4 min later; it is full, with 4 aboard, in the car of Ann."
