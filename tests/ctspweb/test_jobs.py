from datetime import timedelta
from unittest.mock import patch

import pytest
from django.db import DatabaseError, OperationalError, connection, transaction
from django.utils import timezone

from ctspweb import jobs
from ctspweb.organizations import roads
from ctspweb.organizations.models import RoadMap
from ctspweb.organizations.tasks import resume_road_maps
from ctspweb.plans.models import Plan
from tests.cast import MONDAY

pytestmark = [pytest.mark.postgres, pytest.mark.sqlite]


@pytest.fixture
def job(organization):
    return Plan.objects.create(organization=organization, date=MONDAY, time_limit=1)


def resume_after(seconds):
    sent = []
    Plan.objects.update(heartbeat_at=timezone.now() - timedelta(seconds=seconds))
    jobs.resume(Plan.objects.all(), sent.append)
    return sent


def test_a_task_delivered_twice_is_claimed_once(job):
    twin = Plan.objects.get()
    assert jobs.Claim.take(job) is not None
    assert jobs.Claim.take(twin) is None


def test_a_silent_workers_job_is_sent_again_and_its_late_result_refused(job):
    first = jobs.Claim.take(job)
    assert resume_after(5) == []
    assert resume_after(45) == [job.pk]
    second = jobs.Claim.take(Plan.objects.get())
    assert not first.finish(jobs.READY)
    assert second.finish(jobs.READY)


def test_a_lost_message_is_sent_again(job):
    assert resume_after(20) == []
    assert resume_after(26) == [job.pk]


def test_a_job_that_keeps_killing_workers_fails_with_a_reason(job):
    for _ in range(3):
        jobs.Claim.take(Plan.objects.get())
        resume_after(45)
    job.refresh_from_db()
    assert job.status == "failed"
    assert "stopped 3 times" in job.error


def test_an_error_ends_the_job_and_is_not_shown_to_users(job):
    with pytest.raises(KeyError), jobs.Claim.take(job):
        raise KeyError("a secret")
    job.refresh_from_db()
    assert job.status == "failed"
    assert "secret" not in job.error


def test_a_job_outlasts_two_database_outages_and_says_why_it_failed_at_the_third(job):
    for resent in ([job.pk], [job.pk], []):
        with pytest.raises(OperationalError), jobs.Claim.take(Plan.objects.get()):
            raise OperationalError("the connection is lost")
        sent = []
        jobs.resume(Plan.objects.all(), sent.append)
        assert sent == resent
    job.refresh_from_db()
    assert job.status == "failed"
    assert "database failed" in job.error


def test_a_wrong_query_is_no_outage(job):
    with (
        pytest.raises(DatabaseError),
        jobs.Claim.take(job),
        transaction.atomic(),
        connection.cursor() as cursor,
    ):
        cursor.execute("SELECT * FROM nothing_at_all")
    assert Plan.objects.get().status == "failed"


def test_a_worker_that_only_the_database_kept_silent_keeps_its_job(job, monkeypatch):
    claim = jobs.Claim.take(job)
    monkeypatch.setattr("time.sleep", lambda _: Plan.objects.update(heartbeat_at=timezone.now()))
    assert resume_after(300) == []
    assert claim.finish(jobs.READY)


def test_what_follows_a_new_road_map_is_done_again_if_it_was_cut_off(organization, clock):
    road_map = RoadMap.objects.create(organization=organization, name="town", status=jobs.READY)
    roads.unsettle(road_map)
    with patch.object(roads.road_map_ready, "send", side_effect=[OperationalError(), None]) as announce:
        with pytest.raises(OperationalError):
            roads.settle(road_map)
        for _ in range(2):
            clock.now += timedelta(seconds=30)
            resume_road_maps()
    assert announce.call_count == 2
    assert RoadMap.objects.get().is_settled
