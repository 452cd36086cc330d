"""What is of no use to anyone, whatever the retention period."""

from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.contrib.sessions.models import Session
from django.core.files.storage import default_storage
from django.utils import timezone

from ctspweb.organizations.models import Organization
from ctspweb.stored_files import files_in, files_named_by

_SESSIONS_A_BATCH = 2000
_MAIL_FILES = f"{'[0-9]' * 8}-{'[0-9]' * 6}-*.log"  # As Django names them.
# A file is stored before its row is committed.
_UNNAMED_FILES_KEPT_FOR = timedelta(days=7)


def delete_sessions() -> bool:
    expired = Session.objects.filter(expire_date__lt=timezone.now())
    keys = list(expired.values_list("pk", flat=True)[:_SESSIONS_A_BATCH])
    return bool(keys and expired.filter(pk__in=keys).delete()[0])


def delete_unnamed_files() -> None:
    """A crash or a change that was rolled back leaves a file that no row names."""
    folders = Organization.objects.values_list("pk", flat=True)
    stored = {name for folder in folders for name in files_in(str(folder))}
    for name in stored - files_named_by(apps.get_models()):
        with suppress(FileNotFoundError):
            if default_storage.get_modified_time(name) < timezone.now() - _UNNAMED_FILES_KEPT_FOR:
                default_storage.delete(name)


def delete_mail_files() -> None:
    """With no mail server, all organizations' mail is in one folder. So the longest period holds."""
    periods = list(Organization.objects.values_list("retention_days", flat=True))
    folder = getattr(settings, "EMAIL_FILE_PATH", None)
    if not folder or not periods or None in periods:
        return
    oldest_kept = timezone.now() - timedelta(days=max(filter(None, periods)))
    for path in Path(folder).glob(_MAIL_FILES):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < oldest_kept.timestamp():
                path.unlink()
