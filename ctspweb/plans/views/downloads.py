from django.http import FileResponse, HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.gzip import gzip_page

from ctspweb.garbage import collector_paused
from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import SOLVED, Plan
from ctspweb.plans.problem_download import problem_response
from ctspweb.spreadsheets.responses import download
from solvers import Document


def _solved(pk: int) -> Plan:
    return get_object_or_404(Plan, pk=pk, status__in=SOLVED, record__isnull=False)


def _json(document: Document) -> JsonResponse:
    return JsonResponse(document, json_dumps_params={"separators": (",", ":")})


def _saved_as(name: str, response: HttpResponseBase) -> HttpResponseBase:
    response["Content-Disposition"] = f'attachment; filename="{name}"'
    return response


@gzip_page
@admin_view
@collector_paused()
def map_file(request: HttpRequest, organization: Organization, pk: int) -> JsonResponse:
    plan = _solved(pk)
    return _json(plan.planner.map_data(plan))


@admin_view
def problem(request: HttpRequest, organization: Organization, pk: int) -> HttpResponseBase:
    return _saved_as(f"problem-{pk}.json", problem_response(_solved(pk), _json))


@admin_view
def solution(request: HttpRequest, organization: Organization, pk: int) -> HttpResponseBase:
    plan = _solved(pk)
    return _saved_as(f"plan-{pk}.json", _json(plan.planner.solution_file(plan)))


@admin_view
def routes(request: HttpRequest, organization: Organization, pk: int) -> HttpResponseBase:
    plan = _solved(pk)
    return _saved_as(f"routes-{pk}.geojson", _json(plan.planner.geojson(plan)))


@admin_view
def rides(request: HttpRequest, organization: Organization, pk: int, file_type: str = "xlsx") -> FileResponse:
    plan = _solved(pk)
    return download(plan.planner.sheets(plan), plan.sheets_name, file_type)
