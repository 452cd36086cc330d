"""An app lists its catalogs as `CATALOGS` in its `catalogs.py`."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

from django.apps import apps

from ctspweb.catalogs.catalog import Catalog


@cache
def all_catalogs() -> dict[str, Catalog]:
    modules = (f"{app.name}.catalogs" for app in apps.get_app_configs() if app.name.startswith("ctspweb."))
    return {each.name: each for name in modules if find_spec(name) for each in import_module(name).CATALOGS}


def catalog_named(name: str) -> Catalog:
    return all_catalogs()[name]
