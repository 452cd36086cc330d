"""Where a command takes its driving times from."""

import argparse
from contextlib import AbstractContextManager
from pathlib import Path

import routing
from ctspweb.cli.console import blaming, whole_number
from ctspweb.datadir import road_cache_dir


def add_server_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a routing server")
    group.add_argument("--osrm", metavar="URL", help="take the driving times from this OSRM server")
    for flag, most, default, meaning in (
        ("--osrm-table-size", 1_000_000, 100, "its --max-table-size"),
        ("--osrm-snap-metres", 1_000_000, 1000, "a point farther than this from a road is off the map"),
        ("--osrm-seconds", 3600, 60, "the time-out of a request"),
    ):
        group.add_argument(
            flag,
            type=whole_number(1, most),
            default=default,
            metavar="N",
            help=f"{meaning}; default {default}",
        )


def road_router(
    args: argparse.Namespace, extract: Path | None
) -> routing.OsrmRouter | routing.RoadNetwork | None:
    """The server, or else the extract."""
    if args.osrm is not None:
        with blaming("--osrm", ValueError):
            return routing.OsrmRouter(
                args.osrm,
                table_size=args.osrm_table_size,
                snap_metres=args.osrm_snap_metres,
                timeout=args.osrm_seconds,
            )
    if extract is None:
        return None
    with blaming(extract, routing.RoadMapError):
        return routing.load_network(extract, road_cache_dir())


def blaming_server() -> AbstractContextManager[None]:
    return blaming("--osrm", routing.RoutingServerError)
