import logging

from ctspweb import database
from ctspweb.celery import app
from ctspweb.organizations.access import within
from ctspweb.plans.models import Plan
from ctspweb.reports.tallies import tally, untallied

_log = logging.getLogger(__name__)

_PLANS_A_TURN = 10


@app.task
def tally_plans() -> None:
    """Periodic, so that counting never slows a repair."""
    for plan in untallied(Plan._base_manager.select_related("organization"))[:_PLANS_A_TURN]:
        with within(plan.organization):
            try:
                tally(plan)
            except Exception as error:  # Such as a lost travel table, which must not hold up other days.
                if database.is_outage(error):
                    raise
                _log.exception("%s could not be counted", plan)
