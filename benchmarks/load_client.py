"""Sends requests on a fixed timetable, whether or not the earlier ones have been answered."""

import http.client
import json
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

_MOST_OPEN_REQUESTS = 200
_PATIENCE_SECONDS = 30


@dataclass(frozen=True)
class Call:
    path: str
    headers: Mapping[str, str]
    method: str = "GET"
    body: object = None


@dataclass(frozen=True)
class Answer:
    """`seconds` count from when the request was due, so a late start counts too. Status 0 is no answer."""

    status: int
    seconds: float
    body: bytes = b""

    def json(self) -> Any:
        if not 200 <= self.status < 300:
            raise SystemExit(f"The server answered {self.status}: {self.body[:300]!r}")
        return json.loads(self.body)


@dataclass(frozen=True)
class Stream:
    name: str
    a_second: float
    calls: Iterator[Call]


def send(port: int, call: Call, due: float | None = None) -> Answer:
    """On a new connection, with the header that the reverse proxy would add."""
    due = due or time.perf_counter()
    if time.perf_counter() - due > _PATIENCE_SECONDS:
        return Answer(0, math.inf)
    headers = {"X-Forwarded-Proto": "https", "Content-Type": "application/json", "Connection": "close"}
    body = None if call.body is None else json.dumps(call.body)
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=_PATIENCE_SECONDS)
    try:
        connection.request(call.method, call.path, body, {**headers, **call.headers})
        reply = connection.getresponse()
        content = reply.read()
    except (OSError, http.client.HTTPException):
        return Answer(0, math.inf)
    finally:
        connection.close()
    return Answer(reply.status, time.perf_counter() - due, content)


def send_at_once(port: int, calls: Sequence[Call]) -> list[Answer]:
    due = time.perf_counter()
    with ThreadPoolExecutor(len(calls)) as threads:
        return list(threads.map(lambda call: send(port, call, due), calls))


def send_steadily(
    port: int, streams: Sequence[Stream], seconds: float, is_over: Callable[[], bool] = lambda: False
) -> list[list[Answer]]:
    """Each stream's answers. It ends after `seconds`, or sooner once `is_over`."""
    timetable = sorted(
        ((number + 0.5) / stream.a_second, index)
        for index, stream in enumerate(streams)
        for number in range(round(seconds * stream.a_second))
    )
    sent, start = [], time.perf_counter()
    with ThreadPoolExecutor(_MOST_OPEN_REQUESTS) as threads:
        for offset, index in timetable:
            if is_over():
                break
            time.sleep(max(0.0, start + offset - time.perf_counter()))
            sent.append((index, threads.submit(send, port, next(streams[index].calls), start + offset)))
    return [[answer.result() for whose, answer in sent if whose == index] for index in range(len(streams))]


def percentile_ms(answers: Sequence[Answer], percent: int) -> float:
    ranked = sorted(answer.seconds for answer in answers)
    return 1000 * ranked[math.ceil(len(ranked) * percent / 100) - 1]
