import os
import re

import pytest

from ctspweb.cli.console import BadInput
from ctspweb.environment import Environment
from tests.damage import assert_refused_or_read, damaged_bytes, tries
from tests.server import ROOT


@pytest.mark.parametrize(
    ("reader", "value", "cause"),
    [
        ("int", "1GB", "a number"),
        ("web_address", "rides.example.org", "an address"),
        ("log_level", "loud", "DEBUG"),
        ("positive", "0", "a whole number above 0"),
        ("routing_server", "osrm:5000", "an address"),
        ("int", "-1", "a number from 0"),
        ("float", "nan", "a number"),
        ("float", "2 minutes", "a number"),
        ("bool", "ture", "true or false"),
        ("web_address", "https://rides.example.org:port", "an address"),
    ],
)
def test_a_wrong_value_is_named(monkeypatch, reader, value, cause):
    monkeypatch.setenv("CTSP_X", value)
    with pytest.raises(BadInput, match=f"CTSP_X: expected {cause}"):
        getattr(Environment(), reader)("CTSP_X", default="")


@pytest.mark.parametrize(
    ("reader", "value", "read"),
    [("str", "$ecret", "$ecret"), ("float", "1e3", 1000), ("int", "", 7), ("bool", "On", True)],
)
def test_a_value_is_read_as_written(monkeypatch, reader, value, read):
    monkeypatch.setenv("CTSP_X", value)
    assert getattr(Environment(), reader)("CTSP_X", default=7) == read


@pytest.mark.filterwarnings("ignore:SQLite URL")
@pytest.mark.parametrize(
    ("reader", "sound"),
    [
        (lambda env: env.int("CTSP_X"), b"500"),
        (lambda env: env.float("CTSP_X"), b"1.5"),
        (lambda env: env.web_address("CTSP_X", ""), b"https://[::1]:8000/rides"),
        (lambda env: env.database("CTSP_X"), b"postgres://ctsp:hunter2@db:5432/ctsp?sslmode=require"),
        (lambda env: env.mail_server("CTSP_X"), b"smtp+tls://ctsp:hunter2@mail:587/?email_timeout=5"),
        (lambda env: env.json_object("CTSP_X"), b'{"key": "hunter2", "port": 1}'),
    ],
    ids=["int", "float", "address", "database", "mail", "json"],
)
def test_any_value_is_read_or_named_without_its_password(reader, sound):
    def read(data):
        env = Environment()
        env.ENVIRON = {"CTSP_X": os.fsdecode(data)}
        try:
            reader(env)
        except BadInput as refusal:
            if "hunter2" in str(refusal) or not str(refusal).startswith("CTSP_X: "):
                raise AssertionError(refusal) from refusal
            raise

    assert_refused_or_read((damaged_bytes(sound, draw) for draw in tries(100)), read, BadInput)


def test_a_log_level_may_be_in_any_case(monkeypatch):
    monkeypatch.setenv("CTSP_X", "info")
    assert Environment().log_level("CTSP_X", "WARNING") == "INFO"


@pytest.mark.parametrize("value", ['{"secret_key": "hunter2"', '["hunter2"]'])
def test_wrong_storage_options_are_named_but_not_repeated(monkeypatch, value):
    monkeypatch.setenv("CTSP_X", value)
    with pytest.raises(BadInput, match="CTSP_X: expected a JSON object") as refusal:
        Environment().json_object("CTSP_X")
    assert "hunter2" not in str(refusal.value)


def test_the_documented_settings_are_those_that_the_code_reads():
    sources = (path for name in ("ctspweb", "routing", "solvers") for path in (ROOT / name).rglob("*.py"))
    named = re.compile(r'"(CTSP_[A-Z_]+)"|(?:\benv\.\w+|environ\.get|getenv)\(\s*"([A-Z_]+)"')
    read = {"".join(groups) for path in sources for groups in named.findall(path.read_text())}
    rows = re.findall(r"^\| (`[^|]*)", (ROOT / "docs" / "settings.md").read_text(), re.MULTILINE)
    assert set(re.findall(r"`([A-Z_]+)`", " ".join(rows))) == read - {"PYTHONPATH"}
