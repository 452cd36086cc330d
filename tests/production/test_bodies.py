"""Bodies as the real web server hands them on."""

import http.client
import json

import pytest

pytestmark = pytest.mark.processes


def sign_in(stack, body, **headers):
    """With a client that reads no answer until it has sent everything."""
    connection = http.client.HTTPConnection("127.0.0.1", stack.ports["8000"], timeout=30)
    headers |= {"Content-Type": "application/json", "X-Forwarded-Proto": "https"}
    try:
        connection.request("POST", "/api/v1/sign-in/", body, headers)
        answer = connection.getresponse()
        return answer.status, [(fault["field"], fault["code"]) for fault in json.load(answer)["errors"]]
    finally:
        connection.close()


def test_bodies_with_a_length_and_in_chunks(stack):
    too_large = 413, [(None, "too_large")]
    assert sign_in(stack, b" " * 20_000_000) == too_large
    assert sign_in(stack, iter([b" " * 1_000_000] * 20)) == too_large
    assert sign_in(stack, iter([b'{"password":', b' "x"}'])) == (400, [("username", "required")])
    damaged = sign_in(stack, b"xyz\r\n", **{"Transfer-Encoding": "chunked"})
    assert damaged == (400, [(None, "bad_request")])
