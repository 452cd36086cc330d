import json
from datetime import timedelta

import pytest
import standardwebhooks
from django.urls import reverse
from django.utils import timezone

from ctspweb.commuters.services import skip_day
from ctspweb.organizations.todo import todo_list
from ctspweb.service.publishing import publish_plan, published_plan
from ctspweb.webhooks import services
from ctspweb.webhooks.models import Delivery, Event, Webhook
from ctspweb.webhooks.sending import RETRY_SECONDS
from ctspweb.webhooks.tasks import send_due_webhooks
from tests.api_client import ORG, api_as, faults
from tests.cast import MONDAY, add_commuter, solved_plan
from tests.local_server import local_server, loopback


@pytest.fixture(autouse=True)
def receiver(monkeypatch, settings):
    """Gives its `answers` in turn, then 204. Every name leads to this machine."""
    settings.OUTBOUND_ALLOWED_NETWORKS = ["127.0.0.1"]
    monkeypatch.setattr("ctspweb.outbound.resolve", loopback)
    with local_server(lambda _: server.answers.pop(0) if server.answers else (204,)) as server:
        server.answers = []
        yield server


@pytest.fixture
def webhook(organization, receiver):
    return services.save_webhook(
        Webhook(organization=organization), name="App", url=receiver.url, events=Event.values
    )


@pytest.fixture
def after(monkeypatch):
    """Lets seconds pass, then runs the periodic task."""
    real_now, passed = timezone.now, [0]
    monkeypatch.setattr("django.utils.timezone.now", lambda: real_now() + timedelta(seconds=passed[0]))

    def wait(seconds):
        passed[0] += seconds
        send_due_webhooks()

    return wait


def verified(request, secret):
    """By the specification's own library."""
    return standardwebhooks.Webhook(secret).verify(request.body, dict(request.headers))


def test_publishing_and_a_repair_are_announced(
    organization, webhook, receiver, django_capture_on_commit_callbacks
):
    only_plans = Webhook(
        organization=organization, name="Plans", url=receiver.url + "/plans", events=["plan.published"]
    )
    services.save_webhook(only_plans)
    driver = add_commuter(organization, "D1", role="driver", address="5 Driver Drive")
    rider = add_commuter(organization, "R1", km_north=4, role="rider")
    with django_capture_on_commit_callbacks(execute=True):
        first = publish_plan(solved_plan(organization))
    with django_capture_on_commit_callbacks(execute=True):
        skip_day(rider, MONDAY)

    messages = [verified(request, webhook.secret) for request in receiver.requests if request.path == "/"]
    day, second = {"organization": "campus", "date": str(MONDAY)}, published_plan(MONDAY)
    assert [(message["type"], message["data"]) for message in messages] == [
        ("plan.published", day | {"plan": first.pk, "kind": "carpool", "revision": 1, "previous_plan": None}),
        ("itinerary.changed", day | {"plan": first.pk, "commuter_ids": [driver.pk, rider.pk]}),
        (
            "plan.published",
            day | {"plan": second.pk, "kind": "carpool", "revision": 2, "previous_plan": first.pk},
        ),
        ("itinerary.changed", day | {"plan": second.pk, "commuter_ids": [driver.pk, rider.pk]}),
    ]
    others = [json.loads(request.body)["type"] for request in receiver.requests if request.path == "/plans"]
    assert others == ["plan.published"] * 2


def test_a_message_is_retried_with_back_off_under_one_id(webhook, receiver, after):
    receiver.answers = [(500,), (302, b"", {"Location": "/moved"}), (429, b"", {"Retry-After": "7200"})]
    services.ping(webhook)  # Its task is lost, as when the broker is down.
    counts = []
    for seconds in (0, 0, 6, 200, 140, 7000, 300, 10**6):
        after(seconds)
        counts.append(len(receiver.requests))
    assert counts == [1, 1, 2, 2, 3, 3, 4, 4]
    assert (
        len({(request.path, request.headers["webhook-id"], request.body) for request in receiver.requests})
        == 1
    )
    assert len({request.headers["webhook-timestamp"] for request in receiver.requests}) == 4
    assert Delivery.objects.values_list("status", "attempts").get() == ("delivered", 4)


