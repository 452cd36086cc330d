from datetime import timedelta

import pytest
from django.utils import timezone

from ctspweb import jobs
from ctspweb.plans.models import Plan
from tests.cast import MONDAY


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
