"""The compose file's services, as plain processes."""

import pytest

pytestmark = pytest.mark.processes


def test_the_health_checks_pass(stack):
    for name in ("web", "postgres", "scheduler", "worker-mail"):
        assert stack.passes_health_check(name), name
