from datetime import date, time

from ctspweb.catalogs.registry import catalog_named
from ctspweb.catalogs.sheets import Fault, import_rows
from ctspweb.crews.models import Skill, Visit
from ctspweb.tours.journeys import journeys_of
from tests.cast import HOUR, MONDAY, add_commuter
from tests.ctspweb.crews.yard import add_crew, add_visit, crew_plan
from tests.examples import planned


def test_the_page_says_when_the_last_crew_is_back(organization, as_admin):
    add_crew(organization, "Early", ["Gas"], start=time(7))
    add_crew(organization, "Late", ["Locks"], start=time(9))
    add_crew(organization, "Evening", ["Gas"], start=time(18))
    away = add_crew(organization, "Away", ["Lifts"], at_work=False)
    add_visit(organization, "Boiler", 120, ["Gas"])
    add_visit(organization, "Sweep", 60)
    add_visit(organization, "Door", 45, ["Locks"])
    add_visit(organization, "Lift", skills=["Lifts"])
    add_visit(organization, "Kept", crew=away)
    plan = crew_plan(organization)
    assert plan.headline == "The last crew is back at 10:00 AM, after 3 visits by 2 crews."
    assert (plan.kpis["makespan"], plan.kpis["makespan_bound"]) == (3 * HOUR, 3 * HOUR)
    page = as_admin.get(plan.get_absolute_url())
    assert "This is the best possible" in page.text
    assert page.context["unserved"] == [
        ("", "Kept", "It is kept for a crew that is not at work."),
        ("", "Lift", "No crew has the skill “Lifts”."),
    ]
    timeline, table = page.context["exhibits"]
    assert timeline.rows == ["Early", "Late"]
    assert [row[2:5] for row in table.rows] == [
        (2, "7:00 AM", "10:00 AM"),
        (0, "Stays in", ""),
        (1, "9:00 AM", "9:45 AM"),
    ]


def test_a_day_on_which_no_visit_can_be_made_still_has_its_pages(organization, as_admin):
    add_commuter(organization, "A")
    add_crew(organization, "One")
    add_visit(organization, "Overseas", lat=-40, lon=100)
    plan = crew_plan(organization)
    assert plan.headline == "No crew can make any of this day's visits."
    assert as_admin.get(plan.get_absolute_url()).context["unserved"][0][2].startswith("Its place ")
    assert "This plan has no routes" in as_admin.get(f"{plan.get_absolute_url()}print/").text


def test_a_round_keeps_its_length_when_the_clocks_go_forward(organization):
    add_crew(organization, "Night", start=time(1))
    add_visit(organization, "Long", 120, date=date(2036, 3, 9))
    assert "back at 4:00 AM" in planned(organization, "crews", date(2036, 3, 9)).headline


def test_members_get_their_round_and_admins_can_print_it(organization, as_admin, as_member):
    ann, bob, gone = (add_commuter(organization, key, is_active=key != "G") for key in "ABG")
    add_crew(organization, "Blue", ["Gas"], [ann, bob, gone])
    add_crew(organization, "Red", ["Locks"])
    add_visit(organization, "Boiler", 90, ["Gas"], address="Elm Hall", lat=40.02, note="Gate code 12")
    add_visit(organization, "Door", 20, ["Locks"])
    plan = crew_plan(organization)
    plan.planner.publish(plan, None)
    (journey,) = journeys_of(ann, date=MONDAY)
    assert [(step.words, step.place) for step in journey.steps] == [
        ("Set out with Person B", "Main"),
        ("Boiler (1 h 30 min). Gate code 12", "Elm Hall"),
        ("Back at the depot", "Main"),
    ]
    assert journeys_of(gone) == []

    url = f"{plan.get_absolute_url()}print/"
    assert [sheet["title"] for sheet in as_admin.get(url).context["sheets"]] == ["Blue", "Red"]
    one = as_admin.get(url, {"only": 1}).text
    assert ("Gate code 12" in one, "Door" in one) == (True, False)
    assert (as_admin.get(url, {"only": 3}).status_code, as_member.get(url).status_code) == (404, 403)


def test_importing_visits(organization):
    add_crew(organization, "Blue", ["Gas", "Locks"])
    add_crew(organization, "Red")
    text = (
        "Job,Day,Latitude,Longitude,Duration,Skills needed,Crew\n"
        "Boiler,3 Mar 2036,40,-83,45,gas; locks,\n"
        "Door,2036-03-03,40,-83,,Locks,Red\n"
        "Roof,2036-03-03,40,-83,,Slates,\n"
    )
    outcome = import_rows(catalog_named("visits"), organization, text.encode(), skip_bad_rows=True)
    assert outcome.faults == [
        Fault(3, "Crew", "Red lacks a skill that this visit needs: Locks."),
        Fault(4, "Skills needed", "“Slates” names no skill that is listed: add “Slates” first."),
    ]
    visit = Visit.objects.get()
    assert (visit.date, visit.minutes, visit.skills.count()) == (MONDAY, 45, 2)


def test_a_skill_stays_while_a_coming_visit_needs_it(organization, clock, as_admin):
    add_visit(organization, "Boiler", skills=["Gas"])
    url = f"/o/campus/lists/skills/{Skill.objects.get().pk}/"
    assert "cannot be deleted while visits use it" in as_admin.post(url, {"delete": ""}).text
    Visit.objects.update(date=date(2036, 1, 1))
    as_admin.post(url, {"delete": ""})
    assert not Skill.objects.exists()
