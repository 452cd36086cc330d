"""Fills the demo's organization, once."""

import hashlib
import tempfile
from pathlib import Path

import numpy as np
from django.core.files import File
from django.db import transaction

import routing
from ctspweb.accounts.models import User
from ctspweb.cli.console import BadInput, blaming, say
from ctspweb.datadir import road_cache_dir
from ctspweb.demo.people import add_staff
from ctspweb.demo.places import town_on
from ctspweb.organizations import roads
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization, RoadMap, Site
from ctspweb.organizations.services import found_organization
from solvers import counted

_SEED = 1
_USUAL_SIZE = 600
_AMERICAS_END = -30


def demo_campus(commuters: int, extract: Path | None) -> Organization:
    """Each size and road map has a campus of its own, so that a later run keeps what was changed in it."""
    slug = _slug(commuters, extract)
    organization = Organization.objects.filter(slug=slug).first()
    if organization is None:
        with tempfile.TemporaryDirectory() as folder:
            organization = _fill(slug, commuters, extract, Path(folder))
    if not organization.is_made_up:
        raise BadInput(f"a real organization is called {slug!r} here. Set CTSP_DATA_DIR to another folder.")
    with within(organization):
        # An earlier start may have been interrupted in mid-import.
        RoadMap.objects.filter(status=RoadMap.Status.RUNNING).update(status=RoadMap.Status.QUEUED)
        for road_map in RoadMap.objects.filter(status=RoadMap.Status.QUEUED):
            roads.import_road_map(road_map)
    return organization


def _slug(commuters: int, extract: Path | None) -> str:
    parts = ["demo"] if commuters == _USUAL_SIZE else ["demo", str(commuters)]
    if extract:
        with extract.open("rb") as file:
            parts.append(hashlib.file_digest(file, "sha256").hexdigest()[:6])
    return "-".join(parts)


def _fill(slug: str, commuters: int, extract: Path | None, scratch: Path) -> Organization:
    random, path = np.random.default_rng(_SEED), extract or scratch / "made-up-town.osm"
    if extract:
        say(f"Reading the streets of {extract}")
        with blaming(extract, routing.RoadMapError):
            town = town_on(routing.load_network(extract, road_cache_dir()), random)
    else:
        say("Laying out a made-up town")
        town = routing.make_town(path, _SEED)
    say(f"Making up {counted(commuters, 'commuter')}")
    organization = Organization(
        name=f"{town.name} University", slug=slug, time_zone=town.time_zone, is_made_up=True
    )
    if town.sites[0][1].lon > _AMERICAS_END:
        organization.units, organization.clock = Organization.Units.KILOMETRES, Organization.Clock.TWENTY_FOUR
    with transaction.atomic(), path.open("rb") as file:
        found_organization(organization, User.objects.create_user(f"{slug}-admin"))
        with within(organization):
            roads.store_road_map(organization, File(file), is_made_up=extract is None)
            sites = Site.objects.bulk_create(
                Site(organization=organization, name=name, lat=lat, lon=lon)
                for name, (lat, lon) in town.sites
            )
            add_staff(organization, commuters, town.homes, sites, random)
    return organization
