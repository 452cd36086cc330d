from django import forms

from ctspweb.catalogs.choices import RowChoice, RowChoices
from ctspweb.fleets.models import MOST_SEATS, Depot, VehicleType
from ctspweb.organizations.models import Site
from ctspweb.plans.settings import SettingsForm

USUAL_SEATS = 7


class VanpoolSettings(SettingsForm):
    folded = ("members_drive", "fewest_riders", "most_vans", "van_worth")

    who = forms.ChoiceField(
        label="Plan for",
        choices=[("members", "The members"), ("everyone", "Everyone, to see what vans would save")],
        initial="members",
        help_text="A plan for everyone cannot be published.",
    )
    site = RowChoice(Site, label="Site", required=False, empty_label="All sites")
    vehicle_type = RowChoice(
        VehicleType,
        label="Vans",
        required=False,
        empty_label=f"An ordinary van of {USUAL_SEATS} seats",
        help_text="The type gives the seats, the running cost and the CO₂.",
    )
    depots = RowChoices(
        Depot,
        label="Depots",
        required=False,
        help_text="Where a van starts if no member drives it. With none, it starts at a work site.",
    )
    wait_minutes = forms.IntegerField(
        label="Minutes of waiting at work",
        initial=30,
        min_value=0,
        max_value=240,
        help_text="The most that anyone arrives early, and the most that they stay late. Nobody is late.",
    )
    extra_minutes = forms.IntegerField(
        label="Minutes of detour",
        initial=20,
        min_value=0,
        max_value=240,
        help_text="The most that a ride lasts longer than driving alone.",
    )
    members_drive = forms.BooleanField(
        label="Let members drive",
        initial=True,
        required=False,
        help_text="Someone who offers to drive keeps the van at home, so that it never runs empty.",
    )
    fewest_riders = forms.IntegerField(
        label="Fewest people in a van",
        initial=3,
        min_value=1,
        max_value=MOST_SEATS,
        help_text="An emptier van does not run, and its people commute as usual.",
    )
    most_vans = forms.IntegerField(
        label="Most vans",
        required=False,
        min_value=1,
        max_value=10_000,
        help_text="If more are needed, those that save the most distance run.",
    )
    van_worth = forms.IntegerField(
        label="What a van is worth",
        initial=20,
        min_value=0,
        max_value=1000,
        help_text="Each {unit} here is one that may be driven to save a van. 0 gives the least distance.",
    )
