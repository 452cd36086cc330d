"""Two ways to count seconds from the local midnight that starts a service day.

People, patterns and trips use *wall* seconds: 08:00 is 28,800 on every day. Problems and plans use
*elapsed* seconds, so that a ride across a daylight-saving change keeps its true length.
"""

from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

DAY = 86_400
_QUARTER_HOUR = 900


def _midnight(day: date, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, time(), zone).astimezone(UTC)


def wall_instant(day: date, wall_seconds: int, zone: ZoneInfo) -> datetime:
    """A time that the clocks skip moves forward; one that they repeat means its first occurrence."""
    local = datetime.combine(day, time(), zone) + timedelta(seconds=wall_seconds)
    return local.astimezone(UTC).astimezone(zone)


def instant(day: date, elapsed_seconds: int, zone: ZoneInfo) -> datetime:
    return (_midnight(day, zone) + timedelta(seconds=elapsed_seconds)).astimezone(zone)


def elapsed(day: date, moment: datetime, zone: ZoneInfo) -> int:
    return int((moment.astimezone(UTC) - _midnight(day, zone)).total_seconds())


def wall_to_elapsed(day: date, zone: ZoneInfo) -> Callable[[int], int]:
    """A converter for one day. It remembers, since a campus has many people but few distinct hours."""
    return cache(lambda wall_seconds: elapsed(day, wall_instant(day, wall_seconds, zone), zone))


def wall(day: date, moment: datetime, zone: ZoneInfo) -> int:
    return int((moment.astimezone(zone) - datetime.combine(day, time(), zone)).total_seconds())


def elapsed_to_wall(day: date, zone: ZoneInfo) -> Callable[[int], int]:
    """A converter for one day. Clocks change on a quarter of an hour, so it looks each one up only once."""
    ahead = cache(lambda start: wall(day, instant(day, start, zone), zone) - start)
    return lambda seconds: seconds + ahead(seconds - seconds % _QUARTER_HOUR)


def working_hours(arrive: time, depart: time) -> tuple[int, int]:
    """Wall seconds. A departure earlier than the arrival is on the next day."""
    start, end = (moment.hour * 3600 + moment.minute * 60 + moment.second for moment in (arrive, depart))
    return start, end + DAY * (end < start)


def time_of_day(wall_seconds: int) -> time:
    minutes, seconds = divmod(wall_seconds % DAY, 60)
    return time(*divmod(minutes, 60), seconds)
