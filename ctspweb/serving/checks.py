"""What `ctsp check --deploy` looks at, beyond Django's own list."""

from collections.abc import Iterator
from typing import Any

from django.core import checks
from django.core.files.storage import storages

from ctspweb.datadir import key_may_differ

OWN_KEY = (
    "CTSP_SECRET_KEY is not set, so the key is this data folder's own. "
    "A process with another folder would not read the same sessions and stored secrets."
)


def check_deployment(**_: Any) -> list[checks.CheckMessage]:
    return list(_faults())


def _faults() -> Iterator[checks.CheckMessage]:
    if key_may_differ():
        yield checks.Warning(OWN_KEY, id="ctsp.W001")
    try:
        storages["default"].exists("check")
    except Exception as error:  # Each backend has errors of its own.
        yield checks.Error(f"The file storage cannot be used: {error}", id="ctsp.E001")
