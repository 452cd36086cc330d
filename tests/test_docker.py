"""What can be said of docker/ with no Docker engine. tests/production runs its commands."""

import json
import re
import tomllib
from importlib.resources import files

import jsonschema
import pytest
import yaml

from ctspweb.serving.children import QUEUE_THREADS
from tests.compose import COMPOSE_FILE, VARIABLE, read_compose
from tests.server import ROOT

EXAMPLE = (ROOT / "docker" / ".env.example").read_text()
FILLED = dict.fromkeys(re.findall(r"^(\w+)=", EXAMPLE, re.MULTILINE), "filled")
DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text()


@pytest.fixture(scope="module")
def compose():
    return read_compose(FILLED)


def test_the_compose_file_meets_the_specification(compose):
    schema = json.loads((files("check_jsonschema") / "builtin_schemas/vendor/compose-spec.json").read_text())
    validator = jsonschema.validators.validator_for(schema)(schema)
    validator.validate(compose)
    assert not validator.is_valid(compose | {"services": {"web": {"comand": "ctsp"}}})


def test_what_it_refers_to_exists(compose):
    services = compose["services"]
    for service in services.values():
        for name, need in service.get("depends_on", {}).items():
            one_off = need["condition"] == "service_completed_successfully"
            assert services[name]["restart"] == "no" if one_off else "healthcheck" in services[name]
        assert all(each.split(":")[0] in (*compose["volumes"], "./osrm") for each in service["volumes"])
    build = services["web"]["build"]
    assert (COMPOSE_FILE.parent / build["context"] / build["dockerfile"]).is_file()
    queues = [each["command"][-1] for each in services.values() if each["command"][:2] == ["ctsp", "worker"]]
    assert sorted(queues) == sorted(QUEUE_THREADS)


def test_there_is_no_default_secret_and_no_open_port(compose):
    assert not re.search(r"=.", EXAMPLE)
    required = {use["name"] for use in VARIABLE.finditer(COMPOSE_FILE.read_text()) if use["sign"] != "-"}
    assert required == set(FILLED)
    for service in yaml.safe_load(COMPOSE_FILE.read_text())["services"].values():
        for name, value in service["environment"].items():
            assert ":?" in value or not re.search("PASSWORD|SECRET|AUTH|TOKEN|URL", name), name
    ports = [port for service in compose["services"].values() for port in service.get("ports", ())]
    assert ports == ["127.0.0.1:8000:8000"]


def test_the_image_is_not_root_and_owns_what_is_mounted(compose):
    last_stage = DOCKERFILE.rpartition("\nFROM ")[2]
    (uid,) = re.findall(r"^USER (\d+):", last_stage, re.MULTILINE)
    assert int(uid) > 0
    assert f"useradd --uid {uid} " in last_stage
    owned = re.search(r"install --directory --owner ctsp .*", last_stage)[0].split()
    web = compose["services"]["web"]
    used = [web["environment"]["CTSP_DATA_DIR"], *(volume.split(":")[1] for volume in web["volumes"])]
    assert set(used) <= set(owned)
    assert not any("user" in service for service in compose["services"].values())


def test_the_build_context_is_what_the_wheel_needs_and_no_more():
    rules = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = [*wheel["packages"], *wheel["force-include"], project["project"]["readme"]]
    assert rules[0] == "*"
    assert {rule[1:] for rule in rules if rule[0] == "!"} == {*needed, "pyproject.toml", "requirements.txt"}