@pytest.mark.parametrize(("status", "attempts"), [(503, len(RETRY_SECONDS) + 1), (410, 1)])
def test_a_dead_receiver_is_turned_off_and_the_admins_told(
    organization, webhook, receiver, after, status, attempts
):
    receiver.answers = [(status,)] * 20
    services.ping(webhook)
    for _ in range(12):
        after(100_000)
    assert (len(receiver.requests), Delivery.objects.get().status) == (attempts, "failed")
    assert not Webhook.objects.get().is_active
    assert "The webhook App is failing" in [todo.text for todo in todo_list(organization)]


def test_one_failure_holds_back_the_backlog_and_one_worker_sends_at_a_time(
    organization, webhook, receiver, after
):
    receiver.answers = [(500,)]
    services.announce(organization, Event.PLAN_PUBLISHED, [{"number": number} for number in range(3)])
    after(0)
    Webhook.objects.update(busy_until=timezone.now() + timedelta(seconds=60))  # A worker that then died.
    after(30)
    assert len(receiver.requests) == 1
    after(31)
    assert [json.loads(request.body)["data"]["number"] for request in receiver.requests] == [0, 0, 1, 2]


def test_the_old_secret_signs_for_a_day(webhook, receiver, after):
    old = webhook.secret
    services.rotate_secret(webhook)
    for seconds in (0, 86_401):
        services.ping(webhook)
        after(seconds)
    assert verified(receiver.requests[0], old) == verified(receiver.requests[0], webhook.secret)
    assert [len(request.headers["webhook-signature"].split()) for request in receiver.requests] == [2, 1]


def test_a_private_address_is_refused_when_saved_and_when_sent(
    organization, admin, as_admin, webhook, receiver, settings, after
):
    settings.OUTBOUND_ALLOWED_NETWORKS = []
    api = api_as(admin, organization)
    for url in (receiver.url + "/new", "file:///tmp/hook"):
        assert list(faults(api.post(f"{ORG}/webhooks/", {"url": url}))) == ["url"]
        assert list(faults(api.patch(f"{ORG}/webhooks/{webhook.pk}/", {"url": url}))) == ["url"]
        page = as_admin.post("/o/campus/webhooks/", {"name": "New", "url": url, "events": Event.values})
        assert list(page.context["form"].errors) == ["url"]
    services.ping(webhook)
    after(0)
    assert (receiver.requests, Delivery.objects.get().status) == ([], "failed")


def test_the_pages(as_admin, as_member, as_outsider, receiver, after):
    receiver.answers = [(500,)]
    fields = {"name": "App", "url": receiver.url, "events": "plan.published"}
    url = as_admin.post("/o/campus/webhooks/", fields | {"is_active": "on"})["Location"]
    for address in ("/o/campus/webhooks/", url, f"{url}ping/", f"{url}rotate/", f"{url}delete/"):
        assert (as_member.post(address).status_code, as_outsider.post(address).status_code) == (403, 404)
    as_admin.post(f"{url}ping/")
    after(0)
    assert "The receiver answered 500." in as_admin.get(url).text
    delivery = Delivery.objects.get()
    as_admin.post(reverse("webhooks:resend", args=["campus", delivery.webhook_id, delivery.pk]))
    after(0)
    assert verified(receiver.requests[1], Webhook.objects.get().secret)["type"] == "ping"
    as_admin.post(url, fields)
    assert "Turn it on first" in as_admin.post(f"{url}ping/", follow=True).text
    as_admin.post(f"{url}delete/")
    assert not Webhook.objects.exists()
