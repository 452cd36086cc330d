"""A road map's file on this machine, whichever file storage holds it."""

import shutil
import tempfile
from pathlib import Path

from django.core.files.storage import FileSystemStorage

from ctspweb.datadir import road_cache_dir
from ctspweb.organizations.models import RoadMap


def extract_path(road_map: RoadMap) -> Path:
    """A remote storage's file is copied to the cache once: its name is random, and never used again."""
    stored = road_map.extract
    if isinstance(stored.storage, FileSystemStorage):
        return Path(stored.path)
    copy = road_cache_dir() / "extracts" / _copy_name(str(stored.name))
    if not copy.exists():
        copy.parent.mkdir(exist_ok=True)
        _drop_copies_of_deleted_maps(copy.parent)
        with tempfile.TemporaryDirectory(dir=road_cache_dir()) as folder:
            draft = Path(folder, "draft")
            with stored.storage.open(str(stored.name)) as source, draft.open("wb") as target:
                shutil.copyfileobj(source, target)
            draft.replace(copy)
    return copy


def _copy_name(stored_name: str) -> str:
    return stored_name.replace("/", "-")


def _drop_copies_of_deleted_maps(folder: Path) -> None:
    kept = set(map(_copy_name, RoadMap._base_manager.values_list("extract", flat=True)))
    for copy in folder.iterdir():
        if copy.name not in kept:
            copy.unlink(missing_ok=True)
