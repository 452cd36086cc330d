from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q

from ctspweb.fleets.models import VehicleType
from ctspweb.organizations.models import Organization, Owned, Site
from ctspweb.plans.models import Plan

_EPA, _EPA_YEAR = "US EPA, Emission Factors Hub", 2021
_YEARS = [MinValueValidator(1990), MaxValueValidator(2099)]
_DEFAULT_GRAMS = {"car": 341, "van": 464}


class Tally(Owned):
    """One day at one site, or with no site at all of them, by the plan that was last in force.

    It names nobody, and spares a report from unpacking plans. `tallies.py` says what is counted.
    It outlives its plan. With `failed_at`, that could not be read, and any counts are an earlier one's.
    """

    date = models.DateField()
    site = models.ForeignKey(Site, null=True, on_delete=models.CASCADE, related_name="+")
    plan = models.ForeignKey(Plan, null=True, on_delete=models.SET_NULL, related_name="+")
    failed_at = models.DateTimeField(null=True, blank=True)
    counts = models.JSONField()
    rides_by_minutes = models.JSONField()
    vehicle_type = models.ForeignKey(VehicleType, null=True, on_delete=models.SET_NULL, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organization", "date", "site"], name="one_tally_a_day_and_site"),
            models.UniqueConstraint(
                fields=["organization", "date"], condition=Q(site=None), name="one_whole_tally_a_day"
            ),
        ]


class VanpoolTally(Owned):
    """What the reports read of a published vanpool plan that has been deleted."""

    date = models.DateField()
    counts = models.JSONField()


class EmissionFactors(Owned):
    """Read it with `EmissionFactors.of`. The car's own figure is among the organization's rules."""

    car_source = models.CharField("source for a car", max_length=200, default=_EPA)
    car_year = models.PositiveSmallIntegerField("its year", default=_EPA_YEAR, validators=_YEARS)
    van_co2_grams_per_mile = models.PositiveSmallIntegerField(
        "grams of CO₂ a van mile", default=_DEFAULT_GRAMS["van"], validators=[MaxValueValidator(5000)]
    )
    van_source = models.CharField("source for a van", max_length=200, default=_EPA)
    van_year = models.PositiveSmallIntegerField("its year", default=_EPA_YEAR, validators=_YEARS)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization"], name="one_set_of_emission_factors")]

    @classmethod
    def of(cls, organization: Organization) -> "EmissionFactors":
        """The saved factors, or unsaved defaults."""
        found = cls.objects.filter(organization=organization).first() or cls()
        found.organization = organization
        return found

    @property
    def car_co2_grams_per_mile(self) -> int:
        return self.organization.car_co2_grams_per_mile

    def credit(self, vehicle: str) -> str:
        """Of "car" or "van". The default source is never credited with a figure that it did not give."""
        grams, source, year = (
            getattr(self, f"{vehicle}_{part}") for part in ("co2_grams_per_mile", "source", "year")
        )
        is_miscredited = (source, year) == (_EPA, _EPA_YEAR) and grams != _DEFAULT_GRAMS[vehicle]
        return "Your own figure" if is_miscredited else f"{source}, {year}"
