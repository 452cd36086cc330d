import pytest

from ctspweb.cli.solving import figures
from ctspweb.studies.variables import VARIABLES
from solvers import counted


def test_one_of_a_thing_is_singular():
    assert [counted(count, "seat") for count in (0, 1, 1200)] == ["0 seats", "1 seat", "1,200 seats"]
    assert [counted(count, "person", "people") for count in (1, 2)] == ["1 person", "2 people"]
    assert figures({"unserved": 1, "vehicles": 1, "metres": 2}) == "1 unserved, 1 vehicle, 2 metres"


@pytest.mark.parametrize(
    ("name", "one", "two"),
    [
        ("seats", "1 seat", "2 seats"),
        ("flexibility_minutes", "1 minute either way", "2 minutes either way"),
        ("walk_minutes", "walks of 1 minute", "walks of 2 minutes"),
    ],
)
def test_a_studys_values_are_worded_by_their_number(name, one, two):
    assert [VARIABLES[name].worded(value) for value in (1, 2)] == [one, two]
