"""A plan's tours on paper, a page each."""

from collections.abc import Sequence
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import SOLVED, Plan
from ctspweb.tours.parts import Tour
from ctspweb.tours.planner import TourPlanner
from ctspweb.tours.records import Posed, read_record
from ctspweb.tours.scene import Scene


@admin_view
def print_tours(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan, pk=pk, status__in=SOLVED)
    if not isinstance(planner := plan.planner, TourPlanner):
        raise Http404
    posed, solution = read_record(plan)
    return render_sheets(request, posed, planner.tours(posed, solution))


def render_sheets(request: HttpRequest, posed: Posed[Any], tours: Sequence[Tour]) -> HttpResponse:
    """All the tours, or the one that `?only=` gives the number of, from 1."""
    sheets = {str(number): sheet for number, sheet in enumerate(Scene(posed, tours).printed(), 1)}
    only = request.GET.get("only", "")
    if only and only not in sheets:
        raise Http404
    context = {
        "plan": posed.plan,
        "section": posed.plan.kind,
        "choices": [(number, sheet["title"]) for number, sheet in sheets.items()],
        "only": only,
        "sheets": [sheets[only]] if only else list(sheets.values()),
    }
    return render(request, "tours/print.html", context)
