"""My day, and the days to come."""

import hashlib
from datetime import date, timedelta
from http import HTTPStatus

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django_htmx.http import HttpResponseClientRefresh

from ctspweb.clock import wall_instant
from ctspweb.commuters.checks import first_open_day, last_bookable_day
from ctspweb.commuters.forms.base import asked_date, posted
from ctspweb.commuters.forms.days import DepartureForm, PauseForm
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.schedule import Day, days_of
from ctspweb.commuters.views import days as shared
from ctspweb.me.access import commuter_view
from ctspweb.me.itinerary import card_of
from ctspweb.service.itineraries import Itinerary, itinerary_for
from ctspweb.service.legs import State
from ctspweb.service.models import ServiceSettings
from ctspweb.tours.journeys import ShownJourney, journeys_of

_WEEK = 7
_WAY_HOME = timedelta(hours=2)


@never_cache
@commuter_view
def my_day(request: HttpRequest, commuter: Commuter) -> HttpResponse:
    organization, first_day = commuter.organization, first_open_day(commuter)
    week = days_of(commuter, first_day, _WEEK)
    shown = asked_date(request) or _next_trip(commuter, week)
    if not week[0].date <= shown <= week[-1].date:
        week = days_of(commuter, shown - timedelta(days=_WEEK // 2), _WEEK)
    day = next(each for each in week if each.date == shown)
    here = f"{request.path}?date={day.date.isoformat()}"
    departure = DepartureForm(posted(request, "depart"), commuter, day)
    if departure.submit():
        messages.success(request, "Your new time is saved.")
        return redirect(here)
    if shared.press_day_button(request, commuter, day.date):
        return redirect(here)
    itinerary = itinerary_for(commuter, day.date)
    journeys = journeys_of(commuter, date=day.date)
    context = {
        "commuter": commuter,
        "day": day,
        "week": week,
        "today": organization.today(),
        "tomorrow": organization.today() + timedelta(days=1),
        "can_change": first_day <= day.date <= last_bookable_day(organization),
        "has_set_out": bool(itinerary.inbound.start and itinerary.inbound.start <= timezone.now()),
        "has_legs": any(leg.state != State.NO_TRIP for leg in itinerary.legs),
        "has_week": commuter.week.exists(),
        "itinerary": itinerary,
        "cards": [card_of(leg, commuter) for leg in itinerary.legs],
        "journeys": journeys,
        "stamp": _stamp(itinerary, journeys),
        "service": ServiceSettings.of(organization),
        "departure": departure,
        "here": here,
    }
    return render(request, "me/day.html", context)


@commuter_view
def watch_day(request: HttpRequest, commuter: Commuter) -> HttpResponse:
    """An open page asks now and then, and is reloaded only when the day has changed."""
    day = asked_date(request)
    if day and _stamp(itinerary_for(commuter, day), journeys_of(commuter, date=day)) != request.GET.get(
        "seen"
    ):
        return HttpResponseClientRefresh()
    return HttpResponse(status=HTTPStatus.NO_CONTENT)


def _stamp(itinerary: Itinerary, journeys: list[ShownJourney]) -> str:
    return hashlib.sha256(repr((itinerary.legs, journeys)).encode()).hexdigest()[:16]


def _next_trip(commuter: Commuter, week: list[Day]) -> date:
    """The day under way or, once its person is home, the next one with a trip."""
    organization, now = commuter.organization, timezone.now()
    for day in week:
        if day.plan and now < wall_instant(day.date, day.plan.depart, organization.zone) + _WAY_HOME:
            return day.date
    return organization.today()


@commuter_view
def coming_days(request: HttpRequest, commuter: Commuter) -> HttpResponse:
    pause = PauseForm(posted(request, "pause"), commuter)
    if shared.change_pauses(request, commuter, pause):
        return redirect(request.path)
    return render(request, "me/days.html", {"pause": pause} | shared.coming_days(commuter, 2 * _WEEK))


@commuter_view
def change_day(request: HttpRequest, commuter: Commuter) -> HttpResponse:
    back = reverse("me:days", args=[commuter.organization.slug])
    if "from_day" in request.GET:
        back = reverse(
            "me:day", args=[commuter.organization.slug], query={"date": request.GET.get("date", "")}
        )
    return shared.change_day(request, commuter, "me/base.html", back)
