"""Counts a day before any driving time is worked out, so that too large a one is refused at once."""

from datetime import date

from ctspweb.commuters.models import Commuter
from ctspweb.commuters.trips import trips_on
from ctspweb.organizations.models import Organization, Site
from ctspweb.plans.problems import MOST_PLACES
from solvers import ProblemError


def check_table(organization: Organization, day: date, what: str) -> None:
    """For a plan that needs the driving time between every two of the day's homes and sites."""
    if Commuter.objects.filter(is_active=True).count() + Site.objects.count() <= MOST_PLACES:
        return
    trips = trips_on(organization, day).filter(cancelled=False, commuter__home_lat__isnull=False).order_by()
    homes, sites = trips.values("commuter__home_lat", "commuter__home_lon"), trips.values("site")
    if (places := homes.distinct().count() + sites.distinct().count()) > MOST_PLACES:
        raise ProblemError(
            f"{what} takes at most {MOST_PLACES:,} homes and sites, and this day has {places:,}. "
            "A carpool plan takes more. For this one, make an organization for each campus."
        )
