import json
import logging
import smtplib

import httpx
import pytest
import redis
from django.db import IntegrityError, transaction

from ctspweb.accounts.models import User
from ctspweb.monitoring.logs import LineFormatter, configuration
from ctspweb.monitoring.redaction import scrubbed
from ctspweb.organizations.views import setup
from tests.api_client import api_as
from tests.cast import add_commuter, solved_plan

HOME = "12 Quince Lane"
PRIVATE = ("Quince", "ada@", "203.0.113.9", "2001:db8", "40.0451", "s3cret")


@pytest.fixture
def lines(caplog):
    """What the server would have written so far."""
    caplog.set_level(logging.INFO, "ctspweb")
    caplog.handler.setFormatter(LineFormatter())
    return lambda: [json.loads(line) for line in caplog.text.splitlines()]


def written(logger, message, *arguments, **options):
    record = logging.LogRecord(logger, logging.ERROR, "", 0, message, arguments, options.pop("error", None))
    return LineFormatter(**options).format(record)


def test_a_request_is_logged_by_its_route_and_ids(lines, as_admin, admin, organization):
    page = as_admin.get("/o/campus/", {"q": HOME})
    api_as(admin, organization).get("/api/v1/orgs/campus/commuters/", {"search": HOME})
    for line, route in zip(lines(), ("dashboard", "api:commuter-list"), strict=True):
        assert (line["route"], line["method"], line["status"]) == (route, "GET", 200)
        assert (line["user"], line["organization"]) == (admin.pk, organization.pk)
        assert {"time", "level", "logger", "seconds"} <= set(line)
    assert lines()[0]["request_id"] == page["X-Request-ID"] != lines()[1]["request_id"]
    assert "Quince" not in str(lines())


def test_no_path_is_logged(lines, client, db):
    paths = [
        "/ical/s3cret.ics",
        "/accounts/join/s3cret/",
        "/accounts/password/reset/key/1-s3cret/",
        "/s3cret",
    ]
    for path in paths:
        client.get(path, REMOTE_ADDR="203.0.113.9")
    assert len(lines()) == len(paths)
    assert not [word for word in PRIVATE if word in str(lines())]


def test_a_crash_says_where_and_what_but_quotes_nothing(lines, client, db, monkeypatch):
    monkeypatch.setattr(setup, "redirect", lambda *_: float(HOME))
    client.raise_request_exception = False
    reply = client.get("/")
    crash, request = lines()
    assert crash["request_id"] == request["request_id"] == reply["X-Request-ID"]
    assert (crash["error"], request["status"]) == ("ValueError", 500)
    assert crash["trace"][-2].startswith("ctspweb.organizations.views.setup:")
    assert "Quince" not in str(lines())


def test_a_database_error_does_not_quote_the_row(lines, db):
    User.objects.create(username=HOME)
    with pytest.raises(IntegrityError) as raised, transaction.atomic():
        User.objects.create(username=HOME)
    logging.getLogger("ctspweb").error("Failed: %s", raised.value, exc_info=raised.value)
    assert lines()[0]["message"].startswith("Failed: IntegrityError")
    assert "Quince" not in str(lines())


def test_a_job_logs_its_start_and_end(lines, organization):
    add_commuter(organization, "A")
    plan = solved_plan(organization, time_limit=1)
    started, ended = (line for line in lines() if line.get("job") == "plans.plan")
    assert (started["job_id"], started["status"], ended["status"]) == (plan.pk, "running", "ready")
    assert ended["seconds"] >= 0


@pytest.mark.parametrize(
    ("logger", "message", "arguments", "kept"),
    [
        ("ctspweb.x", "Mail: %s", [smtplib.SMTPRecipientsRefused({"ada@x.org": (550, HOME)})], "Refused"),
        ("ctspweb.x", "Mail: %s", [smtplib.SMTPDataError(554, HOME)], "SMTP 554"),
        ("ctspweb.x", "Mail: %r", [ConnectionRefusedError(111, HOME)], "Connection refused"),
        ("ctspweb.x", "%s", [redis.ConnectionError("No redis://:s3cret@broker/0 here")], "No [hidden] here"),
        ("routing.x", "Failed: %s", [httpx.ConnectError("GET /table/-83.0012,40.0451")], "ConnectError"),
        ("ctspweb.x", "%s", [Exception('{"error": "invalid_client", "sent": "s3cret"}')], "invalid_client"),
        ("ctspweb.x", "%s at %s", ["ada@example.org", (40.0451, -83.0012)], "at"),
        ("ctspweb.x", "From %s and %s", ["203.0.113.9", "2001:db8::7"], "From [hidden] and [hidden]"),
        ("ctspweb.x", "Sent %s, %s", ["Bearer s3cret", "ctsp_" + "s3cret" * 7], "Sent"),
        ("httpx", 'HTTP Request: %s %s "%d"', ["GET", f"https://x.org/?q={HOME}", 200], "HTTP Request"),
        ("django.request", "%s: %s", ["Internal Server Error", "/ical/s3cret.ics"], "[hidden]"),
        ("gunicorn.error", "Error handling request GET /ical/s3cret.ics", [], "Error handling request"),
        ("gunicorn.error", f"Invalid request from ip=203.0.113.9: Invalid line: 'GET {HOME}'", [], "Invalid"),
        ("gunicorn.error", "Worker (pid:%s) was sent %s!", [41, "SIGKILL"], "(pid:41) was sent SIGKILL"),
        ("celery.app.trace", "Task %(name)s: %(args)s", [{"name": "a.solve", "args": HOME}], "Task a.solve"),
    ],
)
def test_what_errors_and_libraries_quote_is_left_out(logger, message, arguments, kept):
    line = json.loads(written(logger, message, *arguments))
    assert kept in line["message"]
    assert not [word for word in PRIVATE if word in str(line)]


def test_what_an_operator_needs_is_not_taken_for_a_secret():
    text = "ctspweb.webhooks.tasks.forget_old_deliveries[0b1e8a52-7c1d-4f0e-9a57-3d2c1b0a9f8e] at 08:15:00"
    assert scrubbed(text) == text


def test_libraries_stay_quiet_at_any_level():
    assert configuration("DEBUG", plain=False, debug=False)["root"]["level"] == logging.WARNING


def test_a_terminal_gets_words_and_a_developer_the_whole_error():
    error = (ValueError, ValueError(HOME), None)
    assert written("ctspweb", "Oh", error=error, plain=True).endswith(" ERROR ctspweb: Oh error=ValueError")
    assert HOME in written("ctspweb", "Oh", error=error, debug=True)
