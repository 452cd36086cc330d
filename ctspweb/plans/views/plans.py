import logging
import time
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from ctspweb.catalogs.registry import catalog_named
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.trips import next_working_day
from ctspweb.guard.solving import STOPPED
from ctspweb.kinds import APP_KIND_NAMES, COMMUTE_KINDS, planner_for
from ctspweb.organizations.access import admin_view, signed_in_user
from ctspweb.organizations.models import Organization
from ctspweb.organizations.roads import has_roads, road_map_is_pending
from ctspweb.plans import services
from ctspweb.plans.forms import PlanForm
from ctspweb.plans.models import Plan
from ctspweb.plans.planner import Planner
from ctspweb.plans.unreadable import UNREADABLE

_log = logging.getLogger(__name__)

_PLANS_A_PAGE = 30


def _planner_or_404(kind: str) -> Planner[Any]:
    if kind not in APP_KIND_NAMES:
        raise Http404
    return planner_for(kind)


def _inputs_of(planner: Planner[Any]) -> list[tuple[Any, int]]:
    return [(catalog, catalog.rows().count()) for catalog in map(catalog_named, planner.catalogs)]


@admin_view
def plan_list(request: HttpRequest, organization: Organization, kind: str = "carpool") -> HttpResponse:
    """Of a plan's many revisions, only the last is listed."""
    planner = _planner_or_404(kind)
    revised = Exists(Plan._base_manager.filter(parent=OuterRef("pk")))
    plans = Plan.objects.filter(~revised, kind=kind)
    order = ("-date", "-pk") if planner.is_dated else ("-pk",)
    plans = plans.select_related("organization").order_by(*order)
    context = {
        "planner": planner,
        "section": kind,
        "page": Paginator(plans, _PLANS_A_PAGE).get_page(request.GET.get("page")),
        "inputs": _inputs_of(planner),
    }
    return render(request, "plans/carpool_list.html" if kind == "carpool" else "plans/list.html", context)


@admin_view
def new_plan(request: HttpRequest, organization: Organization, kind: str = "carpool") -> HttpResponse:
    planner = _planner_or_404(kind)
    initial = {
        "date": request.GET.get("date") or next_working_day(organization),
        "time_limit": organization.time_limit,
    }
    form = PlanForm(planner, request.POST or None, initial=initial)
    last_used = Plan.objects.filter(kind=kind).values_list("settings", flat=True).first()
    settings = planner.settings_form(organization, request.POST or None, initial=last_used)
    if all([form.is_valid(), settings.is_valid()]):
        asked = {name: form.cleaned_data[name] for name in ("method", "options", "time_limit")}
        asked |= {"kind": kind, "settings": settings.stored(), "user": signed_in_user(request)}
        day = form.cleaned_data.get("date") or next_working_day(organization)
        try:
            return redirect(services.request_plan(organization, day, **asked))
        except ValidationError as error:
            form.add_error(None, error.messages)
    context = {
        "planner": planner,
        "section": kind,
        "form": form,
        "settings": settings,
        "inputs": _inputs_of(planner),
        "carries_the_roster": kind in COMMUTE_KINDS,
        "people": Commuter.objects.filter(is_active=True).count(),
        "has_roads": has_roads(organization) or road_map_is_pending(),
    }
    return render(request, "plans/new.html", context)


@admin_view
def plan_detail(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan, pk=pk)
    if "HX-Request" not in request.headers:
        return render_plan(request, plan)
    if plan.in_progress:
        return render(request, "plans/_progress.html", _progress_of(plan))
    return HttpResponseClientRefresh()


@require_POST
@admin_view
def cancel(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan, pk=pk)
    if not services.cancel_plan(plan):
        messages.info(request, "This plan had already ended.")
    return redirect(plan)


def render_plan(request: HttpRequest, plan: Plan, **more: Any) -> HttpResponse:
    planner = plan.planner
    context = {"plan": plan, "planner": planner, "section": plan.kind} | more
    if not plan.is_solved:
        return render(request, "plans/detail.html", context | _progress_of(plan))
    try:
        context |= {"kpis": plan.kpis, "stopped": plan.record.solution["details"].get(STOPPED)}
        return render(request, planner.template, context | planner.page(plan))
    except UNREADABLE:
        if is_unreadable := not plan.is_thinned:
            _log.exception("%s cannot be read", plan)
        return render(request, "plans/gone.html", context | {"is_unreadable": is_unreadable})


def _progress_of(plan: Plan) -> dict[str, Any]:
    began, best = plan.progress.get("search_began"), plan.progress.get("objective")
    searched = min(1.0, (time.time() - began) / plan.time_limit) if began else 0.0
    # A plan in parts ends the sooner, the more workers there are.
    done = plan.progress.get("done")
    return {
        "plan": plan,
        "so_far": plan.planner.so_far(plan, best, plan.progress.get("bound", {})) if best else [],
        "percent": round(5 + 92 * (searched if done is None else done)),
        "seconds_left": round(plan.time_limit * (1 - searched)) if began and done is None else None,
    }
