import json

import pytest
from django.apps import apps

from ctspweb.commuters import privacy
from ctspweb.plans.map_data import map_data
from ctspweb.plans.models import Plan, PlanShapes
from ctspweb.plans.records import stored_inputs
from ctspweb.polylines import decode
from ctspweb.service import tasks
from ctspweb.service.history import history_of
from ctspweb.service.models import Erasure
from solvers import carpool
from tests.cast import MONDAY, solved_plan
from tests.ctspweb.service.campus import mailed

pytestmark = pytest.mark.postgres

ID, NAME, ADDRESS, OLD_LAT, NEW_LAT = "E77123", "Quentin Zebedee", "6 Elm Street", 40.05431, 40.05678


def everything_stored():
    models = [model for app in ("plans", "service") for model in apps.get_app_config(app).get_models()]
    shapes = [decode(line) for row in PlanShapes.objects.all() for line in row.polylines.values()]
    return repr([list(model.objects.values()) for model in models]) + repr(shapes)


def erase(campus):
    with campus.commit():
        privacy.erase(campus[ID])


@pytest.mark.parametrize("hour", [0, 12, 100])
@pytest.mark.parametrize(("role", "other_role", "other_km"), [("rider", "driver", 8), ("driver", "rider", 4)])
def test_an_erased_person_is_nowhere_and_the_plans_stay_valid(
    campus, clock, monkeypatch, hour, role, other_role, other_km
):
    monkeypatch.setattr("ctspweb.service.privacy._PLANS_A_TURN", 2)
    campus.add("O", other_km, other_role)
    campus.add(ID, 6, role, name=NAME, address=ADDRESS, home_lat=OLD_LAT)
    campus.publish()
    campus.edit(ID, home_lat=NEW_LAT)
    traces = (ID, str(OLD_LAT), str(NEW_LAT))
    assert all(trace in everything_stored() for trace in traces)
    clock.set(hour)
    if (role, hour) == ("rider", 12):
        campus.cancel(ID)  # They give up their ride home first.
    erase(campus)
    campus.edit("O", seats=3)
    readable = repr(
        [campus.itinerary("O"), history_of(MONDAY), [map_data(plan) for plan in Plan.objects.all()]]
    )
    assert [trace for trace in (*traces, NAME, ADDRESS) if trace in everything_stored() + readable] == []
    for plan in Plan.objects.all():
        assert carpool.KIND.verify(stored_inputs(plan).problem, plan.record.solution) == []
    assert not Erasure.objects.exists()
    assert campus.itinerary("O").outbound.state in ("drives", "rides", "guaranteed_ride")


def test_the_cause_of_a_failure_forgets_them_too(campus):
    campus.add(ID, 6, home_lat=None, home_lon=None)
    assert ID in solved_plan(campus.organization).error
    erase(campus)
    assert ID not in everything_stored()


def test_a_housemate_keeps_their_home_and_their_ride(campus):
    campus.add("D", 8, "driver")
    campus.add("H", 6, "rider")
    campus.add(ID, 6, "rider")
    campus.publish()
    erase(campus)
    assert (campus.ways("H"), campus.itinerary("H").inbound.origin.point) == (("D", "D"), campus["H"].home)
    assert mailed().keys() == {"D", "H"}


def test_a_plan_that_was_being_solved_is_scrubbed_when_it_ends(campus, monkeypatch):
    campus.add("D", 8, "driver")
    campus.add(ID, 6, "rider", home_lat=OLD_LAT)
    monkeypatch.setattr("ctspweb.plans.planner.trace_legs", lambda *_: erase(campus) or {})
    campus.publish()
    tasks.sweep()
    assert (ID in everything_stored(), Erasure.objects.exists()) == (False, False)
    assert campus.itinerary("D").inbound.companions == ()


def test_an_export_holds_the_persons_days_and_nobody_elses_home(campus):
    campus.add("D", 8, "driver")
    campus.add(ID, 6, "rider", address=ADDRESS, home_lat=OLD_LAT)
    campus.publish()
    export = privacy.export(campus["D"])
    assert export["itineraries"][0]["inbound"]["companions"] == [f"Person {ID}"]
    assert export["messages"][0]["news"] == ["You drive to work and home."]
    assert not any(trace in json.dumps(export, default=str) for trace in (ADDRESS, str(OLD_LAT)))
