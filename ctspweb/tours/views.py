"""Withdrawing a plan, and its tours on paper."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import SOLVED, Plan
from ctspweb.plans.planner import PublishError
from ctspweb.tours import publishing
from ctspweb.tours.parts import Tour
from ctspweb.tours.planner import TourPlanner
from ctspweb.tours.records import Posed, read_record
from ctspweb.tours.scene import Scene


def _plan_or_404(pk: int) -> tuple[Plan, TourPlanner[Any]]:
    plan = get_object_or_404(Plan, pk=pk, status__in=SOLVED)
    if not isinstance(planner := plan.planner, TourPlanner):
        raise Http404
    return plan, planner


@admin_view
def withdraw(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    """Asks first, since it emails everyone in the plan."""
    plan, planner = _plan_or_404(pk)
    if request.method != "POST":
        return render(request, "tours/withdraw.html", {"plan": plan, "section": plan.kind})
    try:
        publishing.withdraw(planner, plan)
        messages.success(request, "The plan is withdrawn, and people are being told.")
    except PublishError as error:
        messages.error(request, str(error))
    return redirect(plan)


@admin_view
def print_tours(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    plan, planner = _plan_or_404(pk)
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
