"""A fixed cast: an organization with an admin and a member, and another one's admin as the outsider."""

import gc
import os
import re
import shutil
from contextlib import nullcontext, suppress

import pytest
from django.db import OperationalError, connection
from django.test import Client
from django.test.utils import setup_databases, teardown_databases

from ctspweb.jobs import Claim
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization
from tests.cast import add_user
from tests.migrated import from_template

SHARE_A_STACK = "tests/production/"


@pytest.fixture(scope="session")
def django_db_setup(request, django_test_environment, django_db_blocker, django_db_modify_db_settings):
    """Replaces pytest-django's own, which would migrate a SQLite file anew in every process."""
    cache = getattr(request.config, "cache", None)
    copied = connection.vendor == "sqlite" and cache is not None
    name = connection.settings_dict["TEST"]["NAME"]
    with (
        django_db_blocker.unblock(),
        from_template(cache.mkdir("database"), name) if copied else nullcontext(),
    ):
        made = setup_databases(verbosity=0, interactive=False, keepdb=copied, serialized_aliases=())
    yield
    # PostgreSQL refuses while a thread is still connected. The next run then replaces the database.
    with django_db_blocker.unblock(), suppress(OperationalError):
        teardown_databases(made, verbosity=0)


@pytest.fixture(autouse=True)
def _no_heartbeats_inside_a_transaction(monkeypatch):
    """Most tests never commit, so a heartbeat's own connection would find their job gone."""
    enter = Claim.__enter__

    def enter_quietly(claim):
        if connection.in_atomic_block:
            claim._done.set()
        return enter(claim)

    monkeypatch.setattr(Claim, "__enter__", enter_quietly)
    monkeypatch.setattr("ctspweb.jobs._LAST_CALL_SECONDS", 0)


@pytest.fixture
def organization(db):
    """The test runs inside its scope. Requests open their own, as they do in production."""
    organization = Organization.objects.create(name="Campus", slug="campus", time_zone="America/New_York")
    with within(organization):
        yield organization


@pytest.fixture
def other_organization(db):
    return Organization.objects.create(name="Elsewhere", slug="elsewhere")


@pytest.fixture
def admin(organization):
    return add_user(organization, "admin", "admin")


@pytest.fixture
def member(organization):
    return add_user(organization, "member", "commuter")


@pytest.fixture
def outsider(other_organization):
    return add_user(other_organization, "outsider", "admin")


def _client_of(user):
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def as_admin(admin):
    return _client_of(admin)


@pytest.fixture
def as_member(member):
    return _client_of(member)


@pytest.fixture
def as_outsider(outsider):
    return _client_of(outsider)


@pytest.fixture
def policy_violations():
    found = []
    yield found
    assert found == []


@pytest.fixture
def browser(monkeypatch, policy_violations):
    """Headless Chromium, which can reach nothing but this machine. No page may break the security policy."""
    names = (os.environ.get("CTSP_TEST_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    # Playwright runs an event loop in this thread, which Django mistakes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"
        chromium = playwright.chromium.launch(executable_path=executable, args=[offline])
        new_context = chromium.new_context

        def note(message):
            if re.search("(Content.Security|Permissions).Policy", message.text, re.IGNORECASE):
                policy_violations.append(message.text)

        def watched_context(**options):
            context = new_context(**options)
            context.on("console", note)
            return context

        chromium.new_context = watched_context
        chromium.new_page = lambda **options: watched_context(**options).new_page()
        yield chromium
        chromium.close()


def pytest_collection_finish():
    """Django, numba and the tests themselves are millions of objects that the collector need not scan."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


def pytest_make_parametrize_id(val, argname):
    """Zip and gzip bytes hold a time, which would give each worker other test ids."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    """Tests with real servers are the longest, so they go first."""
    yield
    items.sort(key=lambda item: item.get_closest_marker("processes") is None)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """A process takes a file at a time, in order, so that its fixtures and kernels are loaded once."""
    from xdist.scheduler import LoadFileScheduling

    class Scheduling(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return SHARE_A_STACK if nodeid.startswith(SHARE_A_STACK) else super()._split_scope(nodeid)

    config.option.loadscopereorder = False
    return Scheduling(config, log)
