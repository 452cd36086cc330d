"""The published plans over time."""

from typing import Any

from django.forms import model_to_dict
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.api import fields
from ctspweb.api.base import ApiView, ApiViewSet, Changes, cleaned, validated
from ctspweb.organizations.models import Site
from ctspweb.reports import exhibits
from ctspweb.reports.emissions import RIDERSHIP, commuting_in
from ctspweb.reports.forms import EmissionFactorsForm, PeriodForm
from ctspweb.reports.measures import MEASURES, figures_of
from ctspweb.reports.models import EmissionFactors
from ctspweb.reports.totals import Period
from ctspweb.spreadsheets.responses import FILE_TYPES, download


class PeriodQuery(serializers.Serializer):
    date_from = fields.DateField(required=False, help_text="By default, 29 days before `date_to`.")
    date_to = fields.DateField(required=False, help_text="By default, today.")
    site = fields.KeyField(queryset=Site.objects, required=False, help_text="By default, all.")


class ExportQuery(PeriodQuery, fields.FileTypeQuery):
    pass


def _figures(title: str, many: bool = False, **more: serializers.Field) -> Any:
    members = {
        key: serializers.FloatField(allow_null=True, help_text=measure.definition)
        for key, measure in MEASURES.items()
    }
    return inline_serializer(title, more | members, many=many)


class KpiReportSerializer(serializers.Serializer):
    date_from = serializers.DateField()
    date_to = serializers.DateField()
    currency = serializers.CharField()
    days_pending = serializers.IntegerField(help_text="Days that are still being counted. Ask again soon.")
    days_unreadable = serializers.IntegerField(help_text="Days whose last plan is lost or damaged.")
    totals = _figures("PeriodFigures")
    days = _figures("DayFigures", True, date=serializers.DateField())
    sites = _figures("SiteFigures", True, site=serializers.IntegerField(), name=serializers.CharField())


class ModeSerializer(serializers.Serializer):
    name = serializers.CharField()
    trips = serializers.IntegerField(help_text="People's, one way each.")
    metres = serializers.IntegerField(help_text="The vehicles'.")
    co2_grams_per_mile = serializers.FloatField()
    factor_source = serializers.CharField(source="source")
    co2_grams = serializers.IntegerField()


class CommutingSerializer(serializers.Serializer):
    modes = ModeSerializer(many=True)
    co2_grams = serializers.IntegerField()
    average_vehicle_ridership = serializers.FloatField(allow_null=True, help_text=RIDERSHIP)


class EmissionFactorsSerializer(fields.ModelSerializer):
    car_co2_grams_per_mile = serializers.IntegerField()

    class Meta:
        model = EmissionFactors
        fields = ("car_co2_grams_per_mile", *EmissionFactorsForm.Meta.fields)


class _OverTime(ApiView):
    area = "plans"
    is_single = True

    def period(self) -> Period:
        cleaned(form := PeriodForm(validated(PeriodQuery, self.request.query_params)))
        return form.period(self.organization)


class Kpis(_OverTime):
    @extend_schema(parameters=[PeriodQuery], responses=KpiReportSerializer)
    def get(self, request: Request) -> Response:
        """Planned trips, not observed ones. Each day counts once, by its last published revision."""
        period = self.period()
        sites = [{"site": site.pk, "name": site.name} | figures_of(each) for site, each in period.by_site()]
        return Response(
            {
                "date_from": period.first.isoformat(),
                "date_to": period.last.isoformat(),
                "currency": self.organization.currency,
                "days_pending": period.days_pending,
                "days_unreadable": period.days_unreadable,
                "totals": figures_of(period.totals),
                "days": [{"date": day.isoformat()} | figures_of(each) for day, each in period.by_day.items()],
                "sites": sites,
            }
        )


class KpiFile(_OverTime):
    @extend_schema(
        parameters=[ExportQuery], responses={(200, each): OpenApiTypes.BINARY for each in FILE_TYPES.values()}
    )
    def get(self, request: Request) -> FileResponse:
        """The same as a workbook, or its days as CSV, in the organization's units."""
        file_type = validated(ExportQuery, request.query_params)["type"]
        return download(exhibits.sheets(self.period()), "kpis", file_type)


class EmployeeCommuting(_OverTime):
    @extend_schema(parameters=[PeriodQuery], responses=CommutingSerializer)
    def get(self, request: Request) -> Response:
        """Greenhouse-gas scope 3, category 7: distance by mode, times its factor."""
        return Response(CommutingSerializer(commuting_in(self.period())).data)


class Factors(mixins.RetrieveModelMixin, Changes, ApiViewSet):
    """The emission factors, with their sources. Reports apply them to past days too."""

    area = "organization"
    serializer_class = EmissionFactorsSerializer
    is_single = True

    def find_object(self) -> EmissionFactors:
        return EmissionFactors.of(self.organization)

    def change(self, found: EmissionFactors, changes: dict[str, Any]) -> EmissionFactors:
        stored = model_to_dict(found) | {"car_co2_grams_per_mile": found.car_co2_grams_per_mile}
        cleaned(form := EmissionFactorsForm(stored | changes, instance=found))
        return form.save()
