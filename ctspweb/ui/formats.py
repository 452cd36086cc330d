"""Figures as an organization likes to read them."""

from datetime import datetime, time
from decimal import Decimal

from ctspweb.clock import DAY, time_of_day
from ctspweb.organizations.models import Organization


def distance(metres: float, organization: Organization) -> str:
    value = metres / organization.metres_per_unit
    return f"{value:,.{1 if abs(value) < 100 else 0}f} {organization.units}"


def money(amount: float | Decimal, organization: Organization) -> str:
    return f"{amount:,.{2 if -100 < amount < 100 else 0}f} {organization.currency}"


def clock(moment: datetime | time | int, organization: Organization) -> str:
    """A time of day, from an instant or from wall seconds."""
    if isinstance(moment, int):
        return clock(time_of_day(moment), organization) + (" next day" if moment >= DAY else "")
    if isinstance(moment, datetime):
        moment = moment.astimezone(organization.zone)
    if organization.clock == Organization.Clock.TWENTY_FOUR:
        return f"{moment.hour:02}:{moment.minute:02}"
    return f"{moment.hour % 12 or 12}:{moment.minute:02} {'AM' if moment.hour < 12 else 'PM'}"


def duration(seconds: float) -> str:
    if abs(seconds) < 60:
        return f"{round(seconds)} s"
    minutes = round(seconds / 60)
    return (
        f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min".removesuffix(" 0 min")
    )


def weight(grams: float) -> str:
    return f"{grams / 1e6:,.1f} t" if abs(grams) >= 1e6 else f"{grams / 1e3:,.{int(abs(grams) < 1e4)}f} kg"
