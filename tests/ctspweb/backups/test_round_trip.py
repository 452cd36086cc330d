"""From a SQLite database filled with every kind, under another secret key, to the tests' own database."""

import pickle
import subprocess
import sys

import pytest
from django.core import mail
from django.db.models import signals

from ctspweb.cli import main
from tests.releases.contents import contents
from tests.releases.using import use_the_site
from tests.server import ROOT

pytestmark = [pytest.mark.postgres, pytest.mark.processes]


def test_every_row_and_file_comes_back(transactional_db, settings, tmp_path, monkeypatch, capsys):
    settings.MEDIA_ROOT = tmp_path / "files"
    backup, source = tmp_path / "backup.zip", tmp_path / "source.pickle"
    subprocess.run(
        [sys.executable, "-m", "tests.releases", backup, "--contents", source], cwd=ROOT, check=True
    )
    assert backup.stat().st_mode & 0o777 == 0o600

    saved = []

    def note(sender, **_):
        saved.append(sender._meta.db_table)

    signals.pre_save.connect(note)
    assert main(["restore", str(backup)]) == 0
    signals.pre_save.disconnect(note)
    assert (saved, mail.outbox) == ([], [])
    assert "another secret key" in capsys.readouterr().err

    before, after = pickle.loads(source.read_bytes()), contents()
    assert before.keys() == after.keys()
    for name, rows in before.items():
        assert after[name] == rows, name
    use_the_site(monkeypatch)
