import re

import pytest

from ctspweb.cli.console import BadInput
from ctspweb.environment import Environment
from tests.server import ROOT


@pytest.mark.parametrize(
    ("reader", "value", "cause"),
    [
        ("int", "1GB", "a number"),
        ("web_address", "rides.example.org", "an address"),
        ("log_level", "loud", "DEBUG"),
        ("positive", "0", "a whole number above 0"),
        ("routing_server", "osrm:5000", "an address"),
    ],
)
def test_a_wrong_value_is_named(monkeypatch, reader, value, cause):
    monkeypatch.setenv("CTSP_X", value)
    with pytest.raises(BadInput, match=f"CTSP_X: expected {cause}"):
        getattr(Environment(), reader)("CTSP_X", default="")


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
