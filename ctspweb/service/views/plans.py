from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from ctspweb.commuters.models import Commuter
from ctspweb.organizations.access import admin_view, signed_in_user
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.plans.planner import PublishError
from ctspweb.service.cars import Car, cars_for
from ctspweb.service.forms import MoveForm
from ctspweb.service.history import entries_of, publications_on
from ctspweb.service.itineraries import DayReader, itinerary_for
from ctspweb.service.legs import State
from ctspweb.service.models import PersonalDay
from ctspweb.service.publishing import move_person, published_plan
from ctspweb.service.wording import describe
from ctspweb.ui import formats
from solvers.carpool import MoveError

_REVISIONS_A_PAGE = 20
_MOST_TOLD_SHOWN = 100
_PEOPLE_A_PAGE = 25
_FILTERS = {
    State.DRIVES: "Drivers",
    State.RIDES: "Passengers",
    State.GUARANTEED_RIDE: "Guaranteed ride",
    State.NO_SEAT: "No seat",
}
_RULES = {
    "seats": "Seats",
    "window": "Hours",
    "ride_limit": "Longest ride",
    "never_together": "Never together",
    "role": "Drive or ride",
    "both_ways": "A way home",
    "passengers": "Passengers keep their seats",
    "under_way": "A ride that has begun is fixed",
}


@admin_view
def publish(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    """Asks first, since it emails the whole campus."""
    plan = get_object_or_404(Plan, pk=pk)
    if request.method != "POST":
        if plan.status != Plan.Status.READY:
            return redirect(plan)
        if not plan.is_commute:
            current = Plan.objects.filter(kind=plan.kind, date=plan.date, status=Plan.Status.PUBLISHED)
            return render(request, "tours/publish.html", {"plan": plan, "current": current.first()})
        return render(request, "service/publish.html", {"plan": plan, "current": published_plan(plan.date)})
    try:
        in_force = plan.planner.publish(plan, signed_in_user(request))
    except PublishError as error:
        messages.error(request, str(error))
        return redirect(plan)
    fitted = "" if in_force.pk == plan.pk else " It was fitted to the trips that changed since it was made."
    messages.success(request, f"The plan is published, and people are being told.{fitted}")
    return redirect(in_force)


@admin_view
def history(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    plan = get_object_or_404(commute_plans(), pk=pk)
    page = Paginator(publications_on(plan.date), _REVISIONS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "plan": published_plan(plan.date) or plan,
        "page": page,
        "entries": entries_of(page, _MOST_TOLD_SHOWN),
    }
    return render(request, "service/history.html", context)


@admin_view
def people(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    plan = get_object_or_404(commute_plans(), pk=pk)
    rows = PersonalDay.objects.filter(date=plan.date).exclude(
        inbound__state=State.NO_TRIP, outbound__state=State.NO_TRIP
    )
    query, state = request.GET.get("q", "").replace("\0", "").strip(), request.GET.get("state", "")
    if query:
        rows = rows.filter(Q(commuter__name__icontains=query) | Q(commuter__external_id__iexact=query))
    if state in _FILTERS:
        rows = rows.filter(Q(inbound__state=state) | Q(outbound__state=state))
    rows = rows.select_related("commuter__organization").order_by("commuter__name", "pk")
    page = Paginator(rows, _PEOPLE_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "plan": published_plan(plan.date) or plan,
        "page": page,
        "days": [(row.commuter, DayReader(row.commuter, [row]).itinerary(row)) for row in page],
        "query": query,
        "state": state,
        "filters": _FILTERS,
    }
    return render(request, "service/people.html", context)


@admin_view
def move(request: HttpRequest, organization: Organization, pk: int, commuter_pk: int) -> HttpResponse:
    plan, commuter = get_object_or_404(commute_plans(), pk=pk), get_object_or_404(Commuter, pk=commuter_pk)
    if not plan.commute_planner.can_move:
        return redirect("service:people", organization.slug, plan.pk)
    drivers = [(car.driver.pk, _label(car, organization)) for car in cars_for(commuter, plan.date)]
    form = MoveForm(request.POST or None, drivers=[*drivers, (commuter.pk, "Their own car")])
    if form.is_valid():
        driver = get_object_or_404(Commuter, pk=form.cleaned_data["driver"])
        before = published_plan(plan.date)
        try:
            after = move_person(
                plan, commuter, form.cleaned_data["direction"], driver, signed_in_user(request)
            )
        except MoveError as error:
            form.add_error(
                None, f"Rule: {_RULES[error.rule]}. {error}" if error.rule in _RULES else str(error)
            )
        else:
            if after == before:
                messages.info(request, f"{commuter} is in that car already.")
            else:
                messages.success(request, f"{commuter} is moved, and everyone whose day changed is told.")
            return redirect("service:history", organization.slug, after.pk)
    legs = [describe(leg, organization, with_homes=True) for leg in itinerary_for(commuter, plan.date).legs]
    return render(
        request, "service/move.html", {"plan": plan, "person": commuter, "legs": legs, "form": form}
    )


def _label(car: Car, organization: Organization) -> str:
    hours = " to ".join(formats.clock(wall, organization) for wall in (car.arrive, car.depart))
    free = f"free seats: {car.free_inbound} in, {car.free_outbound} home"
    return f"{car.driver}: {hours}, {formats.distance(car.metres, organization)} away, {free}"
