"""What is in Django's file storage. Each organization has a folder there, named by its key."""

import re
from collections.abc import Iterable, Iterator

from django.core.files.storage import default_storage
from django.db import models

# The storage may hold other things too, which are neither backed up nor deleted.
_KINDS = ("roads", "rosters", "travel")
_OUR_NAME = re.compile(r"[0-9a-f]{16}(\.npz)?")


def files_named_by(all_models: Iterable[type[models.Model]]) -> set[str]:
    return {
        name
        for model in all_models
        for field in model._meta.concrete_fields
        if isinstance(field, models.FileField)
        for name in model._base_manager.order_by().values_list(field.name, flat=True)
        if name
    }


def all_files() -> set[str]:
    return {name for folder in _listing("")[0] if folder.isdecimal() for name in files_in(folder)}


def files_in(folder: str) -> Iterator[str]:
    for kind in _KINDS:
        names = _listing(f"{folder}/{kind}")[1]
        yield from (f"{folder}/{kind}/{name}" for name in names if _OUR_NAME.fullmatch(name))


def _listing(folder: str) -> tuple[list[str], list[str]]:
    try:
        return default_storage.listdir(folder)
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return [], []
