"""Writes the outbox's messages out as emails."""

from collections.abc import Sequence
from datetime import date
from email.utils import formataddr
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.urls import reverse

from ctspweb import mailing
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Organization
from ctspweb.service.itineraries import itinerary_for
from ctspweb.service.legs import State
from ctspweb.service.models import Message, ServiceSettings
from ctspweb.service.wording import describe, one_line
from ctspweb.tours.journeys import journeys_of


def write(messages: Sequence[Message]) -> EmailMessage:
    """One email for all of them. They have one recipient and one date."""
    first, organization = messages[0], messages[0].organization
    day = f"{first.date:%A, %B} {first.date.day}"
    context: dict[str, Any] = {
        "organization": organization,
        "day": day,
        "news": [sentence for message in messages for sentence in message.news],
    }
    if first.commuter is None:
        name, address = "", first.admin.email if first.admin else ""
        subject, template = f"{first.subject}: {day}", "admin"
        context["link"] = settings.BASE_URL + reverse("service:overview", args=[organization.slug])
    else:
        commuter = first.commuter
        name, address = commuter.name, email_of(commuter)
        itinerary = itinerary_for(commuter, first.date)
        legs = [describe(leg, organization, with_homes=True) for leg in itinerary.legs]
        subject, template = f"Your trips on {day}", "day"
        if any(message.plan is None or message.plan.is_commute for message in messages):
            is_first = itinerary.sequence <= len(messages)
            subject = f"{'Your' if is_first else 'Changed: your'} commute on {day}"
        elif itinerary.plan_id is None:
            legs = []
        own = journeys_of(commuter, date=first.date)
        if any(each.replaces_commute for each in own) and itinerary.outbound.state == State.NO_TRIP:
            legs = []
        journeys = [
            {"title": one_line(journey.title), "lines": journey.lines(organization, with_homes=True)}
            for journey in own
        ]
        context |= {
            "name": one_line(name),
            "legs": [*journeys, *legs],
            "contact": ServiceSettings.of(organization).contact,
            "link": day_url(organization, first.date),
        }
    if not address:
        raise mailing.NoAddressError
    return EmailMessage(
        subject,
        render_to_string(f"service/mail/{template}.txt", context),
        to=[formataddr((one_line(name), address)) if address.isascii() else address],
        headers=mailing.headers(messages[-1].uid),
    )


def email_of(commuter: Commuter) -> str:
    return commuter.email or (commuter.user.email if commuter.user else "")


def day_url(organization: Organization, day: date) -> str:
    return f"{settings.BASE_URL}{reverse('me:day', args=[organization.slug])}?date={day}"
