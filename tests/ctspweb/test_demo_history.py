from datetime import timedelta

from ctspweb.demo.history import fill_history
from ctspweb.plans.runner import run_plan
from ctspweb.reports.measures import figures_of
from ctspweb.reports.tasks import tally_plans
from ctspweb.reports.totals import period_of
from ctspweb.service.models import Message, PendingRepair
from tests.examples import add_campus


def test_past_days_are_really_planned_once_and_mail_nobody(organization):
    add_campus(organization)
    solved = []

    def solve(plan):
        run_plan(plan)
        plan.refresh_from_db()
        solved.append(plan.date)

    for _ in range(2):
        fill_history(organization, solve, days=3)
    tally_plans()
    today = organization.today()
    figures = figures_of(period_of(organization, today - timedelta(days=9), today).totals)
    assert (len(solved), figures["days"], figures["vehicles_saved"] > 0) == (3, 3, True)
    assert not Message.objects.exists()
    assert not PendingRepair.objects.exists()
