"""The revisions of a day: why each was made, and who was told what."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db.models import Count, QuerySet

from ctspweb.accounts.models import User
from ctspweb.commuters.models import Commuter
from ctspweb.plans.models import Plan
from ctspweb.service.causes import NOBODY
from ctspweb.service.models import Message, Publication


@dataclass(frozen=True)
class Cause:
    """`text` follows the person's name, as in "cancelled". `commuter` is None once they are erased.

    A cause that is not `personal` has nobody, and its text stands alone.
    """

    commuter: Commuter | None
    text: str
    personal: bool


@dataclass(frozen=True)
class Entry:
    """`kind` is a `Publication.Kind`. `told` holds the messages, each with its `commuter`, `news` and
    `status`, and `told_count` counts them all even where `told` is cut short."""

    plan: Plan
    kind: Publication.Kind
    user: User | None
    causes: list[Cause]
    told: list[Message]
    told_count: int


def publications_on(day: date) -> QuerySet[Publication]:
    """The newest first."""
    return Publication.objects.filter(plan__date=day).select_related("plan", "user").order_by("-pk")


def history_of(day: date) -> list[Entry]:
    return entries_of(publications_on(day))


def entries_of(publications: Iterable[Publication], most_told: int | None = None) -> list[Entry]:
    """Where more than `most_told` people were told, they are only counted."""
    listed = list(publications)
    people = Commuter.objects.in_bulk({key for each in listed for key, _ in each.causes if key})
    # The dates change nothing but keep SQLite from reading all the organization's messages.
    messages = Message.objects.filter(
        plan__in=[each.plan_id for each in listed], date__in={each.plan.date for each in listed}
    )
    counts = dict(messages.order_by().values_list("plan").annotate(Count("pk")))
    few = [plan for plan, count in counts.items() if most_told is None or count <= most_told]
    told = defaultdict(list)
    for message in messages.filter(plan__in=few).select_related("commuter"):
        told[message.plan_id].append(message)
    return [
        Entry(
            each.plan,
            Publication.Kind(each.kind),
            each.user,
            [Cause(people.get(key), text, key != NOBODY) for key, text in each.causes],
            told[each.plan_id],
            counts.get(each.plan_id, 0),
        )
        for each in listed
    ]
