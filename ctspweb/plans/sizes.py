"""Counts a day before any driving time is worked out, so that too large a one is refused at once."""

from datetime import date

from ctspweb.commuters.models import Commuter
from ctspweb.commuters.trips import trips_on
from ctspweb.organizations.models import Organization, Site
from ctspweb.plans.problems import MOST_PLACES, MOST_PLACES_IN_PARTS
from solvers import ProblemError


def check_table(organization: Organization, day: date, what: str) -> None:
    """For a plan that needs the driving time between every two of the day's homes and sites."""
    advice = "Make an organization for each campus, or plan carpools with the default method."
    _check_places(organization, day, what, MOST_PLACES, advice)


def check_parts(organization: Organization, day: date) -> None:
    advice = "Make an organization for each campus."
    _check_places(organization, day, "A carpool plan", MOST_PLACES_IN_PARTS, advice)


def _check_places(organization: Organization, day: date, what: str, most: int, advice: str) -> None:
    if Commuter.objects.filter(is_active=True).count() + Site.objects.count() <= most:
        return
    trips = trips_on(organization, day).filter(cancelled=False, commuter__home_lat__isnull=False).order_by()
    homes, sites = trips.values("commuter__home_lat", "commuter__home_lon"), trips.values("site")
    if (places := homes.distinct().count() + sites.distinct().count()) > most:
        raise ProblemError(
            f"{what} takes at most {most:,} homes and sites, and this day has {places:,}. {advice}"
        )
