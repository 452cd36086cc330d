from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import Q
from django.dispatch import receiver
from django.urls import reverse

from ctspweb.organizations.models import Organization
from ctspweb.organizations.todo import Todo, collecting
from ctspweb.plans.models import Plan
from ctspweb.service.signals import itinerary_changed, plan_published
from ctspweb.webhooks.models import Event, Webhook
from ctspweb.webhooks.services import announce

_PEOPLE_A_MESSAGE = 1000  # Keeps a message well under the 20 kB that the specification advises.
_FAILURES_WORTH_TELLING = 5


@receiver(plan_published)
def announce_plan(plan: Plan, previous: Plan | None, **_: Any) -> None:
    data = {
        "date": plan.date.isoformat(),
        "plan": plan.pk,
        "kind": plan.kind,
        "revision": plan.revision,
        "previous_plan": previous and previous.pk,
    }
    announce(plan.organization, Event.PLAN_PUBLISHED, [data])


@receiver(itinerary_changed)
def announce_itineraries(
    organization: Organization, date: date, plan: Plan, commuter_ids: Collection[int], **_: Any
) -> None:
    people = sorted(commuter_ids)
    messages = (
        {"date": date.isoformat(), "plan": plan.pk, "commuter_ids": people[start : start + _PEOPLE_A_MESSAGE]}
        for start in range(0, len(people), _PEOPLE_A_MESSAGE)
    )
    announce(organization, Event.ITINERARY_CHANGED, messages)


@receiver(collecting)
def todos(organization: Organization, **_: Any) -> list[Todo]:
    failing = Q(is_active=True, failures__gte=_FAILURES_WORTH_TELLING) | ~Q(disabled_reason="")
    return [
        Todo(
            f"The webhook {webhook} is failing",
            reverse("webhooks:detail", args=[organization.slug, webhook.pk]),
        )
        for webhook in Webhook.objects.filter(failing)
    ]
