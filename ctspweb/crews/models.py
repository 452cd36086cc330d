from datetime import time

from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models

from ctspweb.commuters.models import Commuter
from ctspweb.fleets.models import Depot
from ctspweb.organizations.models import LATITUDE, LONGITUDE, Owned

_NO_SEMICOLON = RegexValidator(
    ";", "Leave out the semicolon: spreadsheets put one between skills.", inverse_match=True
)
_LONGEST_VISIT_MINUTES = 12 * 60


class Skill(Owned):
    name = models.CharField(max_length=80, validators=[_NO_SEMICOLON])

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Crew(Owned):
    name = models.CharField(max_length=120)
    depot = models.ForeignKey(
        Depot, on_delete=models.RESTRICT, related_name="crews", help_text="Add depots under Fleet."
    )
    start = models.TimeField("start of the day", default=time(8), help_text="When it can leave the depot.")
    skills = models.ManyToManyField(Skill, blank=True, related_name="crews")
    at_work = models.BooleanField(default=True, help_text="Plans leave out a crew that is not at work.")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def people(self) -> str:
        return ", ".join(str(member.commuter) for member in self.members.select_related("commuter"))


class CrewMember(Owned):
    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="+", verbose_name="person")
    crew = models.ForeignKey(Crew, on_delete=models.CASCADE, related_name="members")

    class Meta:
        ordering = ["crew__name", "pk"]

    def __str__(self) -> str:
        return f"{self.commuter} in {self.crew}"


class Visit(Owned):
    name = models.CharField(
        max_length=120, help_text="A job number or a few words, different for each visit of the day."
    )
    date = models.DateField()
    address = models.CharField(max_length=300, blank=True)
    lat = models.FloatField(validators=LATITUDE)
    lon = models.FloatField(validators=LONGITUDE)
    minutes = models.PositiveSmallIntegerField(
        default=30, validators=[MaxValueValidator(_LONGEST_VISIT_MINUTES)], help_text="The time on the spot."
    )
    crew = models.ForeignKey(
        Crew,
        null=True,
        blank=True,
        on_delete=models.SET_NULL,
        related_name="+",
        verbose_name="only this crew",
        help_text="Leave it empty to let the plan choose.",
    )
    skills = models.ManyToManyField(
        Skill,
        blank=True,
        related_name="visits",
        verbose_name="skills needed",
        help_text="One crew must have them all.",
    )
    note = models.CharField(max_length=300, blank=True, help_text="Shown on the crew's round.")

    class Meta:
        ordering = ["date", "name"]
        indexes = [models.Index(fields=["organization", "date"])]

    def __str__(self) -> str:
        return self.name
