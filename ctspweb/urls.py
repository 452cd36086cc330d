from django.urls import URLPattern, URLResolver, include, path

from ctspweb import health
from ctspweb.monitoring.metrics import metrics
from ctspweb.organizations.views import setup
from ctspweb.plans.views import dashboard
from ctspweb.service.views import feed

_organization_pages: list[URLPattern | URLResolver] = [
    path("", dashboard.dashboard, name="dashboard"),
    path("", include("ctspweb.organizations.urls")),
    path("", include("ctspweb.commuters.urls")),
    path("", include("ctspweb.catalogs.urls")),
    path("", include("ctspweb.business_days.urls")),
    path("me/", include("ctspweb.me.urls")),
    path("roster/", include("ctspweb.imports.urls")),
    path("", include("ctspweb.calendars.urls")),
    path("plans/", include("ctspweb.plans.urls")),
    path("plans/", include("ctspweb.tours.urls")),
    path("shuttles/", include("ctspweb.shuttles.urls")),
    path("studies/", include("ctspweb.studies.urls")),
    path("reports/", include("ctspweb.reports.urls")),
    path("tokens/", include("ctspweb.api.pages.urls")),
    path("webhooks/", include("ctspweb.webhooks.urls")),
    path("audit/", include("ctspweb.audit.urls")),
    path("service/", include("ctspweb.service.urls")),
]

urlpatterns = [
    path("", setup.home, name="home"),
    path("setup/", setup.first_account, name="first_account"),
    path("setup/organization/", setup.new_organization, name="new_organization"),
    path("healthz", health.healthz, name="healthz"),
    path("metrics", metrics, name="metrics"),
    path("accounts/", include("ctspweb.accounts.urls")),
    path("scim/", include("ctspweb.scim.urls")),
    path("api/", include("ctspweb.api.urls")),
    path("ical/<slug:secret>.ics", feed.itinerary_feed, name="itinerary_feed"),
    path("o/<slug:org>/", include(_organization_pages)),
]
handler400 = "ctspweb.limits.refusals.bad_request"
handler500 = "ctspweb.api.errors.server_error"
