"""The parts of the town that were planned: river, old grids, main roads, bypass, villages and campus."""

from random import Random

import numpy as np
from scipy.spatial import KDTree

from routing._geometry import Flags, Floats
from routing._town import _names
from routing._town._lines import Noise, Road, Spots, as_plane, curve, heading, runs

_RIVER = (
    -3900 + 7000j, -2500 + 5200j, -2900 + 3600j, -1500 + 2300j, -1250 + 900j, -750 - 300j, -950 - 1500j,
    200 - 2500j, 500 - 4000j, 2000 - 5000j, 2300 - 7000j,
)  # fmt: skip
_BANK_METRES = 130
_GRID_DEGREES = 14
_BLOCK = (115, 135)
_DOWNTOWN_BLOCKS = 5
_CAMPUS = 2150 + 1750j
_CAMPUS_METRES = 620
_LOT_METRES = 3650  # From the centre: just outside the bypass.
_MILE = 1609
_EDGE_METRES = 6200


class Layout:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.words = _names.street_words(self.random)
        self.roads: list[Road] = []
        self.villages: list[tuple[str, complex]] = []
        self.sites: list[tuple[str, complex]] = []
        self.lots: list[tuple[str, complex]] = []
        self._outline, self._bend, self._parks = (Noise(self.random, size) for size in (3800, 5200, 2100))
        self._river = curve([spot + self._jitter(90) for spot in _RIVER])
        self._river_index = KDTree(as_plane(self._river))
        self._lay_main_roads()
        self._lay_river_drives()
        self._lay_old_town()
        self._lay_campus()
        self._lay_country_roads()

    def is_suburban(self, spots: Spots) -> Flags:
        villages = np.array([centre for _, centre in self.villages])
        in_village = np.abs(spots[:, None] - villages).min(axis=1) < 480 + 160 * self._parks(spots)
        in_town = (self._from_centre(spots) < 3900) & (self._parks(spots) < 0.85) & ~self._is_old_town(spots)
        return (in_town | in_village) & self._is_free(spots)

    def _is_free(self, spots: Spots) -> Flags:
        return (self._from_river(spots) > _BANK_METRES) & (np.abs(spots - _CAMPUS) > _CAMPUS_METRES)

    def _is_old_town(self, spots: Spots) -> Flags:
        return self._from_centre(spots) < 1550

    def _from_centre(self, spots: Spots) -> Floats:
        return np.abs(spots) * (1 + 0.17 * self._outline(spots))

    def _from_river(self, spots: Spots) -> Floats:
        return self._river_index.query(as_plane(spots), distance_upper_bound=500)[0]

    def _is_east_bank(self, spots: Spots) -> Flags:
        return spots.real > np.interp(spots.imag, self._river.imag[::-1], self._river.real[::-1])

    def _jitter(self, metres: float) -> complex:
        return complex(self.random.uniform(-metres, metres), self.random.uniform(-metres, metres))

    def _on_grid(self, blocks: Spots) -> Spots:
        """From blocks east and north of the centre to the ground, where the grid bends."""
        flat = (blocks.real * _BLOCK[0] + 1j * blocks.imag * _BLOCK[1]) * heading(_GRID_DEGREES)
        return flat + 55 * self._bend(flat) + 55j * self._bend(flat * 1j) + 5e-5 * flat.imag**2

    def _add(
        self, spots: Spots, highway: str, name: str, mph: int, trimmed: bool = False, **tags: str
    ) -> None:
        self.roads.append(Road(spots.tolist(), highway, name, {"maxspeed": f"{mph} mph", **tags}, trimmed))

    def _lay_main_roads(self) -> None:
        villages = iter(_names.VILLAGES)
        for start, end, onward, name in (
            (0, 14, (3300 + 500j, 4500 + 1000j, 5500 + 900j), "East Main Street"),
            (0, -14, (-3000 - 300j, -4200 - 900j, -5400 - 700j), "West Main Street"),
            (0, 12j, (100 + 3000j, -200 + 4300j, 400 + 5400j), "North Broadway"),
            (0, -12j, (1300 - 2700j, 2600 - 3500j, 3900 - 4300j), "South Broadway"),
            (-7j, 13 - 7j, (2900 - 1100j, 4100 - 1500j, 6100 - 2900j), "Market Road"),
            (-7j, -13 - 7j, (-2100 - 2300j, -2700 - 3600j, -3300 - 4600j), "Mill Road"),
            (7j, 12 + 7j, (1400 + 2600j, 2700 + 3300j, 3900 + 4300j), "College Road"),
            (7j, -13 + 7j, (-3000 + 1200j, -4300 + 2100j, -5700 + 3600j), "Ferry Road"),
        ):
            inner = self._on_grid(np.linspace(start, end, 70, dtype=complex))
            outer = [spot + self._jitter(130) for spot in onward]
            lead = inner[-1] + (inner[-1] - inner[-2]) * (2 if name == "College Road" else 8)
            road = curve([inner[-1], lead, *outer])
            highway = "secondary" if start else "primary"
            self._add(inner, highway, name, 30)
            self._add(road, highway, name, 45)
            self.lots.append((name, complex(road[np.abs(np.abs(road) - _LOT_METRES).argmin()])))
            if abs(onward[-1]) < _EDGE_METRES:
                self._lay_village(next(villages), road)
        ring = [heading(degrees) * (3450 + self._jitter(220).real) for degrees in range(0, 360, 40)]
        self._add(curve([*ring, ring[0]]), "trunk", f"{_names.TOWN} Bypass", 55)

    def _lay_village(self, name: str, road: Spots) -> None:
        centre, along = road[-14], (road[-1] - road[-14]) / abs(road[-1] - road[-14])
        self.villages.append((name, centre))
        for step in range(-2, 3):
            across = [self.random.uniform(150, 420 - 70 * abs(step)) * side for side in (-1j, 1j)]
            spots = curve([centre + along * (115 * step + side) for side in across])
            self._add(spots, "residential", f"{next(self.words)} Street", 25)
        for side in (-120j, 120j):
            spots = curve([centre + along * (side + reach) for reach in (-260, 260)])
            self._add(spots, "residential", f"{next(self.words)} Avenue", 25, trimmed=True)
        self._add(curve([road[-1], road[-1] + along * 650]), "secondary", f"{name} Road", 55)

    def _lay_river_drives(self) -> None:
        flow = np.gradient(self._river)
        for side, name in ((1j, "Riverside Drive"), (-1j, "West Bank Drive")):
            bank = self._river + side * flow / np.abs(flow) * (_BANK_METRES + 25)
            self._add(bank[np.abs(bank) < _EDGE_METRES], "tertiary", name, 35)

    def _lay_old_town(self) -> None:
        reach = np.linspace(-18, 18, 181)
        for index in (index for index in range(-15, 16) if index):
            avenue = f"{_names.ordinal(index + 16)} Avenue"
            self._lay_grid_street(self._on_grid(index + 1j * reach), avenue, index)
            if abs(index) != 7:
                self._lay_grid_street(self._on_grid(reach + 1j * index), f"{next(self.words)} Street", index)

    def _lay_grid_street(self, spots: Spots, name: str, index: int) -> None:
        central = abs(index) < _DOWNTOWN_BLOCKS
        collector = abs(index) == _DOWNTOWN_BLOCKS + 1 and "Avenue" in name
        built = self._is_old_town(spots) & self._is_free(spots)
        if not collector:
            built &= (self._parks(spots) < 0.85) | (np.abs(spots) < 900)
        for run in runs(spots, built):
            one_way = central and abs(index) < 3 and self._is_east_bank(run).all()
            tags = {"oneway": "yes" if index % 2 else "-1"} if one_way else {}
            self._add(run, "tertiary" if collector else "residential", name, 25, True, **tags)

    def _lay_campus(self) -> None:
        loop = [_CAMPUS + heading(degrees) * 400 + self._jitter(55) for degrees in range(0, 360, 60)]
        circle = curve([*loop, loop[0]])
        main_roads = np.concatenate([road.spots for road in self.roads if road.highway != "residential"])
        self._add(circle, "tertiary", "Campus Circle", 20)
        for degrees, name in ((165, "University Avenue"), (280, "Library Avenue"), (35, "Stadium Avenue")):
            gate = circle[len(circle) * degrees // 360]
            junction = main_roads[np.abs(main_roads - (gate + (gate - _CAMPUS))).argmin()]
            self._add(curve([gate, junction]), "tertiary", name, 25)
        quad = [_CAMPUS + heading(degrees) * 130 + self._jitter(25) for degrees in range(0, 360, 72)]
        self._add(curve([*quad, quad[0]]), "living_street", "The Green", 10)
        for index in (0, 2, 3):
            self._add(
                curve([quad[index], circle[len(circle) * index // 5]]), "living_street", "College Walk", 10
            )
        for index, name in enumerate(_names.CAR_PARKS):
            gate = circle[len(circle) * (2 * index + 1) // 10]
            inward = (_CAMPUS - gate) / abs(_CAMPUS - gate)
            self._add(curve([gate, gate + inward * 170]), "service", "", 10)
            for depth in (70, 105, 140):
                aisle = curve([gate + inward * (depth + side) for side in (-55j, 55j)])
                self._add(aisle, "service", "", 10, service="parking_aisle")
            self.sites.append((name, complex(gate + inward * 90)))

    def _lay_country_roads(self) -> None:
        """The mile grid of the land survey, which stops at the river and at the bypass."""
        reach = np.linspace(-_EDGE_METRES, _EDGE_METRES, 497)
        bypass = next(np.array(road.spots) for road in self.roads if road.highway == "trunk")
        villages = np.array([centre for _, centre in self.villages])
        for mile in np.arange(-3.5, 4) * _MILE:
            for spots in (mile + 1j * reach, reach + 1j * mile):
                spots = spots + (45 + 45j) * self._bend(spots)
                ring = np.interp(np.angle(spots), np.angle(bypass), np.abs(bypass), period=2 * np.pi)
                rural = (np.abs(spots) > ring - 40) & (np.abs(spots) < 7000) & self._is_free(spots)
                rural &= np.abs(spots[:, None] - villages).min(axis=1) > 90
                rural &= self._outline(spots * 0.6 + mile) < 0.75
                for run in runs(spots, rural):
                    self._add(run, "unclassified", f"{next(self.words)} Road", 45, trimmed=True)
