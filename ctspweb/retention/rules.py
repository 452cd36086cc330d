"""What becomes of each model's rows as they age. A test holds every model with a date or a person to this."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta

from django.db.models import Q
from django.utils import timezone


def _dated(first_kept: date) -> Q:
    return Q(date__lt=first_kept)


def _once(first_kept: date) -> Q:
    return Q(repeats="once", day__lt=first_kept)


def midnight_of(day: date) -> datetime:
    return timezone.make_aware(datetime.combine(day, time()))


def _before(*names: str) -> Callable[[date], Q]:
    return lambda first_kept: Q(**{f"{name}__lt": midnight_of(first_kept) for name in names})


def _audited(first_kept: date) -> Q:
    """An admin who shortens the period cannot wipe their own trail."""
    return _before("at")(min(first_kept, timezone.localdate() - timedelta(days=400)))


# Rows that are simply deleted, given the first date that is kept.
EXPIRING: dict[str, Callable[[date], Q]] = {
    "service.PendingRepair": _dated,
    "service.CycleRun": _dated,
    "service.PersonalDay": _dated,
    "service.Message": _dated,
    "tours.Journey": _dated,
    "commuters.Trip": _dated,
    "commuters.DayEntry": _dated,
    "commuters.Pause": lambda first_kept: Q(last_day__lt=first_kept),
    "commuters.Invitation": _before("expires_at"),
    "calendars.CalendarEvent": _before("start", "end"),
    "business_days.Appointment": _dated,
    "car_and_ride.CarRequest": _dated,
    "car_and_ride.RideRequest": _dated,
    "crews.Visit": _dated,
    "meeting_points.SeatOffer": _once,
    "meeting_points.SeatRequest": _once,
    "audit.Entry": _audited,
}

_WITH_THE_PERSON = "Says how things stand now, and goes when the person is erased"
_WITH_THE_ACCOUNT = "Goes with the account"
_SETTINGS = "The organization's own, and about nobody's day"
_TOTALS = "Totals that name nobody, kept for the reports"

OTHERWISE: dict[str, str] = {
    "plans.Plan": "steps.delete_plans, with its record, shapes and publication",
    "plans.Part": "Goes when its plan has ended",
    "service.Publication": "Goes with its plan",
    "service.GuaranteedRide": "steps.close_a_day, which adds it to the day's tally",
    "studies.Study": "steps.empty_studies takes its snapshot and its homes. Its figures stay",
    "studies.Run": _TOTALS,
    "imports.RosterImport": "steps.delete_imports. One that is not committed goes after a week",
    "imports.OnlineAnswer": "steps.delete_answers, once nobody has that address",
    "calendars.CalendarSource": "steps.trim_calendars takes the past out of an uploaded file",
    "sessions.Session": "leftovers.delete_sessions, once it has expired",
    "accounts.Letter": "Goes when it is sent, or has waited too long",
    "accounts.Attempt": "Goes at the next sign-in after it has expired",
    "api.Token": "Goes 30 days after it has expired",
    "api.StoredReply": "Goes after a day",
    "webhooks.Delivery": "Goes after 30 days",
    "service.Erasure": "Goes when its work is done",
    "commuters.OpenDay": "Only a date. It keeps a day's trips from being written again",
    "reports.Tally": _TOTALS,
    "reports.VanpoolTally": _TOTALS,
    "organizations.Holiday": _SETTINGS,
    "organizations.RoadMap": _SETTINGS,
    "service.ServiceSettings": _SETTINGS,
    "webhooks.Webhook": _SETTINGS,
    "commuters.Commuter": _WITH_THE_PERSON,
    "commuters.WeeklyDay": _WITH_THE_PERSON,
    "commuters.Avoidance": _WITH_THE_PERSON,
    "crews.CrewMember": _WITH_THE_PERSON,
    "vanpools.Member": _WITH_THE_PERSON,
    "imports.HomeCorrection": _WITH_THE_PERSON,
    "scim.DirectoryEntry": _WITH_THE_PERSON,
    "service.FeedKey": _WITH_THE_PERSON,
    "accounts.User": _WITH_THE_PERSON,
    "organizations.Membership": _WITH_THE_ACCOUNT,
    "account.EmailAddress": _WITH_THE_ACCOUNT,
    "account.EmailConfirmation": _WITH_THE_ACCOUNT,
    "socialaccount.SocialAccount": _WITH_THE_ACCOUNT,
    "socialaccount.SocialToken": _WITH_THE_ACCOUNT,
}
