"""Accuracy and speed of routing and geocoding: `CTSP_TEST_DATA=... python -m benchmarks.roads`.

With `--osrm URL`, it times a server that holds the Columbus extract beside our own router instead.
"""

import argparse
import csv
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
from scipy.optimize import least_squares
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.data import data_folder
from routing import (
    OsrmRouter,
    Point,
    RoadNetwork,
    Router,
    StraightLine,
    Table,
    compile_kernels,
    load_addresses,
    load_network,
)
from routing._geometry import Floats, as_rows, metres_between
from routing._graph import seconds_of
from routing._places import Places
from routing._straight_line import LOCAL_METRES

EXTRACTS = {"columbus": "columbus", "heidelberg": "heidelberg", "liechtenstein": "liechtenstein-2021"}

Answer = TypeVar("Answer")


def timed(work: Callable[[], Answer]) -> tuple[Answer, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def points_in(rows: list[dict[str, str]], prefix: str) -> list[Point]:
    return [Point(float(row[f"{prefix}_lat"]), float(row[f"{prefix}_lon"])) for row in rows]


def errors(legs: Table, routes: Floats) -> str:
    seconds, metres = np.percentile(np.abs(np.array(legs).T / routes[:, 4:] - 1), [50, 90], axis=0).T
    return f"metres {metres[0]:.1%} ({metres[1]:.1%}), seconds {seconds[0]:.1%} ({seconds[1]:.1%})"


def compare_with_osrm(extract: Path, routes: Floats, cache: Path) -> None:
    _, importing = timed(partial(load_network, extract, cache))
    network, loading = timed(partial(load_network, extract, cache))
    pairs = [(Point(*route[:2]), Point(*route[2:4])) for route in routes]
    estimates = StraightLine().table([start for start, _ in pairs], [end for _, end in pairs])
    print(f"{extract.name}: {network.road_metres / 1000:,.0f} km of road, {len(pairs)} routes")
    print(f"  import {importing:.1f} s, from the cache {loading:.2f} s")
    print(f"  median error (90th percentile) on roads: {errors(network.legs(pairs), routes)}")
    print(f"  in a straight line: {errors(Table(*(table.diagonal() for table in estimates)), routes)}")


def fit_straight_line(routes: Floats) -> None:
    straight = metres_between(routes[:, :2], routes[:, 2:4])
    detour = np.median(routes[:, 5] / straight)
    local = np.minimum(detour * straight, LOCAL_METRES)
    stretches = np.column_stack([local, detour * straight - local])
    fit = least_squares(
        lambda kmh: np.log(stretches @ (3.6 / kmh) / routes[:, 4]), [30, 50], loss="soft_l1", f_scale=0.01
    )
    print(f"Best straight line: detour {detour:.2f}, {fit.x[0]:.0f} km/h at first, then {fit.x[1]:.0f} km/h")


def scipy_seconds(network: RoadNetwork, places: list[Point]) -> float:
    """How long scipy takes for one search a place, on the same graph, with no snapping and no metres."""
    turns = network._graph.turns
    graph = csr_array((seconds_of(turns.cost), turns.state, turns.first), shape=(turns.rows, turns.rows))
    departures = Places(network._graph, network._journeys.snapper, as_rows(places)).departures
    batches = np.array_split(departures.state[departures.first[:-1]], 20)
    return sum(timed(partial(dijkstra, graph, indices=batch))[1] for batch in batches)


def time_campus(network: Router, places: list[Point]) -> Table:
    processor_time = time.process_time()
    table, elapsed = timed(partial(network.table, places))
    processor_time = time.process_time() - processor_time
    print(f"Matrix of {len(places):,} places: {elapsed:.1f} s ({processor_time:.1f} s of CPU)")
    print(f"  check them all: {timed(partial(network.check, places))[1]:.2f} s")
    _, elapsed = timed(lambda: (network.table(places, places[:1]), network.table(places[:1], places)))
    print(f"  one more row and column: {elapsed:.2f} s")

    neighbours = np.argsort(table.seconds, axis=1)[:, [1, 3, 10, 30, 100]]
    pairs = [(place, places[other]) for place, row in zip(places, neighbours, strict=True) for other in row]
    pairs += [(place, places[-1]) for place in places[::2]]
    print(f"  geometry of {len(pairs):,} legs: {timed(partial(network.paths, pairs))[1]:.1f} s")
    return table


def study_own_table(network: RoadNetwork, places: list[Point]) -> None:
    seconds = time_campus(network, places).seconds
    print(f"  scipy's Dijkstra, on one core: {scipy_seconds(network, places):.1f} s")
    gain = max((seconds - seconds[stop] - seconds[:, stop, None]).max() for stop in range(len(places)))
    print(f"  most time gained by a stop, over all triples: {gain} s (30 s is allowed)")


def compare_with_server(network: RoadNetwork, server: OsrmRouter, places: list[Point]) -> None:
    print("Our own router")
    ours = time_campus(network, places)
    print("The OSRM server, whose own CPU time is not counted")
    theirs = time_campus(server, places)
    both = (ours.seconds > 0) & (theirs.seconds > 0)
    median, high = np.percentile(np.abs(ours.seconds[both] / theirs.seconds[both] - 1), [50, 90])
    print(f"Median difference in seconds (90th percentile): {median:.1%} ({high:.1%})")


def geocode(data: Path, cache: Path) -> None:
    book, importing = timed(partial(load_addresses, data / "roads/liechtenstein-2021.osm.pbf", cache))
    roster = read_rows(data / "rosters/liechtenstein-600.csv")
    homes = points_in(read_rows(data / "rosters/liechtenstein-600.homes.csv"), "home")
    found, elapsed = timed(lambda: [book.find(row["address"]).point for row in roster])
    sure = np.array([(point, home) for point, home in zip(found, homes, strict=True) if point])
    near = metres_between(sure[:, 0], sure[:, 1]) <= 50
    print(f"Geocoding: {book.address_count:,} addresses read in {importing:.1f} s")
    print(
        f"  of {len(roster)}: {near.sum()} within 50 m, {(~near).sum()} farther, {found.count(None)} in doubt"
    )
    print(f"  {len(roster) / elapsed:,.0f} look-ups a second")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--osrm", metavar="URL")
    parser.add_argument("--osrm-table-size", type=int, default=100, metavar="N")
    args, data = parser.parse_args(), data_folder()
    if not (data / "roads").is_dir():
        sys.exit("Set CTSP_TEST_DATA to the folder that holds roads/ and rosters/.")
    compile_kernels()
    samples = {
        name: np.loadtxt(data / f"roads/{name}-osrm.csv", delimiter=",", skiprows=1) for name in EXTRACTS
    }
    roster = read_rows(data / "rosters/columbus-2200.csv")
    places = points_in(roster, "home") + sorted(set(points_in(roster, "site")))
    with tempfile.TemporaryDirectory() as folder:
        cache = Path(folder)
        if args.osrm:
            server = OsrmRouter(args.osrm, table_size=args.osrm_table_size)
            compare_with_server(load_network(data / "roads/columbus.osm.pbf", cache), server, places)
            return
        for name, extract in EXTRACTS.items():
            compare_with_osrm(data / f"roads/{extract}.osm.pbf", samples[name], cache)
        fit_straight_line(np.vstack(list(samples.values())))
        columbus = load_network(data / "roads/columbus.osm.pbf", cache)
        study_own_table(columbus, places)
        geocode(data, cache)


if __name__ == "__main__":
    main()
