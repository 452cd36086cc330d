"""The filters of the page, its download and the API."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from ctspweb.api import fields
from ctspweb.audit.actions import TOPICS
from ctspweb.audit.models import Entry
from ctspweb.ui.forms import DateInput

_SEARCHED = (
    "user__email",
    "user__username",
    "account__email",
    "commuter__name",
    "commuter__external_id",
    "label",
    "token",
)


def entries() -> QuerySet[Entry]:
    return Entry.objects.select_related("user", "commuter", "account")


class EntryFilter(filters.FilterSet):
    q = filters.CharFilter(
        label="Search",
        method="search",
        max_length=100,
        widget=forms.SearchInput({"placeholder": "Name or token"}),
    )
    topic = filters.ChoiceFilter(
        label="About",
        method="of_topic",
        choices=[(name, title) for name, (title, _) in TOPICS.items()],
        empty_label="Anything",
    )
    via = filters.ChoiceFilter(label="Through", choices=Entry.Via.choices, empty_label="Any")
    date_from = fields.DateFilter("at", "date__gte", label="From", widget=DateInput)
    date_to = fields.DateFilter("at", "date__lte", label="To", widget=DateInput)

    def search(self, found: QuerySet[Entry], _: str, text: Any) -> QuerySet[Entry]:
        return found.filter(Q(*((f"{name}__icontains", text) for name in _SEARCHED), _connector=Q.OR))

    def of_topic(self, found: QuerySet[Entry], _: str, topic: Any) -> QuerySet[Entry]:
        return found.filter(action__in=list(TOPICS[topic][1]))
