import pytest

from tests.ctspweb.service.campus import Campus


@pytest.fixture
def campus(organization, clock, django_capture_on_commit_callbacks):
    return Campus(organization, lambda: django_capture_on_commit_callbacks(execute=True))


@pytest.fixture(autouse=True)
def _own_files_and_no_rest(settings, tmp_path, monkeypatch):
    settings.MEDIA_ROOT = tmp_path / "files"
    monkeypatch.setattr("ctspweb.retention.tasks.sleep", lambda _: None)
