import json
import threading
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from ctspweb.backups import saving, schema
from ctspweb.calendars.models import VendorApp
from ctspweb.cli import main
from ctspweb.commuters.models import Commuter
from ctspweb.datadir import data_dir
from ctspweb.organizations import roads
from ctspweb.organizations.models import RoadMap
from ctspweb.plans.models import Plan, TravelTable
from ctspweb.serving.service import sole_use_of
from tests.cast import MONDAY, add_commuter
from tests.releases.contents import contents

PEOPLE = "tables/commuters_commuter.jsonl"
# Of an older schema, so that restoring it makes every table anew.
FIXTURE = Path(__file__).parents[2] / "releases" / "0.1.0-5a4e341.zip"


@pytest.fixture
def ctsp(capsys):
    """Returns the exit code and what was said."""
    return lambda *words: (main(list(map(str, words))), capsys.readouterr().err)


@pytest.fixture
def campus(transactional_db, organization, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    add_commuter(organization, "A", name='Tab\t "quote" \\N \r\n\u2028🎉', home_lat=0.1 + 0.2)
    VendorApp.objects.create(organization=organization, vendor="google", client_secret="hush")
    roads.store_road_map(organization, ContentFile(bytes(range(256)), "map.pbf"))
    return organization


def rewritten(path, target, change):
    """`change` gets the manifest and the other entries."""
    with zipfile.ZipFile(path) as zipped:
        entries = {name: zipped.read(name) for name in zipped.namelist()}
    manifest = json.loads(entries.pop("manifest.json"))
    change(manifest, entries)
    with zipfile.ZipFile(target, "w") as zipped:
        for name, content in (entries | {"manifest.json": json.dumps(manifest)}).items():
            zipped.writestr(name, content)
    return target


def with_file(name):
    return lambda manifest, entries: (manifest["files"].append(name), entries.update({f"files/{name}": b""}))


def test_a_bad_archive_is_refused_before_anything_changes(db, ctsp, tmp_path, monkeypatch):
    monkeypatch.delattr(schema, "all_or_nothing")
    bad, whole = tmp_path / "bad.zip", FIXTURE.read_bytes()
    for change, cause in [
        (with_file("../secret-key"), "leads outside its folder"),
        (with_file("/1/map"), "leads outside its folder"),
        (with_file("1\\..\\..\\map"), "leads outside its folder"),
        (lambda _, entries: entries.pop(PEOPLE), "commuters_commuter.jsonl' is missing"),
        (lambda _, entries: entries.update(more=b""), "'more' is not in the manifest"),
        (lambda manifest, _: manifest.update(version=2), "a later release than this one"),
        (lambda manifest, _: manifest.update(release="999.0"), "a later release than this one"),
        (lambda manifest, _: manifest["migrations"].append("plans.9999_next"), "plans.9999_next"),
        (lambda manifest, _: manifest["migrations"].remove("plans.0001_initial"), "leaves out the migration"),
        (lambda manifest, _: manifest["tables"]["plans_plan"]["columns"].pop(), "'plans_plan' is not as"),
        (lambda manifest, _: manifest.update(format="other"), "not a backup"),
        (lambda manifest, _: manifest.update(tables=[]), "damaged"),
        (lambda manifest, _: manifest.update(files=[1]), "damaged"),
        (lambda manifest, _: manifest.update(key="short"), "damaged"),
    ]:
        code, said = ctsp("restore", rewritten(FIXTURE, bad, change), "--replace")
        assert (code, cause in said, str(bad) in said) == (2, True, True), said
    at = whole.index(PEOPLE.encode()) + 200
    for content, cause in [
        (b"", "not a backup"),
        (whole[:-30], "cut short"),
        (whole[1000:], "damaged"),
        (whole[:at] + bytes(20) + whole[at + 20 :], "damaged"),
    ]:
        bad.write_bytes(content)
        code, said = ctsp("restore", bad, "--replace")
        assert (code, cause in said) == (2, True), said
    assert ctsp("restore", tmp_path / "none") == (2, f"ctsp: {tmp_path}/none: No such file or directory\n")
    with sole_use_of(data_dir()):
        assert "in use" in ctsp("restore", FIXTURE)[1]


def test_a_restore_is_all_or_nothing_and_exact(campus, ctsp, tmp_path, monkeypatch):
    moment = datetime(2036, 3, 3, 1, 2, 3, 4, tzinfo=UTC)
    options = {"none": None, "small": 1e-7, "text": "é\\"}
    Plan.objects.create(organization=campus, date=MONDAY, time_limit=1, created_at=moment, options=options)
    TravelTable.objects.create(organization=campus, estimated=True, places=[[0.1, -0.0], None])
    erased = add_commuter(campus, "Gone").pk
    Commuter.objects.filter(pk=erased).delete()
    backup, before = tmp_path / "backup.zip", contents()
    assert ctsp("backup", backup)[0] == 0

    RoadMap.objects.get().extract.delete()
    roads.store_road_map(campus, ContentFile(b"newer", "map.pbf"))
    since = contents()
    code, said = ctsp("restore", backup)
    assert (code, "not empty" in said) == (2, True)
    # The first fails with every table dropped, and the second with every row and file loaded.
    for archive in (FIXTURE, backup):
        with monkeypatch.context() as patch:
            patch.setattr(schema, "migrate", disk_full)
            assert ctsp("restore", archive, "--replace") == (2, f"ctsp: {archive}: No space left on device\n")
        assert contents() == since

    assert ctsp("restore", backup, "--replace")[0] == 0
    assert contents() == before
    assert add_commuter(campus, "Next").pk > erased


def test_what_is_not_this_installs_is_neither_backed_up_nor_lost(campus, ctsp, tmp_path, monkeypatch):
    backup, database = tmp_path / "backup.zip", tmp_path / "db.sqlite3"
    database.write_bytes(b"SQLite format 3")
    assert (ctsp("backup", database)[0], database.read_bytes()) == (2, b"SQLite format 3")

    others = ["2024/payroll.pdf", f"{campus.pk}/roads/notes.txt"]
    for name in others:
        default_storage.save(name, ContentFile(b"x"))
    assert "1 file " in ctsp("backup", backup)[1]
    of_the_live_service = default_storage.save(f"{campus.pk}/travel/{'a' * 16}.npz", ContentFile(b"x"))
    roads.store_road_map(campus, ContentFile(b"newer", "map.pbf"))
    monkeypatch.setattr(default_storage, "delete", lambda name: tried.append(name) or disk_full())
    tried, newer = [], RoadMap.objects.latest("pk").extract.name
    assert (ctsp("restore", backup, "--replace")[0], tried) == (0, [newer])
    assert all(map(default_storage.exists, [*others, of_the_live_service]))

    monkeypatch.setattr(MigrationRecorder, "applied_migrations", lambda _: {("shop", "0001_initial"): None})
    code, said = ctsp("restore", backup, "--replace")
    assert (code, "another program's" in said) == (2, True)


def disk_full(*_):
    raise OSError(28, "No space left on device")


def test_what_cannot_be_loaded_is_named(campus, ctsp, tmp_path, settings):
    backup, bad, before = tmp_path / "backup.zip", tmp_path / "bad.zip", contents()
    ctsp("backup", backup, "--without-key")
    for rows, cause in [
        (lambda rows: b"[1,\n", "line 1 of the table commuters_commuter"),
        (lambda rows: b"", "has 0 of its 1 row"),
        (lambda rows: rows + rows, "refuses a row of the table commuters_commuter"),
    ]:
        rewritten(backup, bad, lambda _, entries, rows=rows: entries.update({PEOPLE: rows(entries[PEOPLE])}))
        code, said = ctsp("restore", bad, "--replace")
        assert (code, cause in said) == (2, True), said

    own_key, settings.SECRET_KEY = settings.SECRET_KEY, "another key"
    assert "does not open 1 of the stored secrets" in ctsp("backup", bad)[1]
    code, said = ctsp("restore", backup, "--replace")
    assert (code, "no key at hand opens 1" in said) == (2, True)
    code, said = ctsp("restore", backup, "--replace", "--lose-secrets")
    assert (code, "must be entered again" in said) == (0, True)
    settings.SECRET_KEY = own_key
    assert contents() == before


def test_a_backup_is_of_one_moment_while_others_write(campus, ctsp, tmp_path, monkeypatch):
    copy_file, others = saving._copy_file, []

    def replace_the_map():
        RoadMap._base_manager.get().extract.delete()

    def add_a_commuter():
        Commuter._base_manager.create(organization=campus, external_id="Late")

    def copy_meanwhile(zipped, name):
        if others:
            work = others.pop(0)
            thread = threading.Thread(target=lambda: (work(), connection.close()))
            thread.start()
            thread.join()
        return copy_file(zipped, name)

    monkeypatch.setattr(saving, "_copy_file", copy_meanwhile)
    kept = default_storage.save(f"{campus.pk}/travel/{'f' * 16}.npz", ContentFile(b"z"))
    others += [replace_the_map, lambda: None, add_a_commuter]
    code, said = ctsp("backup", tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as zipped:
        assert (code, "Warning" in said, Commuter.objects.count()) == (0, False, 2)
        assert json.loads(zipped.read("manifest.json"))["files"] == [kept]
        assert b"/roads/" not in zipped.read("tables/organizations_roadmap.jsonl")
        assert b"Late" not in zipped.read(PEOPLE)


def test_a_failed_backup_keeps_the_last_and_a_lost_file_is_named(campus, ctsp, tmp_path, monkeypatch):
    backup, lost = tmp_path / "backup.zip", RoadMap.objects.get().extract.name
    default_storage.delete(lost)
    code, said = ctsp("backup", backup)
    assert (code, f"{lost} is missing" in said) == (0, True)
    last = backup.read_bytes()
    monkeypatch.setattr(saving, "read_rows", disk_full)
    assert ctsp("backup", backup)[0] == 2
    assert (backup.read_bytes(), {path.name for path in tmp_path.iterdir()}) == (
        last,
        {"backup.zip", "files"},
    )
