from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.api import fields
from ctspweb.api.base import ApiViewSet, validated
from ctspweb.api.errors import Conflict
from ctspweb.fleets.models import VehicleType
from ctspweb.kinds import COMMUTE_KINDS
from ctspweb.organizations.models import LONGEST_TIME_LIMIT
from ctspweb.shuttles.costs import YEARS
from ctspweb.spreadsheets.responses import FILE_TYPES, download
from ctspweb.studies import services
from ctspweb.studies.models import Status, Study
from ctspweb.studies.results import least_share, results_of
from ctspweb.studies.sheets import sheets_of
from ctspweb.studies.showing import comparison, drivers
from ctspweb.studies.variables import MOST_VALUES, MOST_VARIED, SHARE, VARIABLES


class StudyResultSerializer(serializers.Serializer):
    kind = serializers.CharField()
    settings = serializers.DictField(child=serializers.IntegerField())
    samples = serializers.IntegerField()
    kpis = serializers.DictField(help_text="As a plan's, for the whole campus. Over several samples, means.")
    spread = serializers.DictField(help_text="Over several samples, the least and the most of each KPI.")


class StudySerializer(fields.ModelSerializer):
    vary = serializers.DictField(read_only=True)
    runs = serializers.SerializerMethodField(help_text="Plans to make.")
    runs_done = serializers.SerializerMethodField()
    results = serializers.SerializerMethodField()
    answer = serializers.SerializerMethodField(help_text="Once `ready`, for a question that is no sweep.")

    class Meta:
        model = Study
        fields = read_only_fields = (
            *("id", "question", "kind", "date", "status", "error", "vary", "samples", "spaces"),
            *("vehicle_type", "time_limit", "seed", "runs", "runs_done", "results", "answer"),
            *("created_at", "finished_at"),
        )

    def get_runs(self, study: Study) -> int:
        return len(study.runs.all())

    def get_runs_done(self, study: Study) -> int:
        return sum(run.status == Status.READY for run in study.runs.all())

    @extend_schema_field(StudyResultSerializer(many=True))
    def get_results(self, study: Study) -> list[dict[str, Any]]:
        return list(map(asdict, results_of(study)))

    def get_answer(self, study: Study) -> dict[str, Any]:
        match study.status == Status.READY and study.question:
            case Study.Question.PARKING:
                enough = least_share(results_of(study), study.spaces or 0)
                return {SHARE: enough and enough.settings[SHARE]}
            case Study.Question.DRIVERS:
                return {"drivers": list(map(_driver, drivers.wanted(study)))}
            case Study.Question.COMPARE:
                ways = comparison.ways_of(study, comparison.days_by_way(results_of(study)))
                return {
                    f"cost_over_{years}_years": {way.name: round(way.cost(years).total) for way in ways}
                    for years in YEARS
                }
        return {}


def _driver(wanted: dict[str, Any]) -> dict[str, Any]:
    lat, lon = wanted["point"] or (None, None)
    hours = {end: wanted[end].isoformat() for end in ("arrive", "depart")}
    return {"lat": lat, "lon": lon, "site": wanted["site"], **hours, "riders": len(wanted["riders"])}


class NewStudySerializer(fields.Serializer):
    date = fields.DateField()
    question = serializers.ChoiceField(Study.Question.values, default="sweep")
    kind = serializers.ChoiceField(COMMUTE_KINDS, default="carpool")
    vary = serializers.DictField(
        required=False,
        help_text=f"Up to {MOST_VARIED} of {', '.join(VARIABLES)}, each with up to {MOST_VALUES} values.",
    )
    time_limit = fields.FloatField(
        min_value=1, max_value=LONGEST_TIME_LIMIT, default=services.USUAL_SECONDS, help_text="For each plan."
    )
    samples = serializers.IntegerField(
        min_value=1, max_value=services.MOST_SAMPLES, default=3, help_text="Of each share below 100%."
    )
    spaces = serializers.IntegerField(
        min_value=1, max_value=1_000_000, required=False, help_text="Lost, for the question `parking`."
    )
    vehicle_type = fields.KeyField(queryset=VehicleType.objects, required=False, help_text="Of shuttles.")
    seed = serializers.IntegerField(min_value=0, max_value=2**31 - 1, default=0)


class StudyFilter(filters.FilterSet):
    date = fields.DateFilter()
    status = filters.ChoiceFilter(choices=Status.choices)


class StudyViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ApiViewSet):
    """What-if studies, newest first. They never touch a plan."""

    area = "plans"
    serializer_class = StudySerializer
    filterset_class = StudyFilter

    def get_queryset(self) -> QuerySet[Study]:
        return Study.objects.select_related("organization").prefetch_related("runs")

    @extend_schema(request=NewStudySerializer, responses={202: StudySerializer})
    def create(self, request: Request) -> Response:
        """Start a study. Poll it until its `status` is `ready`."""
        asked = validated(NewStudySerializer, request.data) | {"created_by": self.membership.user}
        return self.created(services.request_study(self.organization, asked.pop("date"), **asked), 202)

    def perform_destroy(self, instance: Study) -> None:
        services.delete_study(instance)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: int) -> Response:
        """Stop a study. The results so far are kept."""
        study = self.get_object()
        if not services.cancel_study(study) and study.status != Status.CANCELLED:
            raise Conflict(f"This study has already ended: it is {study.status}.", "already_ended")
        return Response(self.represent(study))

    @extend_schema(
        parameters=[fields.FileTypeQuery],
        responses={(200, each): OpenApiTypes.BINARY for each in FILE_TYPES.values()},
    )
    @action(detail=True)
    def export(self, request: Request, pk: int) -> FileResponse:
        """A row for each plan made so far."""
        file_type = validated(fields.FileTypeQuery, request.query_params)["type"]
        return download(sheets_of(self.get_object()), f"study-{pk}", file_type)
