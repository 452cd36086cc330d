from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import SOLVED, Plan
from ctspweb.shuttles.forms import CostFiguresForm
from ctspweb.shuttles.models import CostFigures
from ctspweb.shuttles.showing import Shown
from ctspweb.tours.views import render_sheets


def _shuttle_plan(pk: int) -> Plan:
    return get_object_or_404(Plan, pk=pk, kind="shuttle", status__in=SOLVED, record__isnull=False)


@admin_view
def run_sheets(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    shown = Shown(_shuttle_plan(pk))
    return render_sheets(request, shown.posed, shown.tours())


@admin_view
def cost_figures(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    """The figures are the organization's. The plan is where the admin goes back to."""
    plan = _shuttle_plan(pk)
    form = CostFiguresForm(request.POST or None, instance=CostFigures.of(organization))
    if form.is_valid():
        form.save()
        messages.success(request, "The figures are saved.")
        return redirect(f"{plan.get_absolute_url()}#costs")
    return render(request, "shuttles/cost_figures.html", {"plan": plan, "form": form, "section": plan.kind})
