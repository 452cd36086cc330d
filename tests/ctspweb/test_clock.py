from datetime import date, time
from zoneinfo import ZoneInfo

import pytest

from ctspweb import clock

ZONE = ZoneInfo("America/New_York")
HOUR = 3600


@pytest.mark.parametrize(
    ("day", "wall_hours", "elapsed_hours"),
    [
        (date(2027, 3, 15), 8, 8),
        (date(2027, 3, 14), 8, 7),  # The clocks go forward at 02:00.
        (date(2027, 11, 7), 8, 9),  # And back.
        (date(2027, 3, 13), 30, 29),  # A night shift across the change.
    ],
)
def test_wall_and_elapsed_time_differ_by_the_clock_change(day, wall_hours, elapsed_hours):
    moment = clock.wall_instant(day, wall_hours * HOUR, ZONE)
    assert clock.elapsed(day, moment, ZONE) == elapsed_hours * HOUR
    assert clock.wall(day, clock.instant(day, elapsed_hours * HOUR, ZONE), ZONE) == wall_hours * HOUR


def test_a_skipped_time_moves_forward():
    assert clock.wall_instant(date(2027, 3, 14), int(2.5 * HOUR), ZONE).time() == time(3, 30)


def test_an_earlier_departure_is_on_the_next_day():
    assert clock.working_hours(time(22), time(6)) == (22 * HOUR, 30 * HOUR)


@pytest.mark.parametrize(("day", "shift"), [(date(2027, 3, 14), 3600), (date(2027, 11, 7), -3600)])
def test_the_quick_converter_follows_a_change_of_the_clocks(day, shift):
    wall = clock.elapsed_to_wall(day, ZoneInfo("America/New_York"))
    assert [wall(seconds) for seconds in (-1, 7199, 7200, 90_001)] == [-1, 7199, 7200 + shift, 90_001 + shift]
