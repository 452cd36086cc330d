"""Shifts and absences that an HR system pushes in bulk."""

from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.api import fields
from ctspweb.api.base import ApiViewSet, validated
from ctspweb.api.parsers import MOST_ENTRIES
from ctspweb.calendars import pushes
from ctspweb.calendars.entries import LONGEST_EVENT
from ctspweb.calendars.events import MAX_PLACE_LENGTH, Event, Kind, instant, opaque
from ctspweb.calendars.models import CalendarEvent
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Site
from ctspweb.ui.forms import FIRST_DATE, LAST_DATE

_DAY = timedelta(days=1)
_KINDS = {"shift": Kind.WORK, "absence": Kind.AWAY, "appointment": Kind.OTHER}
_TYPES = {kind: name for name, kind in _KINDS.items()}


@extend_schema_field({"type": "string", "example": "2027-03-01T06:00"})
class _MomentField(serializers.Field):
    def to_internal_value(self, data: Any) -> date:
        try:
            moment = date.fromisoformat(data) if len(data) <= 10 else datetime.fromisoformat(data)
        except (TypeError, ValueError):
            raise serializers.ValidationError("Give a date or a time, as in 2027-03-01T06:00.") from None
        if not FIRST_DATE.year <= moment.year <= LAST_DATE.year:
            message = f"Give a date from {FIRST_DATE} to {LAST_DATE}."
            raise serializers.ValidationError(message, "out_of_range")
        if isinstance(moment, datetime):
            zone = moment.tzinfo or timezone.get_current_timezone()
            return moment.replace(tzinfo=zone, microsecond=0).astimezone(UTC)
        return moment

    def to_representation(self, value: date) -> str:
        return (timezone.localtime(value) if isinstance(value, datetime) else value).isoformat()


class ScheduleItemSerializer(fields.Serializer):
    id = serializers.CharField(
        max_length=200,
        required=False,
        help_text="Yours, unique in the organization. By default made from `commuter`, `type` and `start`.",
    )
    commuter = serializers.CharField(help_text="The `external_id`.")
    type = serializers.ChoiceField(list(_KINDS), help_text="Home office is an `absence`.")
    start = _MomentField(help_text="A date, or a time. Without an offset it is in the organization's zone.")
    end = _MomentField(required=False, help_text="A time, or the last day, which is included.")
    site = serializers.CharField(required=False, allow_null=True, help_text="A site's name.")
    place = serializers.CharField(
        max_length=MAX_PLACE_LENGTH, required=False, allow_blank=True, help_text="An appointment's address."
    )

    @cached_property
    def _commuters(self) -> dict[str, int]:
        return dict(Commuter.objects.values_list("external_id", "pk"))

    @cached_property
    def _sites(self) -> dict[str, int]:
        return {site.name.casefold(): site.pk for site in Site.objects.all()}

    def validate_commuter(self, external_id: str) -> int:
        if external_id not in self._commuters:
            raise serializers.ValidationError("Nobody on the roster has this id.", "not_found")
        return self._commuters[external_id]

    def validate_site(self, name: str | None) -> int | None:
        if name and name.casefold() not in self._sites:
            raise serializers.ValidationError("There is no site of this name.", "not_found")
        return self._sites[name.casefold()] if name else None

    def validate(self, attrs: dict[str, Any]) -> tuple[int, Event]:
        kind, start = _KINDS[attrs["type"]], attrs["start"]
        key = attrs.get("id") or opaque(f"{attrs['commuter']} {kind} {start}")
        end = _exclusive_end(kind, start, attrs.get("end"))
        event = Event(start, end, kind, attrs.get("place", ""), key=key, site_id=attrs.get("site"))
        return attrs["commuter"], event

    def to_representation(self, instance: CalendarEvent) -> dict[str, Any]:
        event = instance.as_event()
        values = {
            "id": event.key,
            "commuter": instance.source.commuter.external_id,
            "type": _TYPES[event.kind],
            "start": event.start,
            "end": event.end - _DAY if event.all_day else event.end,
            "site": instance.site and instance.site.name,
            "place": event.place,
        }
        return super().to_representation(values)


