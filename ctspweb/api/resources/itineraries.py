"""A person's day. `service.itineraries` has already left out what they may not see."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.api import fields, geojson
from ctspweb.api.base import EVERY_METHOD, ApiView, ComputedList, validated
from ctspweb.service import itineraries
from ctspweb.service.legs import State
from ctspweb.service.models import Direction, Provider
from ctspweb.tours.journeys import ShownJourney, journeys_of
from ctspweb.tours.parts import Move


class PersonSerializer(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null once the person is erased.")
    name = serializers.CharField()
    phone = serializers.CharField(allow_blank=True, help_text="Empty from 12 hours after the drive.")


class PlaceSerializer(serializers.Serializer):
    name = serializers.CharField()
    is_home = serializers.BooleanField()
    address = serializers.CharField(allow_blank=True)
    lat = serializers.FloatField(source="point.lat", allow_null=True)
    lon = serializers.FloatField(source="point.lon", allow_null=True)


class StopSerializer(serializers.Serializer):
    person = PersonSerializer()
    is_pickup = serializers.BooleanField()
    time = serializers.DateTimeField()
    place = PlaceSerializer()


class PromisedRideSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    provider = serializers.ChoiceField(Provider.choices)
    booked = serializers.BooleanField()
    details = serializers.CharField(allow_blank=True)


class WalkSerializer(serializers.Serializer):
    corner = PlaceSerializer(help_text="Where the car stops, in place of the home.")
    start = serializers.DateTimeField(help_text="On the way to work, when to leave home.")
    end = serializers.DateTimeField()
    metres = serializers.IntegerField()


class LegSerializer(serializers.Serializer):
    direction = serializers.ChoiceField(Direction.choices)
    state = serializers.ChoiceField([state.value for state in State])
    wanted = serializers.DateTimeField(allow_null=True, help_text="The time at work that was asked for.")
    start = serializers.DateTimeField(allow_null=True, help_text="The person's own pickup.")
    end = serializers.DateTimeField(allow_null=True, help_text="The person's own drop-off.")
    origin = PlaceSerializer(allow_null=True)
    destination = PlaceSerializer(allow_null=True)
    driver = PersonSerializer(allow_null=True, help_text="Null in a shuttle.")
    car = serializers.CharField(
        allow_blank=True, help_text="What to look for: the driver's car, or the shuttle."
    )
    vehicle = serializers.CharField(allow_blank=True, help_text="The shuttle's name. Empty in a carpool.")
    walk = WalkSerializer(allow_null=True, help_text="Before the ride to work, or after the ride home.")
    companions = PersonSerializer(many=True, help_text="The other passengers.")
    stops = StopSerializer(many=True, help_text="Empty unless the person drives.")
    guaranteed_ride = PromisedRideSerializer(allow_null=True)
    reason = serializers.CharField(allow_blank=True, help_text="Why there is no seat.")


class ItinerarySerializer(serializers.Serializer):
    date = serializers.DateField()
    plan = serializers.IntegerField(
        source="plan_id", allow_null=True, help_text="Null until one is published."
    )
    revision = serializers.IntegerField(allow_null=True)
    repair_pending = serializers.BooleanField(
        help_text="A trip has changed, and the plan is about to follow."
    )
    sequence = serializers.IntegerField(help_text="Rises with each change to this person's day.")
    updated_at = serializers.DateTimeField(allow_null=True)
    news = serializers.ListField(child=serializers.CharField(), help_text="What the last change was.")
    inbound = LegSerializer()
    outbound = LegSerializer()


# Shared by all requests: setting up its hundred fields takes longer than filling them.
_ITINERARY = ItinerarySerializer()


class JourneyStepSerializer(serializers.Serializer):
    time = serializers.DateTimeField(allow_null=True)
    text = serializers.CharField(source="words")
    move = serializers.ChoiceField([move.value for move in Move], help_text="How the person gets here.")
    people = PersonSerializer(many=True)
    place = serializers.CharField(allow_blank=True)
    lat = serializers.FloatField(source="point.lat", allow_null=True)
    lon = serializers.FloatField(source="point.lon", allow_null=True)


class JourneySerializer(serializers.Serializer):
    date = serializers.DateField()
    plan = serializers.IntegerField(source="plan_id")
    kind = serializers.CharField()
    title = serializers.CharField()
    note = serializers.CharField(allow_blank=True)
    replaces_commute = serializers.BooleanField(help_text="Then the person is in no carpool that day.")
    steps = JourneyStepSerializer(many=True)
    updated_at = serializers.DateTimeField()


class Journeys(ComputedList):
    area = "people"
    serializer_class = JourneySerializer

    def items(self) -> list[ShownJourney]:
        day = validated(fields.DateQuery, self.request.query_params).get("date") or self.organization.today()
        return journeys_of(self.person(), date=day)

    @extend_schema(parameters=[fields.DateQuery])
    def list(self, request: Request) -> Response:
        """A person's parts in the day's other published plans, such as a vanpool or a business day."""
        return super().list(request)


class _DayView(ApiView):
    area = "people"
    is_single = True

    def find_object(self) -> itineraries.Itinerary:
        day = validated(fields.DateQuery, self.request.query_params).get("date") or self.organization.today()
        return itineraries.itinerary_for(self.person(), day)


class Itinerary(_DayView):
    serializer_class = ItinerarySerializer

    @extend_schema(parameters=[fields.DateQuery])
    def get(self, request: Request) -> Response:
        """Both legs of a day: when, where and with whom. Only a driver sees the passengers' stops."""
        return Response(self.represent(self.find_object()))

    def represent(self, found: itineraries.Itinerary) -> dict[str, Any]:
        return _ITINERARY.to_representation(found)


class OwnRoutes(_DayView):
    area = "me"
    open_to_members = EVERY_METHOD

    @extend_schema(parameters=[fields.DateQuery], responses=geojson.RouteCollectionSerializer)
    def get(self, request: Request) -> Response:
        """The routes that the caller drives, as GeoJSON. A passenger gets none."""
        return Response(geojson.own_routes(self.own_commuter(), self.find_object()))
