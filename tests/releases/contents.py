"""All that is stored, read through the models and so by another way than a backup's."""

from pathlib import Path

from django.apps import apps
from django.conf import settings


def contents():
    """Each model's rows by key, and under "files" each file's bytes by name."""
    found = {
        model._meta.label: {row[model._meta.pk.attname]: row for row in model._base_manager.values()}
        for model in apps.get_models(include_auto_created=True)
    }
    root = Path(settings.MEDIA_ROOT)
    files = (path for path in root.rglob("*") if path.is_file())
    return found | {"files": {str(path.relative_to(root)): path.read_bytes() for path in files}}
