"""The car parks that the road map knows."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers

from ctspweb.api.base import ComputedList, validated
from ctspweb.business_days.lots import mapped_lots


class MappedCarParkSerializer(serializers.Serializer):
    name = serializers.CharField()
    lat = serializers.FloatField(source="point.lat")
    lon = serializers.FloatField(source="point.lon")
    is_park_and_ride = serializers.BooleanField()
    spaces = serializers.IntegerField(help_text="As mapped, or judged by the area; 0 if unknown.")
    is_listed = serializers.BooleanField(help_text="Whether it is among `park-and-ride-lots/` already.")


class CarParkQuery(serializers.Serializer):
    search = serializers.CharField(max_length=120, default="", allow_blank=True, help_text="Part of a name.")


@extend_schema_view(list=extend_schema(parameters=[CarParkQuery]))
class MappedCarParks(ComputedList):
    """Public car parks on the road map. To pick one, POST its name and position to `park-and-ride-lots/`."""

    area = "lists"
    serializer_class = MappedCarParkSerializer

    def items(self) -> Any:
        return mapped_lots(self.organization, validated(CarParkQuery, self.request.query_params)["search"])
