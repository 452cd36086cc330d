from collections import Counter

import numpy as np
import pytest

from solvers.business_day._arrays import Layout
from solvers.business_day._market import reprice, sweep
from solvers.business_day._network import Network
from solvers.business_day._plan import Mode
from tests.solvers.business_day.days import lawful_days, tangle

GO = np.zeros(1, bool)


def priced(seed):
    network = Network(tangle(seed, slack=3))
    layout, random = Layout(network), np.random.default_rng(seed)
    legs, prices, traffic = layout.arrays.legs, layout.prices(), layout.traffic()
    prices.fare[:] = random.uniform(0, 3, len(prices.fare)) * layout.arrays.has_offer
    prices.rent[:] = random.uniform(0, 0.5, len(prices.rent))
    cells = {}  # By person, road and second: the cell and the slot.
    for leg, row in zip(network.legs, legs, strict=True):
        for lead in range(row["width"]):
            second = 60 * (network.stops[leg.tail].latest - lead)
            cells[leg.person, *leg.road, second] = row["cell"] + lead, row["slot"] + lead
            prices.fares[row["slot"] + lead] += prices.fare[row["cell"] + lead]
    total = sweep(layout.arrays, prices, traffic, layout.scratch(), layout.slot_scale, np.arange(3), 0.0, GO)
    return network, layout, prices, traffic, cells, total


@pytest.mark.parametrize("seed", range(8))
def test_a_sweep_finds_everybodys_cheapest_day(seed):
    network, layout, prices, _, cells, total = priced(seed)

    def price(person, leg):
        cell, slot = cells[person, *leg[:3]]
        if leg.mode == "ride":
            return prices.fare[cell] + prices.rent[slot] if layout.arrays.has_offer[cell] else np.inf
        earned = prices.fares[slot] - prices.fare[cell] + network.free_seats(person) * prices.rent[slot]
        return -earned * (leg.mode == "drive")

    assert len({(key[1:], slot) for key, (_, slot) in cells.items()}) == len(layout.slot_scale)
    cheapest = (
        min(
            cost + sum(price(number, leg) for leg in legs)
            for cost, legs in lawful_days(network.problem, person)
        )
        for number, person in enumerate(network.problem.commuters)
    )
    assert total == pytest.approx(sum(cheapest))


def test_a_fare_rises_with_its_rider_and_falls_with_each_colleagues_car():
    network, layout, prices, traffic, cells, _ = priced(2)
    made = {
        (leg.person, *leg.road, 60 * (network.stops[leg.tail].latest - lead)): mode
        for leg, mode, lead in zip(network.legs, traffic.mode, traffic.lead, strict=True)
    }
    cars = Counter(key[1:] for key, mode in made.items() if mode == Mode.DRIVE)
    expected, scale = prices.fare.copy(), np.repeat(layout.arrays.legs["scale"], layout.arrays.legs["width"])
    for key, (cell, _) in cells.items():
        excess = (made.get(key) == Mode.RIDE) - (cars[key[1:]] - (made.get(key) == Mode.DRIVE))
        expected[cell] = max(0, expected[cell] + 0.1 * scale[cell] * excess) * layout.arrays.has_offer[cell]
    assert not np.allclose(prices.fare, expected)
    reprice(layout.arrays, prices, traffic, layout.slot_scale, 0.1, 0.0)
    assert np.allclose(prices.fare, expected)
