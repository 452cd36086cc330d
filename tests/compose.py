"""Reads docker/compose.yaml as Docker Compose would."""

import re

import yaml

from tests.server import ROOT

COMPOSE_FILE = ROOT / "docker" / "compose.yaml"
VARIABLE = re.compile(r"\$\{(?P<name>\w+)(?::(?P<sign>[-?])(?P<rest>[^}]*))?\}")


def map_texts(change, value):
    if isinstance(value, dict):
        return {key: map_texts(change, each) for key, each in value.items()}
    if isinstance(value, list):
        return [map_texts(change, each) for each in value]
    return change(value) if isinstance(value, str) else value


def read_compose(dotenv):
    """The file with `${NAME:-default}` and `${NAME:?error}` filled in from `dotenv`."""

    def fill(match):
        if value := dotenv.get(match["name"]):
            return value
        if match["sign"] != "-":
            raise KeyError(f"{match['name']} is missing from .env")
        return match["rest"]

    return map_texts(lambda text: VARIABLE.sub(fill, text), yaml.safe_load(COMPOSE_FILE.read_text()))