def _exclusive_end(kind: Kind, start: date, end: date | None) -> date:
    timed = isinstance(start, datetime)
    if timed != isinstance(end, datetime):
        raise serializers.ValidationError(
            {"end": f"Give a {'time' if timed else 'date'}, as `start` is one."}
        )
    end = end if end and timed else (end or start) + _DAY
    zone = timezone.get_current_timezone()
    if end <= start:
        raise serializers.ValidationError({"end": "The end must come after the start."})
    if timed and kind is Kind.WORK and instant(end, zone) - instant(start, zone) > _DAY:
        raise serializers.ValidationError({"end": "A shift lasts 24 hours at most."})
    if end - start > LONGEST_EVENT:
        raise serializers.ValidationError({"end": "An item lasts three years at most."})
    return end


class ReplacedRangeSerializer(fields.Serializer):
    first_day = fields.DateField()
    last_day = fields.DateField()

    def validate(self, attrs: dict[str, date]) -> dict[str, date]:
        if attrs["last_day"] < attrs["first_day"]:
            raise serializers.ValidationError({"last_day": "The last day cannot come before the first."})
        return attrs


class SchedulePushSerializer(fields.Serializer):
    items = serializers.ListField(child=ScheduleItemSerializer(), max_length=MOST_ENTRIES, default=list)
    delete = serializers.ListField(
        child=serializers.CharField(),
        max_length=MOST_ENTRIES,
        default=list,
        help_text="Ids. Unknown ones pass.",
    )
    replace = ReplacedRangeSerializer(
        required=False,
        help_text="Deletes the other items that start in this range, of the people in `items`.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        positions = defaultdict(list)
        for position, (_, event) in enumerate(attrs["items"]):
            positions[event.key].append(position)
        faults = {
            str(position): {"id": f"This repeats item {first}."}
            for first, *others in positions.values()
            for position in others
        }
        faults |= {
            str(positions[key][0]): {"id": "This id is also in `delete`."}
            for key in attrs["delete"]
            if key in positions
        }
        if faults:
            raise serializers.ValidationError({"items": faults}, "duplicate")
        return attrs


class PushCountsSerializer(serializers.Serializer):
    created = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    deleted = serializers.IntegerField()


class ScheduleFilter(filters.FilterSet):
    commuter = filters.CharFilter("source__commuter__external_id", label="The `external_id`.")
    date_from = fields.DateFilter(method="_starting", label="Starting on this day or later.")
    date_to = fields.DateFilter(method="_starting", label="Starting on this day or earlier.")

    def _starting(self, rows: QuerySet[CalendarEvent], name: str, day: date) -> QuerySet[CalendarEvent]:
        days = (day, LAST_DATE) if name == "date_from" else (FIRST_DATE, day)
        return rows.filter(pushes.starting_in(timezone.get_current_timezone(), *days))


class ScheduleViewSet(mixins.ListModelMixin, ApiViewSet):
    """Shifts, absences and appointments from an HR system. They rank as calendar events."""

    area = "people"
    serializer_class = ScheduleItemSerializer
    filterset_class = ScheduleFilter

    def get_queryset(self) -> QuerySet[CalendarEvent]:
        return pushes.pushed_events().select_related("source__commuter", "site")

    @extend_schema(request=SchedulePushSerializer, responses={200: PushCountsSerializer})
    def create(self, request: Request) -> Response:
        """Save items by their ids, all or none. Sending the same request again changes nothing."""
        asked = validated(SchedulePushSerializer, request.data)
        replaced = None
        if days := asked.get("replace"):
            people = Q(source__commuter_id__in={commuter_id for commuter_id, _ in asked["items"]})
            replaced = people & pushes.starting_in(
                self.organization.zone, days["first_day"], days["last_day"]
            )
        return Response(pushes.push(self.organization, asked["items"], asked["delete"], replaced))
