from collections.abc import Iterator

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from ctspweb.audit.filters import EntryFilter, entries
from ctspweb.audit.models import Entry
from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization
from ctspweb.spreadsheets import responses

_ENTRIES_A_PAGE = 50


@require_safe
@admin_view
def entry_list(request: HttpRequest, organization: Organization) -> HttpResponse:
    filters = EntryFilter(request.GET, entries())
    page = Paginator(filters.qs, _ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "audit/list.html", {"form": filters.form, "page": page})


@require_safe
@admin_view
def download(request: HttpRequest, organization: Organization) -> FileResponse:
    rows = _rows(EntryFilter(request.GET, entries()).qs)
    return responses.download({"Audit trail": rows}, f"audit-trail-{organization.today()}", "csv")


def _rows(found: QuerySet[Entry]) -> Iterator[list[object]]:
    yield ["at", "who", "what", "via", "token", "action", "object_type", "object_id"]
    for entry in found.iterator():
        at = timezone.localtime(entry.at).isoformat(timespec="seconds")
        yield [
            at,
            entry.who,
            entry.what,
            entry.via,
            entry.token,
            entry.action,
            entry.object_type,
            entry.object_id,
        ]
