"""Each zip file here is a backup of one release's filled database. See docs/contributing.md."""

import json
from pathlib import Path

import pytest
from cryptography.fernet import Fernet
from django.apps import apps
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import JSONField

from ctspweb.backups.archive import file_entry, open_archive, release
from ctspweb.backups.restoring import restore_backup
from ctspweb.backups.rows import fields_of, read_rows
from ctspweb.fields import EncryptedTextField, cipher_key
from ctspweb.organizations.models import Organization
from tests.releases.using import use_the_site

FIXTURES = sorted(Path(__file__).parent.glob("*.zip"))
# What a migration has dropped or rewritten on purpose, as "table" or "table.column".
CHANGED = set()


def test_this_release_has_a_fixture():
    assert f"{release()}.zip" in [path.name for path in FIXTURES]


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_a_release_upgrades_with_nothing_lost(transactional_db, settings, tmp_path, monkeypatch, path):
    settings.MEDIA_ROOT = tmp_path
    restore_backup(path, replace=True)
    executor = MigrationExecutor(connection)
    assert executor.migration_plan(executor.loader.graph.leaf_nodes()) == []
    models = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}
    with open_archive(path) as archive:
        for name, table in archive.manifest.tables.items():
            if name not in CHANGED:
                fields = fields_of(models[name])
                kept = {each: fields[each] for each in table.columns if f"{name}.{each}" not in CHANGED}
                before = _values(kept, table.columns, archive.rows(name), archive.manifest.key)
                after = _values(kept, fields, read_rows(models[name]), cipher_key())
                assert before
                assert [row for row in before if row not in after] == [], name
        for name in archive.manifest.files:
            with default_storage.open(name) as file:
                assert file.read() == archive.zip.read(file_entry(name))
        had_a_period = "retention_days" in archive.manifest.tables["organizations_organization"].columns
    assert bool(Organization.objects.get().retention_days) == had_a_period
    use_the_site(monkeypatch)


def _values(fields, columns, rows, key):
    """JSON is parsed and secrets are opened, since neither keeps its text."""

    def plain(field, value):
        if value and isinstance(field, EncryptedTextField):
            return Fernet(key).decrypt(value)
        return json.loads(value) if value and isinstance(field, JSONField) else value

    named = (dict(zip(columns, row, strict=True)) for row in rows)
    return [{column: plain(field, row[column]) for column, field in fields.items()} for row in named]
