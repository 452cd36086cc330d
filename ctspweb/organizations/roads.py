"""An organization's road map: taking one in, and routing on it."""

import sys
from functools import lru_cache
from pathlib import Path

from django.core.files import File
from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

import routing
from ctspweb import database, jobs
from ctspweb.datadir import road_cache_dir
from ctspweb.organizations.extracts import extract_path
from ctspweb.organizations.models import Organization, RoadMap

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


def router_for(organization: Organization) -> routing.Router:
    """The road map, or straight lines if there is none."""
    road_map = current_road_map(organization)
    return network_of(road_map) if road_map else routing.StraightLine()


@lru_cache(maxsize=4)
def _load_footways(extract: Path) -> routing.Footways:
    return routing.load_footways(extract, road_cache_dir())


def footways_for(organization: Organization) -> routing.Footways:
    """The road map's paths, which are read when first asked for, or straight lines if there is none."""
    road_map = current_road_map(organization)
    return _load_footways(extract_path(road_map)) if road_map else routing.StraightWalks()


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
