from datetime import timedelta
from typing import Any

from django import forms
from django.db import transaction

from ctspweb.catalogs.choices import RowChoice
from ctspweb.commuters.forms.base import date_field
from ctspweb.organizations.models import Organization, Site
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.reports.models import EmissionFactors
from ctspweb.reports.totals import Period, period_of

_USUAL_DAYS = 30


class PeriodForm(forms.Form):
    date_from = date_field(label="From", required=False)
    date_to = date_field(label="To", required=False)
    site = RowChoice(Site, required=False, empty_label="All sites")

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("date_from"), self.cleaned_data.get("date_to")
        if first and last and last < first:
            self.add_error("date_to", "This is before the first day.")
        return self.cleaned_data

    def period(self, organization: Organization) -> Period:
        """By default, the 30 days up to today, or up to the first published day if that is to come."""
        asked = self.cleaned_data if self.is_valid() else {}
        first, last = asked.get("date_from"), asked.get("date_to")
        if last is None:
            published = commute_plans().filter(status=Plan.Status.PUBLISHED).order_by("date")
            earliest = published.values_list("date", flat=True).first()
            last = max(filter(None, (organization.today(), earliest, first)))
        return period_of(
            organization, first or last - timedelta(days=_USUAL_DAYS - 1), last, asked.get("site")
        )


class EmissionFactorsForm(forms.ModelForm):
    car_co2_grams_per_mile = forms.IntegerField(label="Grams of CO₂ a car mile", min_value=0, max_value=2000)
    field_order = ["car_co2_grams_per_mile"]

    class Meta:
        model = EmissionFactors
        fields = ["car_source", "car_year", "van_co2_grams_per_mile", "van_source", "van_year"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["car_co2_grams_per_mile"] = self.instance.car_co2_grams_per_mile

    @transaction.atomic
    def save(self, commit: bool = True) -> EmissionFactors:
        organization = self.instance.organization
        organization.car_co2_grams_per_mile = self.cleaned_data["car_co2_grams_per_mile"]
        organization.save(update_fields=["car_co2_grams_per_mile"])
        return super().save(commit)
