from typing import Any

from django.dispatch import receiver

from ctspweb.catalogs.registry import all_catalogs
from ctspweb.catalogs.sheets import export_rows
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.privacy import exporting


@receiver(exporting)
def _export(commuter: Commuter, **_: Any) -> dict[str, Any]:
    sections = {}
    for catalog in all_catalogs().values():
        if "commuter" in catalog.fields:
            header, *rows = export_rows(catalog, catalog.rows(commuter))
            sections[catalog.name.replace("-", "_")] = [dict(zip(header, row, strict=True)) for row in rows]
    return sections
