"""The routes of every catalog, made from its declaration."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.api import fields
from ctspweb.api.base import EVERY_METHOD, ApiViewSet, Changes, cleaned, validated
from ctspweb.api.errors import Conflict
from ctspweb.catalogs import services, sheets
from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.places import place_fields
from ctspweb.spreadsheets import MAX_BYTES, XLSX_TYPE
from ctspweb.spreadsheets.responses import download


class RowUploadSerializer(fields.Serializer):
    file = serializers.FileField(help_text="CSV or .xlsx, with the columns of the export.")
    skip_bad_rows = serializers.BooleanField(default=False)


class RowFaultSerializer(serializers.Serializer):
    row = serializers.IntegerField()
    column = serializers.CharField(allow_blank=True)
    message = serializers.CharField()


class RowImportSerializer(serializers.Serializer):
    added = serializers.IntegerField()
    updated = serializers.IntegerField()
    faults = RowFaultSerializer(many=True, help_text="The rows that were skipped.")
    notes = serializers.ListField(child=serializers.CharField())


class DatedFilter(filters.FilterSet):
    date = fields.DateFilter()
    date_from = fields.DateFilter("date", "gte")
    date_to = fields.DateFilter("date", "lte")


class _Rows(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, Changes, ApiViewSet):
    catalog: Catalog
    own = False

    def get_queryset(self) -> QuerySet[Any]:
        is_real = self.own and not getattr(self, "swagger_fake_view", False)
        return self.catalog.rows(self.own_commuter() if is_real else None)

    def create(self, request: Request) -> Response:
        owner = {"commuter": self.own_commuter()} if self.own else {}
        row = self.catalog.model(organization=self.organization, **owner)
        return self.created(self.change(row, validated(self.serializer_class, request.data)))

    def change(self, found: Any, changes: dict[str, Any]) -> Any:
        cleaned(form := self.catalog.form.changing(found, changes, own=self.own))
        services.save_rows(self.catalog, self.organization, [form])
        return self.catalog.rows().get(pk=found.pk)

    def perform_destroy(self, instance: Any) -> None:
        try:
            services.delete_row(self.catalog, instance)
        except ValidationError as error:
            raise Conflict(error.message, error.code) from error


@contextmanager
def _blaming_the_file() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise ValidationError({"file": error}) from error


class _AdminRows(_Rows):
    area = "lists"

    def prepare(self) -> None:
        if self.action == "upload":
            data = validated(RowUploadSerializer, self.request.data)["file"].read(MAX_BYTES + 1)
            with _blaming_the_file():
                self._draft = sheets.read_rows(self.catalog, self.organization, data)

    @extend_schema(request=RowUploadSerializer, responses=RowImportSerializer)
    @action(["POST"], detail=False, url_path="import", parser_classes=[MultiPartParser])
    def upload(self, request: Request) -> Response:
        """Add and update rows from a spreadsheet. A bad row is a 400, under `file.ROW.COLUMN`."""
        skip = validated(RowUploadSerializer, request.data)["skip_bad_rows"]
        with _blaming_the_file():
            outcome = self._draft.save(skip_bad_rows=skip)
        if outcome.faults and not skip:
            raise ValidationError(
                {f"file.{each.row}.{each.column}".rstrip("."): each.message for each in outcome.faults}
            )
        return Response(asdict(outcome))

    @extend_schema(responses={(200, XLSX_TYPE): OpenApiTypes.BINARY})
    @action(detail=False)
    def export(self, request: Request) -> FileResponse:
        """All rows as a workbook, which the import reads back."""
        rows = sheets.export_rows(self.catalog, self.catalog.rows())
        return download({self.catalog.title: rows}, self.catalog.name)


class _OwnRows(_Rows):
    area = "me"
    own = True
    open_to_members = EVERY_METHOD


def viewset_of(catalog: Catalog, *, own: bool = False) -> type[ApiViewSet]:
    name = "Own" * own + catalog.model.__name__
    members = {
        "__doc__": catalog.own_lead if own else catalog.lead,
        "catalog": catalog,
        "serializer_class": _serializer_of(catalog, name, own),
        "filterset_class": DatedFilter if catalog.is_dated else None,
    }
    return type(f"{name}ViewSet", (_OwnRows if own else _AdminRows,), members)


def _serializer_of(catalog: Catalog, name: str, own: bool) -> type[serializers.Serializer]:
    """It checks types and shows rows. The catalog's form has the rules."""
    extras: dict[str, dict[str, Any]] = {field: {} for field in catalog.fields}
    for field, options in extras.items():
        about = catalog.form.base_fields[field]
        words = f"{about.label}. {about.help_text}".strip()
        options["help_text"] = words.replace("{unit}", "mile or km").replace("{currency}", "money")
    for address, *position in map(place_fields, catalog.form.places):
        extras[address] |= {
            "required": False,
            "help_text": "An address or a site's name, looked up if no position is given.",
        }
        extras |= {field: {"required": False} for field in position}
    meta = {
        "model": catalog.model,
        "fields": ("id", *catalog.fields),
        "read_only_fields": catalog.form.admin_only if own else (),
        "extra_kwargs": extras,
    }
    members: dict[str, Any] = {"Meta": type("Meta", (), meta)}
    if "commuter" in catalog.fields:
        optional = {"required": False, "allow_null": True} if catalog.model.commuter.field.null else {}
        members["commuter"] = fields.EmployeeIdField(**{"read_only": True} if own else optional)
    return type(f"{name}Serializer", (fields.ModelSerializer,), members)
