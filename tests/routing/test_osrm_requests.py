"""How the router asks, and what it does when the server misbehaves."""

import base64
import json
import logging
import time
import traceback
from datetime import date
from itertools import pairwise
from types import SimpleNamespace
from urllib.parse import parse_qsl

import numpy as np
import pytest

from routing import OsrmRouter, Point, RoutingServerError
from routing._osrm import _server
from routing._osrm._tables import Limits
from tests.damage import assert_refused_or_read, damaged_json, tries
from tests.local_server import Request
from tests.osrm_stand_in import Street, stand_in

HOMES = [Point(round(47.0123 + step / 5000, 6), 9.0) for step in range(300)]
SPOT = {"location": [9, 47.0123]}
GOOD = {"code": "Ok", "durations": [[1.2]], "distances": [[7.6]], "sources": [SPOT], "destinations": [SPOT]}


@pytest.fixture
def osrm():
    with stand_in(Street(9, 47, 47.1)) as osrm:
        yield osrm


@pytest.fixture
def clock(monkeypatch):
    """Pauses take no time, and are noted."""
    clock = SimpleNamespace(now=0, pauses=[])
    monkeypatch.setattr(
        _server, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=clock.pauses.append)
    )
    return clock


def one_leg(router):
    return [int(figures[0, 0]) for figures in router.table(HOMES[:1], HOMES[1:2])]


def silence():
    time.sleep(0.3)
    yield b""


def trickle():
    yield b"HTTP/1.0 200 OK\r\n\r\n"
    for _ in range(30):
        time.sleep(0.01)
        yield b" "


def cut_short():
    yield b'HTTP/1.0 200 OK\r\nContent-Length: 900\r\n\r\n{"code":'


@pytest.mark.parametrize(
    ("limits", "table", "block"),
    [
        ((100, 200), (2200, 2200), (100, 100)),
        ((100, 200), (1, 2200), (1, 199)),
        ((100, 200), (2200, 1), (199, 1)),
        ((100, 200), (30, 40), (30, 40)),
        ((10, 200), (2, 2200), (2, 50)),
        ((5000, 1000), (2200, 2200), (500, 500)),
    ],
)
def test_the_shape_of_a_block(limits, table, block):
    assert Limits(*limits).block(*table) == block


def test_a_new_home_takes_few_requests_and_a_refusal_is_remembered(osrm):
    OsrmRouter(osrm.url).table(HOMES[:1], HOMES)
    assert len(osrm.requests) == 2
    osrm.table_size = 10
    for requests in (1 + 4, 4):
        osrm.requests.clear()
        OsrmRouter(osrm.url).table(HOMES[:20])
        assert len(osrm.requests) == requests


@pytest.mark.parametrize("refusal", [None, (414,), (431,)])
def test_a_url_that_is_too_long_is_shortened(osrm, refusal):
    osrm.url_bytes, osrm.mishaps = 8000, [refusal]
    metres = OsrmRouter(osrm.url, table_size=1000).table(HOMES[:1], HOMES).metres
    assert metres[0] == pytest.approx(22.24 * np.arange(300), abs=1)
    assert len(osrm.requests) == 1 + 2


def test_legs_are_drawn_many_to_a_request_within_the_servers_limit(osrm):
    pairs = list(pairwise(HOMES[:151]))[::-1]
    for osrm.route_size, most in ((500, 2), (30, 10)):
        osrm.requests.clear()
        paths = OsrmRouter(osrm.url).paths(pairs)
        assert np.array([path[[0, -1]] for path in paths]) == pytest.approx(np.array(pairs))
        assert sum("/route/" in request.path for request in osrm.requests) <= most


@pytest.mark.parametrize(
    ("seconds", "metres", "wanted"), [(1.2, 7.6, [2, 8]), (-0.1, -1.3, [0, 0]), (5, None, [-1, -1])]
)
def test_figures_are_whole_and_never_negative(osrm, seconds, metres, wanted):
    osrm.outage = 200, GOOD | {"durations": [[seconds]], "distances": [[metres]]}
    assert one_leg(OsrmRouter(osrm.url)) == wanted


def test_a_passing_fault_is_retried_after_ever_longer_pauses(osrm, clock):
    osrm.mishaps = [
        (503,),
        cut_short,
        (200, b"<html>"),
        (429, b"", {"Retry-After": "8"}),
        (429, b"", {"Retry-After": "999"}),
    ]
    assert one_leg(OsrmRouter(osrm.url, attempts=6)) == [3, 22]
    assert clock.pauses == [0.25, 0.75, 2.25, 8, 10]


DAMAGED = [
    b"",
    b"\xff\xfe\x00",
    b"[" * 100_000,
    [],
    {"code": "Ok"},
    {"code": ["at 47.0123"]},
    GOOD | {"durations": [[1, 2]], "distances": [[1, 2]]},
    GOOD | {"durations": [["at 47.0123"]]},
    GOOD | {"durations": [[1e300]]},
    GOOD | {"distances": None},
    GOOD | {"sources": []},
    GOOD | {"sources": [{"location": [9, 470]}]},
]


