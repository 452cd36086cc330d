"""Routes as GeoJSON (RFC 7946), where a position is longitude, then latitude."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

from rest_framework import serializers

from ctspweb import clock
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.roads import paths_to_show
from ctspweb.plans.models import Plan
from ctspweb.plans.records import stored_inputs
from ctspweb.plans.rides import read_routes
from ctspweb.plans.shapes import polylines_for, route_points
from ctspweb.plans.travel import table_places
from ctspweb.service.itineraries import Itinerary
from ctspweb.tours.scene import position
from routing import Point
from solvers.commute import DIRECTIONS

Json = dict[str, Any]


def _position_field(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), help_text="Longitude, latitude.", **options)


class RouteStopSerializer(serializers.Serializer):
    commuter_id = serializers.IntegerField(
        required=False, allow_null=True, help_text="In a carpool. Null once the person is erased."
    )
    action = serializers.ChoiceField(["pickup", "dropoff"], required=False, help_text="In a carpool.")
    text = serializers.CharField(required=False, help_text="In other kinds of plan: what happens here.")
    time = serializers.DateTimeField(allow_null=True)
    position = _position_field(allow_null=True)


class RoutePropertiesSerializer(serializers.Serializer):
    direction = serializers.ChoiceField(DIRECTIONS, required=False, help_text="In a carpool.")
    driver = serializers.CharField(required=False, help_text="In a carpool: the driver's `external_id`.")
    title = serializers.CharField(required=False, help_text="In other kinds of plan: whose route it is.")
    stops = RouteStopSerializer(many=True)


class LineStringSerializer(serializers.Serializer):
    type = serializers.ChoiceField(["LineString"])
    coordinates = serializers.ListField(child=_position_field())


class RouteSerializer(serializers.Serializer):
    type = serializers.ChoiceField(["Feature"])
    geometry = LineStringSerializer(allow_null=True)
    properties = RoutePropertiesSerializer()


class RouteCollectionSerializer(serializers.Serializer):
    type = serializers.ChoiceField(["FeatureCollection"])
    features = RouteSerializer(many=True)


def plan_routes(plan: Plan, driver: str | None = None, direction: str | None = None) -> Json:
    """For admins only: it holds everyone's home."""
    inputs, zone = stored_inputs(plan), plan.organization.zone
    routes = [
        route
        for route in read_routes(inputs.problem, plan.record.solution)
        if driver in (None, route.driver) and direction in (None, route.direction)
    ]
    places, polylines = table_places(inputs.table), polylines_for(plan, routes)
    features = []
    for route in routes:
        stops = [
            _stop(
                inputs.people.get(stop.commuter),
                stop.is_pickup,
                clock.instant(plan.date, stop.time, zone),
                places[stop.place],
            )
            for stop in route.stops
        ]
        features.append(_feature(route.direction, route.driver, stops, route_points(route, polylines)))
    return {"type": "FeatureCollection", "features": features}


def own_routes(commuter: Commuter, itinerary: Itinerary) -> Json:
    """Drawn from the itinerary's own stops, so it shows no home that the itinerary hides."""
    features = []
    for leg in (leg for leg in itinerary.legs if leg.stops):
        points = [stop.place.point for stop in leg.stops if stop.place.point]
        paths = paths_to_show(commuter.organization, pairs := list(pairwise(points)))
        line = [point for pair, path in zip(pairs, paths, strict=True) for point in path.tolist() or pair]
        stops = [_stop(stop.person.id, stop.is_pickup, stop.time, stop.place.point) for stop in leg.stops]
        features.append(_feature(leg.direction, commuter.external_id, stops, line))
    return {"type": "FeatureCollection", "features": features}


def _stop(commuter_id: int | None, is_pickup: bool, time: datetime, point: Point | None) -> Json:
    return {
        "commuter_id": commuter_id,
        "action": "pickup" if is_pickup else "dropoff",
        "time": time.isoformat(),
        "position": point and position(point),
    }


def _feature(direction: str, driver: str, stops: list[Json], line: Iterable[Sequence[float]]) -> Json:
    coordinates = [position(point) for point in line]
    return {
        "type": "Feature",
        "geometry": {"type": "LineString", "coordinates": coordinates} if len(coordinates) > 1 else None,
        "properties": {"direction": direction, "driver": driver, "stops": stops},
    }
