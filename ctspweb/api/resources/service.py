"""The daily service: its settings, the revisions of a day, and guaranteed rides."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.api import fields
from ctspweb.api.base import ApiViewSet, Changes, ComputedList, validated
from ctspweb.api.errors import Conflict
from ctspweb.api.resources.overview import MessageSerializer
from ctspweb.api.resources.plans import PlanSerializer
from ctspweb.celery import enqueue
from ctspweb.service import history, rides
from ctspweb.service.cars import Car, cars_for
from ctspweb.service.models import GuaranteedRide, Publication, ServiceSettings
from ctspweb.service.tasks import advance_cycle

_MOST_TOLD_LISTED = 100


class ServiceSettingsSerializer(fields.ModelSerializer):
    class Meta:
        model = ServiceSettings
        exclude = ("id", "organization", "enabled_at")


class CauseSerializer(serializers.Serializer):
    commuter = serializers.CharField(source="commuter.external_id", allow_null=True)
    text = serializers.CharField(help_text="What they did, as in `cancelled`.")
    personal = serializers.BooleanField(
        help_text="False if no commuter caused it, as when the fleet changed."
    )


class RevisionSerializer(serializers.Serializer):
    plan = PlanSerializer()
    kind = serializers.ChoiceField(Publication.Kind.choices)
    by = serializers.CharField(source="user.username", allow_null=True, help_text="Null when automatic.")
    causes = CauseSerializer(many=True)
    told = MessageSerializer(many=True, help_text=f"Empty when they are more than {_MOST_TOLD_LISTED}.")
    told_count = serializers.IntegerField()


class RevisionQuery(serializers.Serializer):
    date = fields.DateField()


class CarSerializer(serializers.Serializer):
    driver = serializers.CharField(source="driver.external_id")
    free_inbound = serializers.IntegerField(help_text="Free seats.")
    free_outbound = serializers.IntegerField()
    arrive = fields.ClockField()
    depart = fields.ClockField()
    metres = serializers.IntegerField(help_text="Roughly, between the two homes.")


class GuaranteedRideSerializer(fields.ModelSerializer):
    commuter = fields.EmployeeIdField(read_only=True, allow_null=True)

    class Meta:
        model = GuaranteedRide
        exclude = ("organization",)


class RideBookingSerializer(fields.Serializer):
    details = serializers.CharField(
        max_length=200, allow_blank=True, default="", help_text="For the passenger."
    )
    cost = serializers.DecimalField(
        14, 2, min_value=Decimal(0), required=False, help_text="Replaces the estimate."
    )


class GuaranteedRideFilter(filters.FilterSet):
    date = fields.DateFilter()
    date_from = fields.DateFilter("date", "gte")
    date_to = fields.DateFilter("date", "lte")
    status = filters.ChoiceFilter(choices=GuaranteedRide.Status.choices)
    commuter = filters.CharFilter("commuter__external_id", help_text="An `external_id`.")


class Service(mixins.RetrieveModelMixin, Changes, ApiViewSet):
    """When each day is planned and published, and what a guaranteed ride costs."""

    area = "organization"
    serializer_class = ServiceSettingsSerializer
    is_single = True

    def find_object(self) -> ServiceSettings:
        return ServiceSettings.of(self.organization)

    def change(self, found: ServiceSettings, changes: dict[str, Any]) -> ServiceSettings:
        for name, value in changes.items():
            setattr(found, name, value)
        found.save()
        enqueue(advance_cycle, self.organization.pk)
        return found


@extend_schema(parameters=[RevisionQuery])
class Revisions(ComputedList):
    """Each plan that was in force on a date, newest first: why it came, and who was told."""

    area = "plans"
    serializer_class = RevisionSerializer

    def items(self) -> QuerySet[Publication]:
        return history.publications_on(validated(RevisionQuery, self.request.query_params)["date"])

    def expand(self, page: Any) -> Any:
        return history.entries_of(page, _MOST_TOLD_LISTED)


@extend_schema(parameters=[fields.DateQuery])
class Cars(ComputedList):
    """The cars of the published plan that this person might be moved to, the likeliest first."""

    area = "plans"
    serializer_class = CarSerializer

    def items(self) -> list[Car]:
        day = validated(fields.DateQuery, self.request.query_params).get("date") or self.organization.today()
        return cars_for(self.person(), day)


class GuaranteedRideViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ApiViewSet):
    """Taxis and fleet vehicles that people are owed. Those `needed` or `to_cancel` wait for an admin."""

    area = "plans"
    serializer_class = GuaranteedRideSerializer
    filterset_class = GuaranteedRideFilter

    def get_queryset(self) -> QuerySet[GuaranteedRide]:
        return GuaranteedRide.objects.select_related("commuter")

    @extend_schema(request=RideBookingSerializer)
    @action(["POST"], detail=True)
    def book(self, request: Request, pk: int) -> Response:
        """Record that the ride is booked, and tell the passenger."""
        return self._do(rides.book_ride, **validated(RideBookingSerializer, request.data))

    @extend_schema(request=None)
    @action(["POST"], detail=True, url_path="confirm-cancelled")
    def confirm_cancelled(self, request: Request, pk: int) -> Response:
        """Record that a booking which is no longer needed has been called off."""
        return self._do(rides.confirm_cancelled)

    def _do(self, step: Callable[..., None], **values: Any) -> Response:
        ride = self.get_object()
        try:
            step(ride, **values)
        except rides.RideError as error:
            raise Conflict(str(error)) from error
        return Response(self.represent(ride))
