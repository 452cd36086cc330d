import os

import pytest

from ctspweb.cli import main
from ctspweb.serving import alone, children
from ctspweb.serving.checks import check_deployment

BROKER = "redis://127.0.0.1:1/0"


@pytest.fixture(autouse=True)
def _nothing_starts(monkeypatch):
    monkeypatch.setenv("DATABASE_URL", "")
    monkeypatch.setattr(os, "execve", lambda *_: pytest.fail("it started"))
    monkeypatch.setattr(alone, "Supervisor", lambda: pytest.fail("it started"))


@pytest.mark.parametrize("command", [["web", "--port", "0"], ["worker"], ["scheduler"]])
@pytest.mark.parametrize(
    ("variable", "value", "missing"),
    [
        ("CTSP_BROKER_URL", BROKER, "CTSP_SECRET_KEY"),
        ("DATABASE_URL", "postgres:///ctsp", "CTSP_SECRET_KEY"),
        ("CTSP_SECRET_KEY", "key", "CTSP_BROKER_URL"),
    ],
)
def test_a_part_does_not_start_with_a_key_or_broker_of_its_own(
    monkeypatch, capsys, command, variable, value, missing
):
    monkeypatch.setenv(variable, value)
    assert main(command) == 2
    assert f"{missing} is not set" in capsys.readouterr().err


def test_an_unknown_queue_is_named(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["worker", "--queues", "long,slow"])
    assert "there is no queue 'slow'" in capsys.readouterr().err


def test_two_workers_of_one_queue_have_different_names():
    first, second = (children.worker("long").command for _ in range(2))
    at = first.index("--hostname") + 1
    assert first[at] != second[at]


def test_the_deployment_check_names_a_drawn_key_and_a_wrong_storage(monkeypatch, settings):
    assert check_deployment() == []
    monkeypatch.setenv("CTSP_BROKER_URL", BROKER)
    settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": "no.such.Storage"}}
    assert [message.id for message in check_deployment()] == ["ctsp.W001", "ctsp.E001"]
