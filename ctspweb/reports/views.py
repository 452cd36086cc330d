from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ctspweb.commuters.models import Commuter
from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization
from ctspweb.reports import exhibits
from ctspweb.reports.areas import FEWEST_PEOPLE, count_by_area
from ctspweb.reports.emissions import RIDERSHIP
from ctspweb.reports.forms import EmissionFactorsForm, PeriodForm
from ctspweb.reports.measures import MEASURES
from ctspweb.reports.models import EmissionFactors
from ctspweb.reports.totals import Period
from ctspweb.shuttles.forms import CostFiguresForm
from ctspweb.shuttles.models import CostFigures
from ctspweb.spreadsheets.responses import download
from routing import Point

_HEADLINE = ("vehicles_saved", "metres_saved", "co2_grams_saved", "money_saved")
_OF_THE_SERVICE = ("participation_percent", "occupancy", "ride_seconds", "guaranteed_rides")


def _context(period: Period) -> dict[str, Any]:
    totals = period.totals
    return {
        "period": period,
        "text": {key: measure.text(totals, period.organization) for key, measure in MEASURES.items()},
        "figures": exhibits.figures(period, _HEADLINE),
        "credits": [period.factors.credit(vehicle) for vehicle in ("car", "van")],
        "ridership": RIDERSHIP,
    }


@admin_view
def trends(request: HttpRequest, organization: Organization) -> HttpResponse:
    form = PeriodForm(request.GET)
    period = form.period(organization)
    if form.is_valid():
        form = PeriodForm(initial={"date_from": period.first, "date_to": period.last, "site": period.site})
    context = {
        "form": form,
        "others": exhibits.figures(period, [key for key in MEASURES if key not in _HEADLINE]),
        "exhibits": [*exhibits.charts(period), exhibits.site_table(period), exhibits.emission_table(period)],
    }
    return render(request, "reports/trends.html", context | _context(period))


@admin_view
def report(request: HttpRequest, organization: Organization) -> HttpResponse:
    """The map is of the whole roster whatever the site, so that comparing sites singles nobody out."""
    period = PeriodForm(request.GET).period(organization)
    homes = Commuter.objects.filter(is_active=True, home_lat__isnull=False).values_list(
        "home_lat", "home_lon"
    )
    context = {
        "service": exhibits.figures(period, _OF_THE_SERVICE),
        "exhibits": exhibits.charts(period, ["cars", "co2"]),
        "tables": [exhibits.site_table(period), exhibits.emission_table(period)],
        "areas": asdict(count_by_area([Point(lat or 0, lon or 0) for lat, lon in homes])),
        "fewest": FEWEST_PEOPLE,
    }
    return render(request, "reports/report.html", context | _context(period))


@admin_view
def export(
    request: HttpRequest, organization: Organization, file_type: str, sheet: str | None = None
) -> FileResponse:
    period = PeriodForm(request.GET).period(organization)
    sheets = exhibits.sheets(period)
    stem = f"{'employee-commuting' if sheet else 'kpis'}-{period.first}-{period.last}"
    return download({sheet: sheets[sheet]} if sheet else sheets, stem, file_type)


@admin_view
def assumptions(request: HttpRequest, organization: Organization) -> HttpResponse:
    factors = EmissionFactorsForm(request.POST or None, instance=EmissionFactors.of(organization))
    costs = CostFiguresForm(request.POST or None, instance=CostFigures.of(organization))
    if all([factors.is_valid(), costs.is_valid()]):
        factors.save()
        costs.save()
        messages.success(request, "The figures are saved. Reports use them for past days too.")
        return redirect("reports:trends", organization.slug)
    return render(request, "reports/assumptions.html", {"factors": factors, "costs": costs})
