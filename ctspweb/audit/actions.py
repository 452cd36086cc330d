"""Everything that an entry can say, and the requests that say it. Codes are stored, so none is ever removed.

A request is named by its method and its page, or by its API view and that view's method. After a page,
`FIELD` or `FIELD=VALUE` tells one of its buttons from the others.
"""

from typing import NamedTuple


class Action(NamedTuple):
    """The object is the `model` whose id is in the URL as `key`, or else the first that the request saves."""

    words: str
    requests: str = ""
    model: str = ""
    key: str = "pk"


ROW = "row"  # In place of a model: that of the request's catalog.
_PERSON, _PLAN, _STUDY, _SITE = "commuters.Commuter", "plans.Plan", "studies.Study", "organizations.Site"
_ROSTER, _CALENDAR, _WEBHOOK = "imports.RosterImport", "calendars.CalendarSource", "webhooks.Webhook"
_INVITATION, _RIDE, _TRIP = "commuters.Invitation", "service.GuaranteedRide", "commuters.Trip"

# fmt: off
_ACCESS = {
    "admin.sign_in": Action("signed in"),
    "admin.password": Action("set a new password"),
    "admin.invite": Action("invited an admin: {thing}", "POST commuters:admins, InvitationViewSet.create", _INVITATION),
    "admin.join": Action("became an admin by {thing}"),
    "admin.remove": Action("ended the admin role of {person}", "POST commuters:remove_admin, AdminViewSet.destroy", "organizations.Membership"),
    "admin.deactivate": Action("deactivated {person}, which ended their admin role"),
    "invitation.withdraw": Action("withdrew {thing}", "POST commuters:withdraw, InvitationViewSet.destroy", _INVITATION),
    "token.add": Action("made {thing}", "POST tokens:list, TokenViewSet.create", "api.Token"),
    "token.revoke": Action("revoked {thing} of {person}", "POST tokens:revoke, TokenViewSet.destroy", "api.Token"),
    "token.sign_out": Action("signed out, which revoked their token", "SignOut.post"),
}
_PEOPLE = {
    "person.add": Action("added {person}", "POST commuters:add, CommuterViewSet.create, Users.post", _PERSON),
    "person.change": Action("changed the details of {person}", "POST commuters:detail, CommuterViewSet.partial_update, User.put, User.patch", _PERSON),
    "person.deactivate": Action("deactivated {person}", "POST commuters:deactivate, User.delete", _PERSON),
    "person.reactivate": Action("reactivated {person}", "POST commuters:reactivate", _PERSON),
    "person.erase": Action("erased {thing}", "POST commuters:erase, CommuterViewSet.destroy", _PERSON),
    "person.invite": Action("invited {person}: {thing}", "POST commuters:invite, CommuterViewSet.invite", _INVITATION, ""),
    "person.invite_all": Action("invited everyone who had not joined", "POST commuters:invite_everyone, CommuterViewSet.invite_all"),
    "person.claim": Action("linked their own account to {person}", "POST commuters:claim, CommuterViewSet.claim", _PERSON),
    "person.pin": Action("placed the home of {person}", "POST imports:address, Pin.post", _PERSON),
    "person.day": Action("changed a day of {person}", "POST commuters:day, Days.skip, Days.reset", _PERSON),
    "person.pause": Action("paused the trips of {person}", "POST commuters:detail action=pause, Pauses.create", _PERSON),
    "person.resume": Action("ended a pause of {person}", "POST commuters:detail action=resume, Pauses.destroy", _PERSON),
    "person.keep_apart": Action("kept {person} apart from someone", "POST commuters:detail action=keep_apart, Avoidances.create", _PERSON),
    "person.allow_together": Action("stopped keeping {person} apart from someone", "POST commuters:allow_together, Avoidances.destroy", _PERSON),
    "person.own": Action("changed their own commute"),
    "trip.book": Action("booked a day for {person}", "TripViewSet.create", "commuters.DayEntry"),
    "trip.change": Action("changed {thing} of {person}", "TripViewSet.partial_update", _TRIP),
    "trip.cancel": Action("cancelled {thing} of {person}", "TripViewSet.cancel", _TRIP),
    "roster.upload": Action("uploaded {thing}", "POST imports:upload, RosterImportViewSet.create", _ROSTER),
    "roster.choose": Action("changed how {thing} is read", "POST imports:choose, RosterImportViewSet.choices", _ROSTER),
    "roster.commit": Action("imported {thing}", "POST imports:commit, RosterImportViewSet.commit", _ROSTER),
    "roster.discard": Action("discarded {thing}", "POST imports:discard, RosterImportViewSet.destroy", _ROSTER),
    "calendar.add": Action("added a calendar for {person}", "POST calendars:add, CalendarViewSet.create", _CALENDAR),
    "calendar.sync": Action("had a calendar of {person} read again", "POST calendars:change, CalendarViewSet.sync", _CALENDAR),
    "calendar.remove": Action("removed a calendar of {person}", "POST calendars:change remove, CalendarViewSet.destroy", _CALENDAR),
    "calendar.sync_all": Action("had all calendars read again", "POST calendars:sync_all"),
    "schedule.push": Action("sent shifts and absences", "ScheduleViewSet.create"),
}
_PLANS = {
    "plan.add": Action("asked for {thing}", "POST plans:new, PlanViewSet.create", _PLAN),
    "plan.cancel": Action("cancelled {thing}", "POST plans:cancel, PlanViewSet.cancel", _PLAN),
    "plan.publish": Action("published {thing}", "POST service:publish, PlanViewSet.publish", _PLAN),
    "plan.withdraw": Action("withdrew {thing}", "POST tours:withdraw, PlanViewSet.withdraw", _PLAN),
    "plan.move": Action("moved someone to another car in {thing}", "POST service:move, PlanViewSet.move", _PLAN),
    "ride.book": Action("booked {thing}", "POST service:book_ride, GuaranteedRideViewSet.book", _RIDE),
    "ride.cancel": Action("confirmed that {thing} is cancelled", "POST service:ride_cancelled, GuaranteedRideViewSet.confirm_cancelled", _RIDE),
    "study.add": Action("started {thing}", "POST studies:new, StudyViewSet.create", _STUDY),
    "study.cancel": Action("cancelled {thing}", "POST studies:cancel, StudyViewSet.cancel", _STUDY),
    "study.delete": Action("deleted {thing}", "POST studies:delete, StudyViewSet.destroy", _STUDY),
    "row.add": Action("added {thing}", "POST catalogs:new, Rows.create", ROW),
    "row.change": Action("changed {thing}", "POST catalogs:edit, Rows.partial_update", ROW),
    "row.delete": Action("deleted {thing}", "POST catalogs:edit delete, Rows.destroy", ROW),
    "row.import": Action("imported {thing}", "POST catalogs:upload, Rows.upload"),
    "row.pick_lots": Action("added park-and-ride lots from the road map", "POST business_days:pick_lots"),
}
_SETTINGS = {
    "organization.found": Action("founded the organization"),
    "organization.rules": Action("changed the rules", "POST organizations:rules, Rules.partial_update"),
    "organization.service": Action("changed the daily service's settings", "POST service:settings, Service.partial_update"),
    "organization.figures": Action("changed the cost figures or emission factors", "POST reports:assumptions, POST shuttles:cost_figures, CostFiguresView.partial_update, Factors.partial_update"),
    "road_map.upload": Action("uploaded {thing}", "POST organizations:road_map, RoadMapViewSet.create", "organizations.RoadMap"),
    "site.add": Action("added {thing}", "POST organizations:sites, SiteViewSet.create", _SITE),
    "site.change": Action("changed {thing}", "POST organizations:site, SiteViewSet.partial_update", _SITE),
    "site.delete": Action("deleted {thing}", "POST organizations:site_delete, SiteViewSet.destroy", _SITE),
    "holiday.add": Action("added holidays", "POST service:holidays, HolidayViewSet.create"),
    "holiday.delete": Action("removed {thing}", "POST service:delete_holiday, HolidayViewSet.destroy", "organizations.Holiday"),
    "calendar_app.set": Action("set up a calendar app", "POST calendars:vendor, CalendarAppView.put"),
    "calendar_app.remove": Action("disconnected a calendar app", "POST calendars:vendor remove, CalendarAppView.delete"),
    "webhook.add": Action("added {thing}", "POST webhooks:list, WebhookViewSet.create", _WEBHOOK),
    "webhook.change": Action("changed {thing}", "POST webhooks:detail, WebhookViewSet.partial_update", _WEBHOOK),
    "webhook.delete": Action("deleted {thing}", "POST webhooks:delete, WebhookViewSet.destroy", _WEBHOOK),
    "webhook.rotate": Action("drew a new secret for {thing}", "POST webhooks:rotate, WebhookViewSet.rotate_secret", _WEBHOOK),
    "webhook.ping": Action("sent a test message to {thing}", "POST webhooks:ping, WebhookViewSet.ping", _WEBHOOK),
    "webhook.resend": Action("sent {thing} again", "POST webhooks:resend, DeliveryViewSet.resend", "webhooks.Delivery"),
    "other.change": Action("made a change through {thing}"),
}
_DOWNLOADS = {
    "person.export": Action("downloaded all that is held on {person}", "GET commuters:export, Export.get", _PERSON),
    "person.export_own": Action("downloaded their own data"),
    "roster.download": Action("downloaded the roster", "GET imports:export, RosterFile.get"),
    "roster.template": Action("downloaded the empty roster", "GET imports:template"),
    "roster.bad_rows": Action("downloaded the bad rows of {thing}", "GET imports:bad_rows", _ROSTER),
    "plan.problem": Action("downloaded the problem of {thing}", "GET plans:problem, PlanViewSet.problem", _PLAN),
    "plan.solution": Action("downloaded the solution of {thing}", "GET plans:solution, PlanViewSet.solution", _PLAN),
    "plan.routes": Action("downloaded the routes of {thing}", "GET plans:routes, PlanViewSet.routes", _PLAN),
    "plan.rides": Action("downloaded the rides of {thing}", "GET plans:rides, GET plans:rides_csv, PlanViewSet.rides, ShuttlePlanViewSet.run_sheets", _PLAN),
    "study.download": Action("downloaded the results of {thing}", "GET studies:xlsx, GET studies:csv, StudyViewSet.export", _STUDY),
    "report.download": Action("downloaded a report", "GET reports:xlsx, GET reports:csv, GET reports:commuting, KpiFile.get"),
    "row.download": Action("downloaded {thing}", "GET catalogs:download, Rows.export"),
    "audit.download": Action("downloaded the audit trail", "GET audit:download"),
    "other.download": Action("downloaded a file through {thing}"),
}
_LOOKS = {
    "person.list": Action("looked at people's details", "GET commuters:list, CommuterViewSet.list, CommuterViewSet.retrieve, Users.get, User.get, Search.post"),
    "person.view": Action("looked at {person}", "GET commuters:detail, GET imports:address, GET service:move", _PERSON),
    "person.homes": Action("looked at the homes to place", "GET imports:addresses, HomesInDoubt.list"),
    "trip.list": Action("looked at people's trips", "GET commuters:trips, TripViewSet.list, ScheduleViewSet.list, Itinerary.get, Journeys.list, Cars.list"),
    "roster.view": Action("looked at {thing}", "GET imports:detail, RosterImportViewSet.rows", _ROSTER),
    "plan.view": Action("looked at who goes how in {thing}", "GET plans:map, GET tours:print, GET shuttles:run_sheets, GET service:people, GET service:history", _PLAN),
    "study.view": Action("looked at {thing}", "GET studies:detail, StudyViewSet.retrieve", _STUDY),
    "ride.list": Action("looked at the guaranteed rides", "GET service:rides, GuaranteedRideViewSet.list"),
    "message.list": Action("looked at the messages to people", "GET service:mail, MessageViewSet.list"),
    "row.list": Action("looked at {thing}", "GET catalogs:list, Rows.list"),
}
# fmt: on

TOPICS = {
    "access": ("Sign-ins, admins and tokens", _ACCESS),
    "people": ("People, rosters and calendars", _PEOPLE),
    "plans": ("Plans, studies and lists", _PLANS),
    "settings": ("Settings", _SETTINGS),
    "downloads": ("Downloads", _DOWNLOADS),
    "looks": ("Looking at people's data", _LOOKS),
}
ACTIONS = {code: action for _, actions in TOPICS.values() for code, action in actions.items()}
LOOKS, READS = frozenset(_LOOKS), frozenset(_LOOKS | _DOWNLOADS)
CODE_OF = {name: code for code, action in ACTIONS.items() for name in action.requests.split(", ") if name}
