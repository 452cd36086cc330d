"""An organization's roads: taking in a road map, and routing on it or on the operator's server."""

import sys
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
from django.conf import settings
from django.core.files import File
from django.db import connection, transaction
from django.dispatch import Signal
from django.utils import timezone
from numpy.typing import NDArray

import routing
from ctspweb import database, jobs
from ctspweb.datadir import road_cache_dir
from ctspweb.organizations.extracts import extract_path
from ctspweb.organizations.models import Organization, RoadMap
from ctspweb.organizations.routing_server import RoadsUnavailable, ServerRouter
from routing import Point

# Sent with `organization`, inside its scope, once a new road map is in use.
road_map_ready = Signal()


def current_road_map(organization: Organization) -> RoadMap | None:
    return RoadMap.objects.filter(organization=organization, status=RoadMap.Status.READY).first()


def road_map_is_pending() -> bool:
    return RoadMap.objects.filter(status__in=[jobs.QUEUED, jobs.RUNNING]).exists()


@lru_cache(maxsize=4)
def _load(extract: Path) -> "routing.RoadNetwork":
    return routing.load_network(extract, road_cache_dir())


def network_of(road_map: RoadMap) -> "routing.RoadNetwork":
    return _load(extract_path(road_map))


def uses_server(organization: Organization) -> bool:
    """The demo's made-up town is on no server's map."""
    if not settings.OSRM_URL or organization.slug not in (settings.OSRM_ORGANIZATIONS or [organization.slug]):
        return False
    road_map = current_road_map(organization)
    return not (road_map and road_map.is_made_up)


def has_roads(organization: Organization) -> bool:
    """False while every figure would be a straight-line estimate."""
    return uses_server(organization) or current_road_map(organization) is not None


def router_for(organization: Organization, *, hurried: bool = False) -> routing.Router:
    """The routing server, or else the road map, or else straight lines.

    A server's router may raise `RoadsUnavailable`. It does so sooner if `hurried`, or in a transaction.
    """
    if uses_server(organization):
        return ServerRouter(hurried=hurried or connection.in_atomic_block)
    road_map = current_road_map(organization)
    return network_of(road_map) if road_map else routing.StraightLine()


class PlaceCheck:
    """For forms. While the server is down they take any place on trust: each plan checks it again."""

    def __init__(self, organization: Organization) -> None:
        self._router = router_for(organization, hurried=True)

    def fault(self, point: Point, near: Sequence[Point] = ()) -> routing.Misplacement | None:
        try:
            return self._router.check([point], near)[0]
        except RoadsUnavailable:
            return None


def paths_to_show(
    organization: Organization, pairs: Sequence[tuple[Point, Point]]
) -> list[NDArray[np.float64]]:
    """For pages. Straight lines stand in while the server is down."""
    try:
        return router_for(organization, hurried=True).paths(pairs)
    except RoadsUnavailable:
        return routing.StraightLine().paths(pairs)


@lru_cache(maxsize=4)
def _load_footways(extract: Path) -> routing.Footways:
    return routing.load_footways(extract, road_cache_dir())


def footways_for(organization: Organization) -> routing.Footways:
    """The road map's paths, which are read when first asked for, or straight lines if there is none."""
    if road_map := current_road_map(organization):
        return _load_footways(extract_path(road_map))
    return _NoCorners() if uses_server(organization) else routing.StraightWalks()


class _NoCorners(routing.StraightWalks):
    """A plan with true driving times passes for true throughout, so it may not walk anyone to a guess."""

    def spots_near(
        self, points: Sequence[Point], seconds: Sequence[int], most: int
    ) -> list[list[routing.Spot]]:
        return [[] for _ in points]


def store_road_map(organization: Organization, extract: File, *, is_made_up: bool = False) -> RoadMap:
    """Keep the file. The map in use stays in use until `import_road_map` has read the new one."""
    name = Path(extract.name or "extract").name[:255]
    road_map = RoadMap(organization=organization, name=name, is_made_up=is_made_up)
    road_map.extract.save(name, extract)
    return road_map


def import_road_map(road_map: RoadMap) -> None:
    claim = jobs.Claim.take(road_map)
    if claim is None:
        return
    with claim:
        claim.show(stage="Reading the streets")
        try:
            network = network_of(road_map)
        except routing.RoadMapError as error:
            claim.finish(jobs.FAILED, error=f"{road_map.name}: {error}")
            road_map.extract.storage.delete(road_map.extract.name)
            return
        finished = claim.finish(
            jobs.READY, bounds=list(network.bounds), road_metres=network.road_metres, is_settled=False
        )
    if finished:
        settle(road_map)


def unsettle(road_map: RoadMap) -> None:
    """Have a sweep call `settle`, should this worker not live to."""
    RoadMap.objects.filter(pk=road_map.pk).update(is_settled=False, heartbeat_at=timezone.now())


def settle(road_map: RoadMap) -> None:
    """What follows from a new map. It is safe to repeat, and is repeated only if it was cut off."""
    try:
        _discard_older(road_map)
        road_map_ready.send(RoadMap, organization=road_map.organization)
    finally:
        if not database.is_outage(sys.exception()):
            RoadMap.objects.filter(pk=road_map.pk).update(is_settled=True)


@transaction.atomic
def _discard_older(road_map: RoadMap) -> None:
    for older in RoadMap.objects.filter(pk__lt=road_map.pk, status__in=[jobs.READY, jobs.FAILED]):
        older.delete()
        older.extract.delete(save=False)
