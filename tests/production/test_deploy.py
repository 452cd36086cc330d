"""The compose file's services, as plain processes."""

import json
import shutil
import socket

import httpx
import pytest

from tests.metrics import samples
from tests.server import wait_for
from tests.stack import BACKGROUND, BASE_URL

pytestmark = pytest.mark.processes

ORG = "/api/v1/orgs/deployed"
_FILL = """
from ctspweb.api.tokens import issue_token
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization
from ctspweb.plans.tasks import solve_plan
from tests.cast import add_commuter, add_user

solve_plan.delay("12 Quince Lane")  # It fails, with an error that quotes its argument.
organization = Organization.objects.create(name="Deployed", slug="deployed")
with within(organization):
    for name in "AB":
        add_commuter(organization, name, address="12 Quince Lane", km_north=5)
    print(issue_token(add_user(organization, "deployer", "admin"), organization, "Test")[1])
"""


def scrape(stack):
    """As Prometheus would: not through the proxy, and on a new connection."""
    headers = {"Authorization": f"Bearer {stack.dotenv['CTSP_METRICS_TOKEN']}"}
    return samples(
        httpx.get(f"{stack.url}/metrics", headers=headers, trust_env=False).raise_for_status().text
    )


def logged(stack, name):
    return [json.loads(line) for line in stack.log(name).splitlines() if line.startswith("{")]


def test_the_checks_pass(stack):
    assert "no issues (0 silenced)" in stack.ctsp("check", "--deploy", "--fail-level", "WARNING")
    wait_for(stack.healthy)
    for name in ("web", "postgres", *BACKGROUND, *(["valkey"] if shutil.which("redis-cli") else [])):
        assert stack.passes_health_check(name), name


def test_plain_http_is_sent_to_https_which_is_remembered(stack):
    plain = stack.http.get("/accounts/login/", headers={"X-Forwarded-Proto": "http"})
    assert (plain.status_code, plain.headers["Location"]) == (301, f"{BASE_URL}/accounts/login/")
    secure = stack.http.get("/accounts/login/")
    assert secure.headers["Strict-Transport-Security"].startswith("max-age=31536000")
    assert "Secure" in secure.headers["Set-Cookie"]


def test_a_plan_passes_between_processes_and_leaves_nothing_private_in_their_logs(stack):
    token = stack.python(_FILL).split()[-1]
    admin = {"Authorization": f"Bearer {token}", "X-Forwarded-For": "203.0.113.9"}
    asked = stack.http.post(f"{ORG}/plans/", json={"date": "2036-03-03", "time_limit": 1}, headers=admin)
    plan = f"{ORG}/plans/{asked.raise_for_status().json()['id']}/"
    wait_for(lambda: stack.http.get(plan, headers=admin).json()["finished_at"])
    # The worker stored the driving times, and the web server reads them.
    problem = stack.http.get(f"{plan}problem/", headers=admin).raise_for_status().json()
    assert len(problem["commuters"]) == 2
    assert not list(stack.folder.glob("*/files")) + list(stack.folder.glob("*/secret-key"))

    def trail():
        lines = logged(stack, "worker-long")
        return [line["message"] for line in lines if line.get("request_id") == asked.headers["X-Request-ID"]]

    wait_for(lambda: "Task ended" in trail())
    assert {"Job running", "Job ready"} <= set(trail())
    assert any(line.get("error") == "ValueError" for line in logged(stack, "worker-long"))

    stack.http.get("/ical/s3cret.ics?q=Quince", headers=admin)
    with socket.create_connection(("127.0.0.1", stack.ports["8000"])) as damaged:
        damaged.sendall(b"GET /ical/s3cret.ics\r\n\r\n")
        assert b" 400 " in damaged.recv(100)
    assert any(line["logger"] == "gunicorn.error" for line in logged(stack, "web"))
    secrets = [value for name, value in stack.dotenv.items() if name.endswith(("KEY", "PASSWORD", "TOKEN"))]
    private = [token, *secrets, "s3cret", "Quince", "@example.org", "203.0.113.9", "40.045"]
    for name in ("web", "postgres", *BACKGROUND):
        assert not [word for word in private if word in stack.log(name)], name


def test_metrics_cover_every_process(stack):
    key = ("ctsp_http_requests_total", "GET", "none", "404")
    before = scrape(stack).get(key, 0)
    for _ in range(20):
        stack.http.get("/nowhere/", headers={"Connection": "close"})
    assert [scrape(stack)[key] - before for _ in range(4)] == [20] * 4
    found = scrape(stack)
    assert found["ctsp_schedulers",] >= 1
    for queue in ("long", "quick", "repairs", "mail"):
        assert found["ctsp_workers", queue] >= 1
        assert ("ctsp_queue_length", queue) in found
