import numpy as np

from ctspweb.polylines import PolylineError, decode, encode
from tests.damage import assert_refused_or_read, damaged_bytes, tries


def test_the_example_in_googles_description_of_the_format():
    assert encode([(38.5, -120.2), (40.7, -120.95), (43.252, -126.453)]) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"


def test_points_survive_to_five_decimals():
    points = np.random.default_rng(1).uniform([-90, -180], [90, 180], (200, 2)).round(5).repeat(2, axis=0)
    assert np.allclose(decode(encode(points)), points, atol=1e-9, rtol=0)
    assert decode("") == []


def test_any_text_is_refused_or_gives_points_on_the_globe():
    def read(data):
        assert all(abs(lat) <= 90 and abs(lon) <= 180 for lat, lon in decode(data.decode(errors="replace")))

    lines = (damaged_bytes(b"_p~iF~ps|U_ulLnnqC_mqNvxq`@", draw, [b"~" * 20]) for draw in tries(200))
    assert_refused_or_read(lines, read, PolylineError)
