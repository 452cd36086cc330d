from typing import Any

from django.urls import URLPattern, URLResolver, include, path, re_path
from drf_spectacular import renderers, views
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.routers import SimpleRouter

from ctspweb.api.base import EVERY_METHOD
from ctspweb.api.docs import Docs
from ctspweb.api.errors import unknown_route
from ctspweb.api.resources import (
    access,
    audit,
    calendars,
    car_parks,
    catalogs,
    commuters,
    homes,
    itineraries,
    organization,
    overview,
    personal,
    plans,
    reports,
    rosters,
    schedules,
    service,
    shuttles,
    studies,
    trips,
    webhooks,
)
from ctspweb.api.schema import OnceGenerator
from ctspweb.catalogs.registry import all_catalogs

_LIST: dict[str, Any] = {"get": "list", "post": "create"}
_ITEM: dict[str, Any] = {"get": "retrieve", "delete": "destroy"}
_SETTINGS: dict[str, Any] = {"get": "retrieve", "patch": "partial_update"}


def _of_a_person(**options: Any) -> list[URLPattern]:
    return [
        path("itinerary/", itineraries.Itinerary.as_view(**options)),
        path("journeys/", itineraries.Journeys.as_view({"get": "list"}, **options)),
        path("days/", personal.Days.as_view({"get": "list"}, **options)),
        path("days/<str:date>/skip/", personal.Days.as_view({"post": "skip"}, **options)),
        path("days/<str:date>/reset/", personal.Days.as_view({"post": "reset"}, **options)),
        path("pauses/", personal.Pauses.as_view(_LIST, **options)),
        path("pauses/<int:pk>/", personal.Pauses.as_view(_ITEM, **options)),
        path("avoidances/", personal.Avoidances.as_view(_LIST, **options)),
        path("avoidances/<int:pk>/", personal.Avoidances.as_view(_ITEM, **options)),
        path("savings/", personal.Savings.as_view(**options)),
        path("export/", personal.Export.as_view(**options)),
    ]


_organization = SimpleRouter(use_regex_path=False)
_organization.register("plans", plans.PlanViewSet, "plan")
_organization.register("plans", shuttles.ShuttlePlanViewSet, "shuttle-plan")
_organization.register("studies", studies.StudyViewSet, "study")
_organization.register("trips", trips.TripViewSet, "trip")
_organization.register("revisions", service.Revisions, "revision")
_organization.register("service-days", overview.ServiceDays, "service-day")
_organization.register("messages", overview.MessageViewSet, "message")
_organization.register("todos", overview.Todos, "todo")
_organization.register("guaranteed-rides", service.GuaranteedRideViewSet, "guaranteed-ride")
_organization.register("commuters", commuters.CommuterViewSet, "commuter")
_organization.register("roster-imports", rosters.RosterImportViewSet, "roster-import")
_organization.register("homes-in-doubt", homes.HomesInDoubt, "home-in-doubt")
_organization.register("sites", organization.SiteViewSet, "site")
_organization.register("holidays", organization.HolidayViewSet, "holiday")
_organization.register("road-maps", organization.RoadMapViewSet, "road-map")
_organization.register("mapped-car-parks", car_parks.MappedCarParks, "mapped-car-park")
_organization.register("admins", access.AdminViewSet, "admin")
_organization.register("invitations", access.InvitationViewSet, "invitation")
_organization.register("tokens", access.TokenViewSet, "token")
_organization.register("audit-trail", audit.AuditTrail, "audit-entry")
_organization.register("webhooks", webhooks.WebhookViewSet, "webhook")
_organization.register("webhook-deliveries", webhooks.DeliveryViewSet, "webhook-delivery")
_organization.register("calendars", calendars.CalendarViewSet, "calendar")
_organization.register("schedules", schedules.ScheduleViewSet, "schedule")

_me = SimpleRouter(use_regex_path=False)
_me.register("calendars", calendars.OwnCalendarViewSet, "own-calendar")

for _catalog in all_catalogs().values():
    _organization.register(_catalog.name, catalogs.viewset_of(_catalog), _catalog.name)
    if _catalog.own_title:
        _me.register(_catalog.name, catalogs.viewset_of(_catalog, own=True), f"own-{_catalog.name}")

_schema = views.SpectacularAPIView.as_view(
    generator_class=OnceGenerator,
    content_negotiation_class=DefaultContentNegotiation,
    renderer_classes=[
        renderers.OpenApiJsonRenderer2,
        renderers.OpenApiJsonRenderer,
        renderers.OpenApiYamlRenderer,
        renderers.OpenApiYamlRenderer2,
    ],
)

_version_1: list[URLPattern | URLResolver] = [
    path("schema/", _schema, name="schema"),
    path("docs/", Docs.as_view(), name="docs"),
    path("sign-in/", access.SignIn.as_view()),
    path("sign-out/", access.SignOut.as_view()),
    path("me/", access.Me.as_view()),
    path("me/profile/", commuters.Profile.as_view(_SETTINGS | _ITEM)),
    path("me/routes/", itineraries.OwnRoutes.as_view()),
    path("me/feed/", personal.Feed.as_view()),
    path("me/", include(_of_a_person(area="me", open_to_members=EVERY_METHOD))),
    path("me/", include(_me.urls)),
    path("orgs/<slug:org>/", organization.Rules.as_view(_SETTINGS)),
    path("orgs/<slug:org>/service/", service.Service.as_view(_SETTINGS)),
    path("orgs/<slug:org>/cost-figures/", shuttles.CostFiguresView.as_view(_SETTINGS)),
    path("orgs/<slug:org>/kpis/", reports.Kpis.as_view()),
    path("orgs/<slug:org>/kpis/export/", reports.KpiFile.as_view()),
    path("orgs/<slug:org>/employee-commuting/", reports.EmployeeCommuting.as_view()),
    path("orgs/<slug:org>/emission-factors/", reports.Factors.as_view(_SETTINGS)),
    path("orgs/<slug:org>/roster/", rosters.RosterFile.as_view()),
    path("orgs/<slug:org>/address-search/", homes.AddressSearch.as_view()),
    path("orgs/<slug:org>/commuters/<int:commuter>/home/", homes.Pin.as_view()),
    path("orgs/<slug:org>/commuters/<int:commuter>/cars/", service.Cars.as_view({"get": "list"})),
    path("orgs/<slug:org>/commuters/<int:commuter>/", include(_of_a_person())),
    path("orgs/<slug:org>/calendar-apps/<slug:vendor>/", calendars.CalendarAppView.as_view()),
    path("orgs/<slug:org>/", include(_organization.urls)),
]

app_name = "api"
urlpatterns = [path("v1/", include(_version_1)), re_path("", unknown_route)]
