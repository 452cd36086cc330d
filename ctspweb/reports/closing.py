"""Before a day is deleted, all that the reports read of it moves into tallies, which name nobody."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery

from ctspweb.commuters.models import Trip
from ctspweb.commuters.trips import lock_trips
from ctspweb.kinds import COMMUTE_KINDS
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan
from ctspweb.reports.models import Tally, VanpoolTally
from ctspweb.reports.tallies import try_to_tally
from ctspweb.service.models import GuaranteedRide

VANPOOL_COUNTS = ("vehicles_alone", "vehicles", "metres", "co2_grams")


def _reported_plans() -> QuerySet[Plan]:
    return Plan.objects.filter(kind__in=[*COMMUTE_KINDS, "vanpool"], status=Plan.Status.PUBLISHED)


def open_days(before: date) -> set[date]:
    rows = _reported_plans(), GuaranteedRide.objects.all()
    dates = (each.filter(date__lt=before).order_by().values_list("date", flat=True) for each in rows)
    return {day for each in dates for day in each.distinct()}


def ride_counts(first: date, last: date) -> Iterator[tuple[int | None, date, str, float]]:
    """What guaranteed rides add to the counts of a site, or of the whole, on a day."""
    trip = Trip.objects.filter(commuter=OuterRef("commuter"), date=OuterRef("date"))
    rides = GuaranteedRide.objects.filter(date__range=(first, last), status__in=GuaranteedRide.LIVE)
    columns = "date", "provider", "metres", "cost", "currency", Subquery(trip.values("site")[:1])
    for day, provider, metres, cost, currency, site in rides.values_list(*columns):
        for key in {None, site}:
            yield key, day, f"{provider}_trips", 1
            yield key, day, f"{provider}_metres", metres
            yield key, day, cost_in(currency), float(cost)


def cost_in(currency: str) -> str:
    return f"guaranteed_cost_{currency}"


def close_day(organization: Organization, day: date) -> None:
    """Its rides and published plans are deleted as they are counted, so that none counts twice."""
    plans = _reported_plans().filter(date=day)
    for plan in plans.filter(kind__in=COMMUTE_KINDS):
        if not Tally.objects.filter(plan=plan, failed_at=None).exists():
            try_to_tally(plan)
    with transaction.atomic():
        lock_trips(organization)
        tallies = {tally.site_id: tally for tally in Tally.objects.filter(date=day)}
        for site, _, name, amount in ride_counts(day, day):
            if tally := tallies.get(site):
                tally.counts[name] = tally.counts.get(name, 0) + amount
        Tally.objects.bulk_update(tallies.values(), ["counts"])
        for figures in plans.filter(kind="vanpool").values_list("kpis", flat=True):
            counts = {name: figures[name] for name in VANPOOL_COUNTS}
            VanpoolTally.objects.create(organization=organization, date=day, counts=counts)
        GuaranteedRide.objects.filter(date=day).delete()
        plans.delete()
