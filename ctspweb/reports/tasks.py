from ctspweb.celery import app
from ctspweb.organizations.access import within
from ctspweb.plans.models import Plan
from ctspweb.reports.tallies import try_to_tally, untallied

_PLANS_A_TURN = 10


@app.task
def tally_plans() -> None:
    """Periodic, so that counting never slows a repair."""
    for plan in untallied(Plan._base_manager.select_related("organization"))[:_PLANS_A_TURN]:
        with within(plan.organization):
            try_to_tally(plan)
