"""What is in Django's file storage. Each organization has a folder there, named by its key."""

from collections.abc import Iterable, Iterator

from django.core.files.storage import default_storage
from django.db import models


def files_named_by(all_models: Iterable[type[models.Model]]) -> set[str]:
    return {
        name
        for model in all_models
        for field in model._meta.concrete_fields
        if isinstance(field, models.FileField)
        for name in model._base_manager.values_list(field.name, flat=True)
        if name
    }


def all_files() -> set[str]:
    return {name for folder in _listing("")[0] if folder.isdecimal() for name in files_in(folder)}


def files_in(folder: str) -> Iterator[str]:
    folders, files = _listing(folder)
    yield from (f"{folder}/{name}" for name in files)
    for name in folders:
        yield from files_in(f"{folder}/{name}")


def _listing(folder: str) -> tuple[list[str], list[str]]:
    try:
        return default_storage.listdir(folder)
    except FileNotFoundError:
        return [], []
