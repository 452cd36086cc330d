"""What an import leaves behind of people, apart from the roster itself."""

from django.db.models import QuerySet

from ctspweb.commuters.models import Commuter
from ctspweb.imports.models import OnlineAnswer, RosterImport


def former_addresses() -> QuerySet[OnlineAnswer]:
    return OnlineAnswer.objects.exclude(address__in=Commuter.objects.values("address"))


def forget_samples(uploads: QuerySet[RosterImport]) -> None:
    """A summary shows the first few cells of each column."""
    for upload in uploads:
        columns = upload.summary.get("columns", [])
        if any(column["samples"] for column in columns):
            upload.summary["columns"] = [column | {"samples": []} for column in columns]
            upload.save(update_fields=["summary"])
