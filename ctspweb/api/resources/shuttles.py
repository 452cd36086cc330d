"""What a shuttle plan has beyond other plans: run sheets, and its cost."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.api import fields
from ctspweb.api.base import ApiViewSet, Changes, validated
from ctspweb.api.resources.plans import PlanSerializer, require_solution
from ctspweb.plans.models import Plan
from ctspweb.service.models import Direction
from ctspweb.shuttles.comparison import Way, ways_of
from ctspweb.shuttles.costs import YEARS
from ctspweb.shuttles.models import FIGURE_NAMES, CostFigures
from ctspweb.shuttles.showing import Shown


class SheetPlaceSerializer(serializers.Serializer):
    name = serializers.CharField(help_text="A home's is its address.")
    lat = serializers.FloatField(source="point.lat", allow_null=True)
    lon = serializers.FloatField(source="point.lon", allow_null=True)


class SheetStopSerializer(serializers.Serializer):
    time = serializers.DateTimeField()
    action = serializers.ChoiceField(["pickup", "dropoff"])
    direction = serializers.ChoiceField(Direction.choices)
    commuter = serializers.CharField(
        source="commuter.external_id", allow_null=True, help_text="Their `external_id`. Null once erased."
    )
    name = serializers.CharField(source="commuter.name", allow_null=True, allow_blank=True)
    phone = serializers.CharField(source="commuter.phone", allow_null=True, allow_blank=True)
    place = SheetPlaceSerializer()
    aboard = serializers.IntegerField(help_text="Passengers after this stop.")
    cancelled = serializers.BooleanField(help_text="They called off after the run began. Skip the stop.")


class RunSheetSerializer(serializers.Serializer):
    number = serializers.IntegerField(source="day.number", help_text="It stays the same across repairs.")
    name = serializers.CharField(source="day.name")
    vehicle = serializers.IntegerField(
        source="day.key", allow_null=True, help_text="The real vehicle's `id`."
    )
    depot = SheetPlaceSerializer()
    leaves = serializers.DateTimeField()
    returns = serializers.DateTimeField()
    trips = serializers.IntegerField(source="day.trips")
    metres = serializers.IntegerField(source="day.metres")
    empty_metres = serializers.IntegerField(source="day.empty_metres")
    stops = SheetStopSerializer(many=True)


class RunSheetQuery(serializers.Serializer):
    number = serializers.IntegerField(required=False, help_text="Only this vehicle of the plan.")


class CostSerializer(serializers.Serializer):
    years = serializers.IntegerField()
    depreciation = serializers.FloatField()
    running = serializers.FloatField(help_text="With the value lost by wear.")
    parking = serializers.FloatField()
    chargers = serializers.FloatField()
    wages = serializers.FloatField()
    total = serializers.FloatField()


class WaySerializer(serializers.Serializer):
    name = serializers.CharField(help_text="`shuttle`, `carpool` or `alone`.")
    basis = serializers.CharField(help_text="Where its day comes from.")
    people = serializers.IntegerField()
    vehicles = serializers.IntegerField()
    metres = serializers.IntegerField(help_text="A day.")
    hours = serializers.FloatField(help_text="Of paid drivers, a day.")
    costs = CostSerializer(many=True)


class CostComparisonSerializer(serializers.Serializer):
    currency = serializers.CharField()
    ways = WaySerializer(many=True)


class CostFiguresSerializer(fields.ModelSerializer):
    sources = serializers.DictField(
        child=serializers.CharField(), read_only=True, help_text="Of each figure."
    )

    class Meta:
        model = CostFigures
        fields = (*FIGURE_NAMES, "sources")


def _with_costs(way: Way) -> dict[str, Any]:
    costs = [
        {"years": years}
        | {part: round(amount, 2) for part, amount in (asdict(cost) | {"total": cost.total}).items()}
        for years, cost in zip(YEARS, map(way.cost, YEARS), strict=True)
    ]
    return vars(way) | vars(way.mode) | {"costs": costs}


class ShuttlePlanViewSet(ApiViewSet):
    area = "plans"
    serializer_class = PlanSerializer
    filter_backends = ()

    def get_queryset(self) -> QuerySet[Plan]:
        return Plan.objects.all()

    @extend_schema(parameters=[RunSheetQuery], responses=RunSheetSerializer(many=True))
    @action(detail=True, url_path="run-sheets")
    def run_sheets(self, request: Request, pk: int) -> Response:
        """Each vehicle's stops in order. For a shuttle plan only; 409 until it is solved."""
        number, shown = validated(RunSheetQuery, request.query_params).get("number"), Shown(self._solved())
        days: Any = [day for day in shown.days if number in (None, day.number)]
        sheets = list(map(shown.run_sheet, self.paginate_queryset(days) or ()))
        return self.get_paginated_response(RunSheetSerializer(sheets, many=True).data)

    @extend_schema(responses=CostComparisonSerializer)
    @action(detail=True)
    def costs(self, request: Request, pk: int) -> Response:
        """Its cost beside carpools and driving alone. For a shuttle plan only; 409 until it is solved."""
        ways = ways_of(self._solved(), CostFigures.of(self.organization).figures)
        found = {"currency": self.organization.currency, "ways": list(map(_with_costs, ways))}
        return Response(CostComparisonSerializer(found).data)

    def _solved(self) -> Plan:
        plan = self.get_object()
        if plan.kind != "shuttle":
            raise NotFound(f"Only a shuttle plan has this, and this is a {plan.planner.noun}.")
        return require_solution(plan)


class CostFiguresView(mixins.RetrieveModelMixin, Changes, ApiViewSet):
    """What costs are worked out from. Money is in the service's currency, and rates are a mile or a
    kilometre, whichever the organization uses."""

    area = "organization"
    serializer_class = CostFiguresSerializer
    is_single = True

    def find_object(self) -> CostFigures:
        return CostFigures.of(self.organization)

    def change(self, found: CostFigures, changes: dict[str, Any]) -> CostFigures:
        for name, value in changes.items():
            setattr(found, name, value)
        found.save()
        return found
