"""Problems like those of Yu's section 4.4. Zipcar's records of Boston are replaced by a made-up city."""

from collections import Counter

import numpy as np

from solvers._core.errors import ProblemError
from solvers._core.travel import PlaneTravel
from solvers.carshare._problem import MOST_ZONES, CarshareProblem, CarType, Demand, Relocation, Zone

_HOUR, _OPENS, _PERIODS = 3600, 7 * 3600, 12
# Table 4.3: the price, the grams of CO2 an hour, and the share of the demand.
_CARS = {
    "ev": (37_445, 1200, 0.2),
    "lx": (17_270, 2960, 0.4),
    "phev": (39_780, 2000, 0.2),
    "hybrid": (29_305, 2270, 0.2),
}
# For the thesis's 60 zones. Table 4.6 has 164 rentals as 15.43% of the original demand.
_ZONES, _RENTALS, _BUDGET, _CO2_CAP = 60, 1063, 10_000_000, 5_000_000
# From 7:00: a morning rise, a slow afternoon, and a second peak at 17:00.
_STARTS = np.array([5, 8, 10, 10, 9, 9, 8, 8, 7, 7, 10, 9]) / 100
_METRES_A_ZONE, _SPEED = 2500, 8


def generate(size: int, seed: int, one_way_share: float = 0.4) -> CarshareProblem:
    """`size` counts zones. The demand, the budget and the CO2 cap grow with it."""
    if not 1 <= size <= MOST_ZONES:
        raise ProblemError(f"size: expected 1 to {MOST_ZONES:,} zones, found {size:,}")
    random, scale = np.random.default_rng(seed), size / _ZONES
    points = random.integers(round(_METRES_A_ZONE * size**0.5), size=(size, 2))
    trips = _draw_trips(random, size, round(_RENTALS * scale), one_way_share if size > 1 else 0)
    return CarshareProblem(
        PlaneTravel(points.astype(np.int32), _SPEED),
        tuple(Zone(f"z{zone + 1}", zone) for zone in range(size)),
        tuple(
            CarType(name, price, round_trip_rate=7.75, one_way_rate=12, idle_cost=0.4, co2_per_hour=grams)
            for name, (price, grams, _) in _CARS.items()
        ),
        tuple(
            Demand(f"d{number}", origin, to, _OPENS + start * _HOUR, _OPENS + end * _HOUR, count, car)
            for number, ((origin, to, start, end, car), count) in enumerate(sorted(trips.items()), 1)
        ),
        _PERIODS,
        start=_OPENS,
        budget=round(_BUDGET * scale),
        co2_cap=round(_CO2_CAP * scale),
        relocation=Relocation(per_hour=8),
    )


def _draw_trips(
    random: np.random.Generator, zones: int, count: int, one_way_share: float
) -> Counter[tuple[int, int, int, int, int]]:
    """Some round trips are split in two at another zone. Each trip lasts 1 to 4 hours, or until closing."""
    popularity = random.lognormal(0, 0.8, zones)
    trips: Counter[tuple[int, int, int, int, int]] = Counter()

    def draw(weights: np.ndarray) -> int:
        return int(random.choice(len(weights), p=weights / weights.sum()))

    def add(origin: int, destination: int, start: int, car: int) -> int:
        end = min(start + int(random.integers(1, 5)), _PERIODS)
        trips[origin, destination, start, end, car] += 1
        return end

    shares, drawn = np.array([share for _, _, share in _CARS.values()]), 0
    while drawn < count:
        home, start, car = draw(popularity), draw(_STARTS), draw(shares)
        away = draw(popularity * (np.arange(zones) != home)) if drawn < one_way_share * count else home
        arrival, drawn = add(home, away, start, car), drawn + 1
        if away != home and arrival < _PERIODS and drawn < count:
            add(away, home, arrival, car)
            drawn += 1
    return trips
