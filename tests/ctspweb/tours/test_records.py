"""What a plan that is not the daily commute leaves in store, tried on crews."""

import pytest

from ctspweb.crews.planner import PLANNER
from ctspweb.plans.models import TravelTable
from ctspweb.plans.services import cancel_plan
from solvers import ProblemError
from tests.ctspweb.crews.yard import add_crew, add_visit, crew_plan


@pytest.mark.parametrize(("ending", "tables"), [("ready", 1), ("failed", 0), ("cancelled", 0)])
def test_only_a_finished_plan_keeps_its_places(organization, monkeypatch, ending, tables):
    add_crew(organization, "Gas")
    add_visit(organization, "Boiler")
    solve, storage, files = PLANNER.solve, TravelTable.file.field.storage, []
    save = storage.save

    def interrupted(plan, posed, budget):
        if ending == "failed":
            raise ProblemError("it cannot be done")
        if ending == "cancelled":
            cancel_plan(plan)
        return solve(plan, posed, budget)

    def noted(*file, **options):
        files.append(save(*file, **options))
        return files[-1]

    monkeypatch.setattr(PLANNER, "solve", interrupted)
    monkeypatch.setattr(storage, "save", noted)
    assert crew_plan(organization).status == ending
    assert (TravelTable.objects.count(), len(files)) == (tables, tables)
