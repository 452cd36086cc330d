"""The life of an import: uploaded, previewed as often as its choices change, then committed or discarded."""

from datetime import timedelta
from pathlib import Path
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from ctspweb import database, jobs
from ctspweb.imports.commit import OutdatedError, write_changes
from ctspweb.imports.models import ImportPart, RosterImport
from ctspweb.imports.preview import build_preview
from ctspweb.organizations import roads
from ctspweb.organizations.models import Organization, RoadMap
from ctspweb.organizations.routing_server import RoadsUnavailable

KEEP_UNCOMMITTED = timedelta(days=7)

_COMMITTED = Q(step=RosterImport.Step.COMMIT, status=jobs.READY)
_COMMITTING = Q(step=RosterImport.Step.COMMIT, status__in=[jobs.QUEUED, jobs.RUNNING])


def committed_imports() -> QuerySet[RosterImport]:
    return RosterImport.objects.filter(_COMMITTED)


def open_import() -> RosterImport | None:
    return RosterImport.objects.exclude(_COMMITTED).first()


@transaction.atomic
def store_roster(organization: Organization, file: File) -> RosterImport:
    """Takes the place of an import that was never committed. Columns are matched as they were last time."""
    discard(RosterImport.objects.all())
    last = committed_imports().first()
    upload = RosterImport(
        organization=organization, name=Path(file.name or "roster").name[:255], size=file.size
    )
    if last:
        upload.mapping = last.mapping
        upload.answers = {key: answer for key, answer in last.answers.items() if key == "swapped"}
    upload.file.save(upload.name, file)
    return upload


def discard(uploads: QuerySet[RosterImport]) -> None:
    """Spares those that are committed, or on their way to it."""
    for upload in uploads.exclude(_COMMITTED | _COMMITTING):
        _delete_file(upload)
        upload.delete()


def _delete_file(upload: RosterImport) -> None:
    storage, name = upload.file.storage, upload.file.name
    if name:
        transaction.on_commit(lambda: storage.delete(name))


def _queue(uploads: QuerySet[RosterImport], **fields: Any) -> bool:
    return bool(
        uploads.update(
            status=jobs.QUEUED, attempts=0, percent=0, error="", heartbeat_at=timezone.now(), **fields
        )
    )


def queue_preview(upload: RosterImport, **choices: dict[str, str]) -> bool:
    """Read the file again, with another `mapping` or `answers` if given. False if it is busy or committed."""
    idle = RosterImport.objects.filter(pk=upload.pk, status__in=[jobs.READY, jobs.FAILED]).exclude(_COMMITTED)
    return _queue(idle, step=RosterImport.Step.PREVIEW, revision=F("revision") + 1, **choices)


def queue_commit(upload: RosterImport, revision: int, *, deactivate_gone: bool) -> bool:
    """False unless that very preview is still waiting, so a second press does nothing."""
    waiting = RosterImport.objects.filter(
        pk=upload.pk, step=RosterImport.Step.PREVIEW, status=jobs.READY, revision=revision
    )
    return _queue(waiting, step=RosterImport.Step.COMMIT, deactivate_gone=deactivate_gone)


def run_import(upload: RosterImport) -> None:
    claim = jobs.Claim.take(upload)
    if claim is None:
        return
    with claim:
        if upload.step == RosterImport.Step.PREVIEW:
            _preview(upload, claim)
        else:
            _commit(upload, claim)


def _preview(upload: RosterImport, claim: jobs.Claim) -> None:
    try:
        preview = build_preview(
            upload, lambda stage, share: claim.show(stage=stage, percent=round(100 * share))
        )
    except RoadsUnavailable as error:
        claim.finish(jobs.FAILED, error=str(error))
        return
    database.reconnect()
    with transaction.atomic():
        if claim.finish(jobs.READY, summary=preview.summary):
            upload.parts.all().delete()
            ImportPart.objects.bulk_create(
                ImportPart(organization=upload.organization, upload=upload, name=name, content=content)
                for name, content in preview.parts.items()
            )


def _commit(upload: RosterImport, claim: jobs.Claim) -> None:
    try:
        with transaction.atomic():
            # First, so that the job's end and its changes are stored together or not at all.
            if not claim.finish(jobs.READY, file=""):
                return
            write_changes(upload)
            upload.parts.all().delete()
            _delete_file(upload)
            if road_map := _map_since_preview(upload):
                roads.unsettle(road_map)
    except OutdatedError as error:
        claim.finish(jobs.FAILED, error=f"Since the preview, {error}.")
        return
    if road_map := _map_since_preview(upload):
        roads.settle(road_map)


def _map_since_preview(upload: RosterImport) -> RoadMap | None:
    road_map = roads.current_road_map(upload.organization)
    return road_map if road_map and road_map.pk != upload.summary["road_map"] else None
