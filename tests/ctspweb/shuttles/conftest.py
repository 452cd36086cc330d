import pytest

from tests.ctspweb.shuttles.campus import ShuttleCampus


@pytest.fixture
def campus(organization, clock, django_capture_on_commit_callbacks):
    return ShuttleCampus(organization, lambda: django_capture_on_commit_callbacks(execute=True))
