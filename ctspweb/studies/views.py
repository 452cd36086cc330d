from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from ctspweb.commuters.trips import next_working_day
from ctspweb.guard.solving import STOPPED
from ctspweb.organizations.access import admin_view, signed_in_user
from ctspweb.organizations.models import Organization
from ctspweb.spreadsheets.responses import download
from ctspweb.studies import services
from ctspweb.studies.forms import FORMS
from ctspweb.studies.models import Snapshot, Status, Study
from ctspweb.studies.sheets import sheets_of
from ctspweb.studies.showing import findings_of, title_of

_STUDIES_A_PAGE = 20


@admin_view
def study_list(request: HttpRequest, organization: Organization) -> HttpResponse:
    page = Paginator(Study.objects.all(), _STUDIES_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "questions": [(Study.Question(name), form.lead, form.icon) for name, form in FORMS.items()],
        "page": page,
        "studies": [(study, title_of(study)) for study in page],
    }
    return render(request, "studies/list.html", context)


@admin_view
def new_study(request: HttpRequest, organization: Organization, question: str) -> HttpResponse:
    if question not in FORMS:
        raise Http404
    form = FORMS[question](request.POST or None, initial={"date": next_working_day(organization)})
    if form.is_valid():
        asked = form.asked()
        asked.update(question=question, created_by=signed_in_user(request))
        try:
            return redirect(services.request_study(organization, form.cleaned_data["date"], **asked))
        except ValidationError as error:
            for name, faults in error.update_error_dict({}).items():
                form.add_error(form.field_of(name), ValidationError(faults))
    return render(request, "studies/new.html", {"form": form, "title": Study.Question(question).label})


@admin_view
def study_detail(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    if "HX-Request" in request.headers:
        if not study.in_progress:
            return HttpResponseClientRefresh()
        return render(request, "studies/_progress.html", _progress_of(study))
    context = {
        "title": title_of(study),
        "findings": None if study.in_progress else findings_of(study),
        "stopped": study.runs.filter(kpis__has_key=STOPPED).count(),
        "snapshot": Snapshot.objects.filter(study=study).values("left_out", "travel__estimated").first(),
    }
    return render(request, "studies/detail.html", context | _progress_of(study))


@require_POST
@admin_view
def cancel(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    if not services.cancel_study(study):
        messages.info(request, "This study had already ended.")
    return redirect(study)


@require_POST
@admin_view
def delete(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    services.delete_study(get_object_or_404(Study, pk=pk))
    messages.success(request, "The study is deleted.")
    return redirect("studies:list", organization.slug)


@admin_view
def export(request: HttpRequest, organization: Organization, pk: int, file_type: str) -> FileResponse:
    return download(sheets_of(get_object_or_404(Study, pk=pk)), f"study-{pk}", file_type)


def _progress_of(study: Study) -> dict[str, Any]:
    statuses = list(study.runs.values_list("status", flat=True))
    done = statuses.count(Status.READY)
    seconds_left = (len(statuses) - done) * study.time_limit
    return {"study": study, "runs": len(statuses), "done": done, "seconds_left": seconds_left}