def test_what_lasts_ends_in_an_error_that_holds_no_home_or_password(osrm, clock, caplog):
    caplog.set_level(logging.DEBUG)
    url = osrm.url.replace("//", "//ctsp:hunter2@") + "/car/?key=hunter2"
    for outage, attempts, words in [
        ((500, b"at 47.0123"), 2, "status 500"),
        (silence, 2, "did not answer within 0.1 s"),
        (trickle, 2, "did not answer within 0.1 s"),
        (cut_short, 2, "broke off"),
        *(((200, body), 2, "damaged") for body in DAMAGED),
        (
            (400, {"code": "InvalidQuery", "message": "near 47.0123"}),
            1,
            r"refused a request \(InvalidQuery\)",
        ),
        ((400, {"code": "TooBig"}), 1, "TooBig"),
        ((401,), 1, "status 401"),
        ((302, b"", {"Location": f"{osrm.url}/moved"}), 1, "status 302"),
    ]:
        osrm.outage, clock.now = outage, clock.now + 60
        osrm.requests.clear()
        with pytest.raises(RoutingServerError, match=words) as caught:
            one_leg(OsrmRouter(url, attempts=2, timeout=0.1 if "within" in words else 10))
        assert "within" in words or len(osrm.requests) == attempts
        told = "".join(traceback.format_exception(caught.value, limit=0)) + caplog.text
        assert "47.0123" not in told
        assert "hunter2" not in told
    request = osrm.requests[0]
    assert (request.path.split("/")[1:3], request.query["key"]) == (["car", "table"], "hunter2")
    assert base64.b64decode(request.headers["Authorization"].split()[1]) == b"ctsp:hunter2"


def test_a_route_whose_legs_do_not_add_up_is_damaged(osrm, clock):
    route = {"geometry": {"coordinates": [[9, 47]] * 2}, "legs": [{"annotation": {"duration": [1, 1]}}]}
    osrm.mishaps = [None, (200, {"code": "Ok", "routes": [route]})]
    with pytest.raises(RoutingServerError, match="damaged"):
        OsrmRouter(osrm.url, attempts=1).paths([(HOMES[0], HOMES[1])])


def test_a_reply_with_seeded_damage_is_read_soundly_or_refused(osrm, clock, monkeypatch):
    def ask(draw):
        def damaged_get(path, query):
            status, reply = osrm(Request("GET", f"/{path}", dict(parse_qsl(query)), None, b""))
            return status, json.dumps(damaged_json(reply, draw) if draw.random() < 0.2 else reply).encode()

        router, clock.now = OsrmRouter(osrm.url, attempts=1), clock.now + 60
        monkeypatch.setattr(router._server._connections, "get", damaged_get)
        points = [HOMES[0], Point(47.05, 9.005)]
        assert np.min(router.table(points)) >= -1
        assert len(router.check(points)) == 2
        assert router.paths([tuple(points)])[0].shape[1] == 2
        assert router.fingerprint
        router.data_version.encode()

    assert_refused_or_read(tries(150), ask, RoutingServerError)


def test_a_server_that_has_failed_is_left_alone_for_a_while(osrm, clock):
    osrm.outage = (503,)
    for _ in range(3):
        with pytest.raises(RoutingServerError, match="status 503"):
            OsrmRouter(osrm.url).table(HOMES)
    assert len(osrm.requests) == 4
    osrm.outage, clock.now = None, 16
    assert one_leg(OsrmRouter(osrm.url)) == [3, 22]


def test_a_server_that_has_stopped_cannot_be_reached(clock):
    with stand_in() as osrm:
        router = OsrmRouter(osrm.url)
    with pytest.raises(RoutingServerError, match="cannot be reached"):
        router.check(HOMES)


def test_the_fingerprint_follows_the_data(osrm):
    def fingerprint(day):
        router = OsrmRouter(osrm.url)
        router._day = date(2030, 1, day)
        return router.fingerprint

    seen = [fingerprint(1)]
    assert fingerprint(2) == seen[0]
    osrm.version = "second"
    seen.append(fingerprint(1))
    osrm.streets = [Street(9, 47, 47.2)]
    seen.append(fingerprint(1))
    osrm.version = ""
    assert len({*seen, fingerprint(1), fingerprint(1), fingerprint(2)}) == 5


@pytest.mark.parametrize(
    "url", ["", "osrm:5000", "ftp://me:hunter2@osrm", "http://", "http://me:hunter2@osrm:x"]
)
def test_a_wrong_address_is_refused_and_not_repeated(url):
    with pytest.raises(ValueError, match=r"^expected an address such as http://127.0.0.1:5000$"):
        OsrmRouter(url)
