import pytest

from routing import load_car_parks
from tests.routing.maps import Map, at


def square(east, side):
    return (east, 0), (east + side, 0), (east + side, side), (east, side), (east, 0)


def test_public_lots_come_with_park_and_ride_first_and_then_by_size(tmp_path):
    town = Map(tmp_path)
    town.node((0, 900), amenity="parking", name="Station", park_ride="train", access="customers")
    town.node((0, 800), amenity="parking", name="Garage", capacity="500", park_ride="no")
    town.way(*square(0, 60), amenity="parking")
    rim = town.way(*square(200, 30))
    town.relation(
        [("way", rim, "outer")], type="multipolygon", amenity="parking", name="Islands", capacity="?"
    )
    for north, tags in enumerate(
        ({"access": "private"}, {"access": "customers"}, {"parking": "street_side"})
    ):
        town.node((0, 500 + north), amenity="parking", **tags)
    town.node((0, 600), amenity="bicycle_parking")

    found = load_car_parks(town.write(), tmp_path)
    assert [(each.name, each.is_park_and_ride, each.spaces) for each in found] == [
        ("Station", True, 0),
        ("Garage", False, 500),
        ("", False, 120),
        ("Islands", False, 30),
    ]
    assert found[2].point == pytest.approx(at(30, 30), abs=1e-6)
    assert load_car_parks(town.write(), tmp_path) == found


def test_a_map_may_have_none(tmp_path):
    town = Map(tmp_path)
    town.road((0, 0), (100, 0))
    assert load_car_parks(town.write(), tmp_path) == []
