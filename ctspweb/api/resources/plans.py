from django.db.models import QuerySet
from django.http import FileResponse, HttpResponseBase
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.api import fields, geojson
from ctspweb.api.base import ApiViewSet, validated
from ctspweb.api.errors import Conflict, RevisionDeleted
from ctspweb.kinds import APP_KIND_NAMES
from ctspweb.organizations.models import LONGEST_TIME_LIMIT
from ctspweb.plans import services
from ctspweb.plans.models import Plan
from ctspweb.plans.planner import PublishError
from ctspweb.plans.problem_download import problem_response
from ctspweb.service import publishing
from ctspweb.spreadsheets.responses import FILE_TYPES, download
from ctspweb.tours.planner import TourPlanner
from ctspweb.tours.publishing import withdraw
from solvers.carpool import MoveError
from solvers.commute import DIRECTIONS

_KPIS = {
    "commuters": "People in the plan.",
    "vehicles": "Cars that the plan uses.",
    "vehicles_alone": "Cars if each served commuter drove alone.",
    "metres": "Driven under the plan.",
    "metres_alone": "Driven if each served commuter drove their own direct trips.",
    "walkers": "Passengers who walk to or from a corner.",
    "walk_seconds": "The mean of their walks.",
}


@extend_schema_field(
    {
        "type": "object",
        "description": "Empty until the plan is ready. These are a carpool or shuttle plan's, among others.",
        "properties": {name: {"type": "integer", "description": text} for name, text in _KPIS.items()},
        "additionalProperties": True,
    }
)
class _KpisField(serializers.JSONField):
    pass


def require_solution(plan: Plan) -> Plan:
    if not plan.is_solved:
        raise Conflict(f"This plan has no solution: it is {plan.status}.", "not_solved")
    if plan.is_thinned:
        raise RevisionDeleted
    return plan


class PlanSerializer(fields.ModelSerializer):
    kpis = _KpisField(read_only=True)
    options = serializers.DictField(read_only=True)
    settings = serializers.DictField(read_only=True)
    outdated = serializers.BooleanField(
        read_only=True, help_text="Its inputs have changed since. Never true of a kind that is repaired."
    )

    class Meta:
        model = Plan
        fields = read_only_fields = (
            *("id", "kind", "date", "status", "kpis", "method", "options", "time_limit", "seed"),
            *("stage", "error", "revision", "parent", "origin", "created_at", "finished_at", "published_at"),
            *("settings", "outdated"),
        )


class NewPlanSerializer(fields.Serializer):
    date = fields.DateField()
    kind = serializers.ChoiceField(APP_KIND_NAMES, default="carpool")
    time_limit = fields.FloatField(
        min_value=1,
        max_value=LONGEST_TIME_LIMIT,
        required=False,
        help_text="Seconds to search. By default, the organization's.",
    )
    method = serializers.CharField(max_length=30, default="auto")
    seed = serializers.IntegerField(min_value=0, max_value=2**31 - 1, default=0)
    options = serializers.DictField(
        required=False, help_text="The method's settings, such as `cluster_size`."
    )
    settings = serializers.DictField(
        required=False, help_text="The kind's own settings, such as its `depot`. Its manual page lists them."
    )


class MoveSerializer(fields.Serializer):
    commuter = fields.EmployeeIdField()
    driver = fields.EmployeeIdField(help_text="Whose car. The commuter's own id puts them in their own.")
    direction = serializers.ChoiceField([*DIRECTIONS, "both"], default="both")


class RoutesQuery(serializers.Serializer):
    driver = serializers.CharField(required=False, help_text="The driver's `external_id`.")
    direction = serializers.ChoiceField(DIRECTIONS, required=False)


class PlanFilter(filters.FilterSet):
    date = fields.DateFilter()
    date_from = fields.DateFilter("date", "gte")
    date_to = fields.DateFilter("date", "lte")
    status = filters.ChoiceFilter(choices=Plan.Status.choices)
    kind = filters.CharFilter()


class PlanViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ApiViewSet):
    """Plans, newest first. A solved plan never changes: a repair is a new plan with a higher `revision`."""

    area = "plans"
    serializer_class = PlanSerializer
    filterset_class = PlanFilter

    def get_queryset(self) -> QuerySet[Plan]:
        return Plan.objects.all()

    @extend_schema(request=NewPlanSerializer, responses={202: PlanSerializer})
    def create(self, request: Request) -> Response:
        """Start planning a date. Poll the plan until its `status` is `ready`."""
        asked = validated(NewPlanSerializer, request.data)
        plan = services.request_plan(self.organization, asked.pop("date"), user=self.membership.user, **asked)
        return self.created(plan, 202)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: int) -> Response:
        """Stop a plan that is queued or running."""
        plan = self.get_object()
        if not services.cancel_plan(plan) and plan.status != Plan.Status.CANCELLED:
            raise Conflict(f"This plan has already ended: it is {plan.status}.", "already_ended")
        return Response(self.represent(plan))

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def publish(self, request: Request, pk: int) -> Response:
        """Returns the plan in force: a new revision, if trips have changed since this one was solved."""
        plan = self.get_object()
        try:
            return Response(self.represent(plan.planner.publish(plan, self.membership.user)))
        except PublishError as error:
            raise Conflict(str(error), "not_publishable") from error

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: int) -> Response:
        """Take a published plan out of force. A carpool or shuttle plan can only be replaced."""
        plan = self.get_object()
        try:
            if not isinstance(planner := plan.planner, TourPlanner):
                raise PublishError(
                    f"A {planner.noun} cannot be withdrawn, since people count on a ride home."
                )
            withdraw(planner, plan)
        except PublishError as error:
            raise Conflict(str(error), "not_withdrawable") from error
        return Response(self.represent(plan))

    @extend_schema(request=MoveSerializer)
    @action(["POST"], detail=True)
    def move(self, request: Request, pk: int) -> Response:
        """Seat someone in another car. Returns the new revision, or 409 with the broken rule as `code`."""
        plan, asked = self.get_object(), validated(MoveSerializer, request.data)
        try:
            return Response(self.represent(publishing.move_person(plan, user=self.membership.user, **asked)))
        except MoveError as error:
            raise Conflict(str(error), error.rule) from error

    @extend_schema(parameters=[RoutesQuery], responses=geojson.RouteCollectionSerializer)
    @action(detail=True)
    def routes(self, request: Request, pk: int) -> Response:
        """The cars' routes as GeoJSON. 409 until the plan is solved."""
        plan = self._solved()
        return Response(plan.planner.geojson(plan, **validated(RoutesQuery, request.query_params)))

    @extend_schema(
        parameters=[fields.FileTypeQuery],
        responses={(200, each): OpenApiTypes.BINARY for each in FILE_TYPES.values()},
    )
    @action(detail=True)
    def rides(self, request: Request, pk: int) -> FileResponse:
        """Who rides with whom, as a workbook. 409 until the plan is solved."""
        plan = self._solved()
        file_type = validated(fields.FileTypeQuery, request.query_params)["type"]
        return download(plan.planner.sheets(plan), plan.sheets_name, file_type)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def problem(self, request: Request, pk: int) -> HttpResponseBase:
        """The problem that was solved, as `ctsp solve` and `ctsp check` read it. 409 until it is solved."""
        return problem_response(self._solved(), Response)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def solution(self, request: Request, pk: int) -> Response:
        """The plan file, with each commuter's `external_id` as their id. 409 until it is solved."""
        plan = self._solved()
        return Response(plan.planner.solution_file(plan))

    def _solved(self) -> Plan:
        return require_solution(self.get_object())
