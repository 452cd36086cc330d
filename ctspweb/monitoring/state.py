"""The metrics of the whole install. They are read from the database and the broker at each scrape."""

import logging
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.apps import apps
from django.db.models import Avg, Count, F, Max, Min, QuerySet
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily as Gauge

from ctspweb import jobs
from ctspweb.accounts.models import Letter
from ctspweb.celery import app
from ctspweb.monitoring import pulse
from ctspweb.plans.models import SOLVED, Plan
from ctspweb.service.models import Message, PendingRepair
from ctspweb.serving.children import QUEUE_THREADS
from ctspweb.webhooks.models import Delivery

_log = logging.getLogger(__name__)


def read_state() -> Iterator[Gauge]:
    """What is down leaves its metrics out, and says so in `ctsp_up`."""
    up = Gauge("ctsp_up", "Whether the part answered.", labels=["part"])
    for part, readers in {"database": (_jobs, _waiting, _plan_times), "broker": (_queues,)}.items():
        try:
            gauges = [gauge for read in readers for gauge in read()]
        except Exception as error:  # Each driver has errors of its own.
            _log.warning("The %s's metrics cannot be read: %s", part, error)
            gauges = []
        up.add_metric([part], bool(gauges))
        yield from gauges
    yield up


def _count_and_age(rows: QuerySet[Any], since: str) -> tuple[int, float]:
    found = rows.aggregate(count=Count("pk"), oldest=Min(since))
    return found["count"], (timezone.now() - found["oldest"]).total_seconds() if found["count"] else 0


def _jobs() -> list[Gauge]:
    counts = Gauge("ctsp_jobs", "Stored jobs.", labels=["kind", "status"])
    ages = Gauge("ctsp_oldest_queued_job_seconds", "Age of the oldest queued job.", labels=["kind"])
    for model in apps.get_models():
        if issubclass(model, jobs.Job):
            kind = model._meta.label_lower
            rows: QuerySet[Any] = model._base_manager.order_by()
            found = dict(rows.values_list("status").annotate(Count("pk")))
            for status, count in ({jobs.QUEUED: 0, jobs.RUNNING: 0, jobs.FAILED: 0} | found).items():
                counts.add_metric([kind, status], count)
            ages.add_metric([kind], _count_and_age(rows.filter(status=jobs.QUEUED), "created_at")[1])
    return [counts, ages]


def _waiting() -> list[Gauge]:
    counts = Gauge("ctsp_waiting", "Mail, repairs and webhook calls not yet done.", labels=["kind"])
    ages = Gauge("ctsp_oldest_waiting_seconds", "Age of the oldest of them.", labels=["kind"])
    unsent = [Message.Status.WAITING, Message.Status.SENDING]
    for kind, (count, age) in {
        "mail": _count_and_age(Message._base_manager.filter(status__in=unsent), "created_at"),
        "account_mail": _count_and_age(Letter.objects.all(), "created_at"),
        "repair": _count_and_age(PendingRepair._base_manager.all(), "since"),
        "webhook": _count_and_age(Delivery._base_manager.exclude(next_attempt_at=None), "created_at"),
    }.items():
        counts.add_metric([kind], count)
        ages.add_metric([kind], age)
    return [counts, ages]


def _plan_times() -> list[Gauge]:
    seconds = Gauge("ctsp_plan_seconds", "Run time of the last day's plans.", labels=["kind", "statistic"])
    since, took = timezone.now() - timedelta(days=1), F("finished_at") - F("started_at")
    solved = Plan._base_manager.filter(status__in=SOLVED, parent=None, started_at__gt=since).order_by()
    times = solved.exclude(finished_at=None).values_list("kind").annotate(mean=Avg(took), most=Max(took))
    for kind, mean, most in times:
        seconds.add_metric([kind, "mean"], mean.total_seconds())
        seconds.add_metric([kind, "max"], most.total_seconds())
    return [seconds]


def _queues() -> list[Gauge]:
    lengths = Gauge("ctsp_queue_length", "Tasks that no worker has taken yet.", labels=["queue"])
    workers = Gauge("ctsp_workers", "Living worker processes.", labels=["queue"])
    living = pulse.living()
    with app.connection_for_write(connect_timeout=2) as broker:
        broker.ensure_connection(max_retries=0)
        for queue in QUEUE_THREADS:
            lengths.add_metric([queue], broker.default_channel.queue_declare(queue).message_count)
            workers.add_metric([queue], living[queue])
    return [lengths, workers, Gauge("ctsp_schedulers", "Living schedulers.", value=living[pulse.SCHEDULER])]
