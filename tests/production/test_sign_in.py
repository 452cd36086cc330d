import pytest

pytestmark = pytest.mark.processes


def test_wrong_passwords_stay_counted_when_the_broker_and_the_web_server_restart(stack):
    def guess(times):
        asked = {"username": "guessed", "password": "wrong"}
        return [stack.http.post("/api/v1/sign-in/", json=asked).status_code for _ in range(times)]

    assert guess(3) == [401] * 3
    for name in ("valkey", "web"):
        stack.kill(name)
    stack.start("valkey")
    stack.start("web")
    assert guess(3) == [401, 401, 429]
