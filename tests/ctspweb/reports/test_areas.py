import numpy as np

from ctspweb.reports.areas import count_by_area
from routing import Point


def test_no_square_shows_fewer_than_five():
    random = np.random.default_rng(1)
    for size in (0, 4, 40, 2000):
        homes = [Point(*each) for each in random.normal((40, -83), 0.05, (size, 2)).tolist()]
        areas = count_by_area(homes)
        for south, west, north, east, count in areas.squares:
            assert 5 <= count == sum(south <= lat < north and west <= lon < east for lat, lon in homes)
        assert areas.elsewhere + sum(square[-1] for square in areas.squares) == size


def test_a_dense_town_has_small_squares_and_a_lone_farm_has_none():
    areas = count_by_area([Point(40.001, -83.001)] * 9 + [Point(40.3, -83.3)])
    assert (areas.side_metres, len(areas.squares), areas.elsewhere) == (1000, 1, 1)
