from datetime import timedelta

import pytest
from django.utils import timezone

from ctspweb.plans.models import Plan
from ctspweb.service.models import Message, PendingRepair
from tests.cast import MONDAY
from tests.metrics import samples


@pytest.fixture
def scrape(client, settings, db):
    settings.METRICS_TOKEN = "right"
    return lambda: samples(client.get("/metrics", headers={"Authorization": "Bearer right"}).text)


@pytest.mark.parametrize(
    ("token", "sent", "status"),
    [("", "Bearer ", 404), ("right", "", 401), ("right", "Bearer wrong", 401), ("right", "Bearer é", 401)],
)
def test_they_are_off_or_need_the_token(client, settings, token, sent, status):
    settings.METRICS_TOKEN = token
    assert client.get("/metrics", headers={"Authorization": sent}).status_code == status


def test_requests_are_counted_under_labels_that_no_client_chooses(scrape, client):
    before = scrape()
    client.get("/ical/s3cret.ics")
    client.generic("S3CRET", "/s3cret/")
    after = scrape()
    for key in (
        ("ctsp_http_requests_total", "GET", "itinerary_feed", "404"),
        ("ctsp_http_requests_total", "other", "none", "404"),
        ("ctsp_http_request_seconds_count", "itinerary_feed"),
    ):
        assert after[key] - before.get(key, 0) == 1
    assert "s3cret" not in str(after).lower()


def test_jobs_and_waiting_work_are_read_from_the_database(scrape, organization):
    now, ours = timezone.now(), {"organization": organization, "date": MONDAY}
    hour_ago = now - timedelta(hours=1)
    Plan.objects.create(**ours, time_limit=1, created_at=hour_ago)
    for seconds in (10, 30):
        started = now - timedelta(seconds=seconds)
        Plan.objects.create(**ours, time_limit=1, status="ready", started_at=started, finished_at=now)
    PendingRepair.objects.create(**ours, since=hour_ago)
    for status in ("waiting", "sent"):
        Message.objects.create(**ours, status=status)
    found = scrape()
    assert [found["ctsp_jobs", "plans.plan", status] for status in ("queued", "ready", "failed")] == [1, 2, 0]
    assert [found["ctsp_plan_seconds", "carpool", each] for each in ("mean", "max")] == [20, 30]
    assert [found["ctsp_waiting", kind] for kind in ("mail", "repair", "webhook")] == [1, 1, 0]
    assert found["ctsp_oldest_queued_job_seconds", "plans.plan"] >= 3600
    assert found["ctsp_oldest_waiting_seconds", "repair"] >= 3600
    # These tests have no broker.
    assert (found["ctsp_up", "database"], found["ctsp_up", "broker"]) == (1, 0)
