"""Asks the operator's Nominatim server about the addresses that the road map does not hold.

Only this module talks to the server, and in one process at a time, which keeps the whole install within the
server's rate. It sends addresses alone, and only those of people who are stored and have no home.
"""

import time
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.db.models import Q, QuerySet
from django.utils import timezone

import routing
from ctspweb.imports.geocoding import OrganizationGeocoder
from ctspweb.imports.homes import place_homes, without_home
from ctspweb.imports.models import OnlineAnswer
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization

_SECONDS_A_TURN = 20
_TURN_KEY, _LONGEST_TURN_SECONDS = "address-server-turn", 300
_REST_AFTER_FAILURE = timedelta(minutes=5)
_RETRY_AFTER = timedelta(hours=1)


def unasked_addresses() -> QuerySet[Any, str]:
    waiting = without_home().exclude(address="") if settings.NOMINATIM_URL else without_home().none()
    settled = OnlineAnswer.objects.filter(Q(failed=False) | Q(asked_at__gt=timezone.now() - _RETRY_AFTER))
    unasked = waiting.exclude(address__in=settled.values("address"))
    return unasked.order_by("address").values_list("address", flat=True).distinct()


def ask_for_a_while() -> None:
    """One turn. The scheduler gives the next, so that a long list never holds a worker for long."""
    failures = OnlineAnswer._base_manager.filter(
        failed=True, asked_at__gt=timezone.now() - _REST_AFTER_FAILURE
    )
    if not settings.NOMINATIM_URL or failures.exists():
        return
    # The cache is in the broker, which workers on other machines share.
    if not cache.add(_TURN_KEY, True, _LONGEST_TURN_SECONDS):
        return
    try:
        deadline = time.monotonic() + _SECONDS_A_TURN
        for organization in Organization.objects.filter(is_made_up=False).order_by("?"):
            with within(organization):
                if not _ask_for(organization, deadline):
                    return
    finally:
        cache.delete(_TURN_KEY)


def _ask_for(organization: Organization, deadline: float) -> bool:
    """False when the turn is over: its time is up, or the server has failed."""
    offline = OrganizationGeocoder(organization)
    done, going = [], True
    for address in unasked_addresses()[:1000]:
        going = time.monotonic() < deadline and bool(
            offline.find(address).point or _ask(organization, address)
        )
        if not going:
            break
        done.append(address)
    if done:
        place_homes(organization, done)
        time.sleep(settings.NOMINATIM_SECONDS)  # The next turn may be another process's.
    return going


def _ask(organization: Organization, address: str) -> bool:
    """Whether the server answered, which shows in its client having something to cache."""
    replies: dict[str, str] = {}
    agent = f"ctspweb ({settings.DEFAULT_FROM_EMAIL})".encode("ascii", "ignore").decode()
    server = routing.Nominatim(
        settings.NOMINATIM_URL, agent, replies, seconds_between=settings.NOMINATIM_SECONDS
    )
    match = server.find(address)
    lat, lon = match.point or (None, None)
    candidates = [[label, *point] for label, point in match.candidates]
    answer = {"failed": not replies, "doubt": match.doubt, "lat": lat, "lon": lon, "candidates": candidates}
    OnlineAnswer.objects.update_or_create(answer, organization=organization, address=address)
    return bool(replies)
