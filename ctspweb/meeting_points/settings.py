from django import forms

from ctspweb.catalogs.choices import RowChoice
from ctspweb.meeting_points import models
from ctspweb.organizations.models import Site
from ctspweb.plans.settings import SettingsForm

REQUESTS, ROSTER = "requests", "roster"


class MeetingSettings(SettingsForm):
    folded = (
        *("lane_people", "lane_saving_percent"),
        *("volunteer_percent", "detour_minutes", "walk_minutes", "site"),
    )

    trips = forms.ChoiceField(
        label="Trips to plan",
        initial=REQUESTS,
        choices=((REQUESTS, "Ride offers and requests"), (ROSTER, "What if: everyone's trip to work")),
        help_text="A what-if takes the day's trips from the roster. It cannot be published.",
    )
    lane_people = forms.IntegerField(
        label="People needed for carpool lanes",
        initial=2,
        min_value=2,
        max_value=8,
        help_text="The driver counts.",
    )
    lane_saving_percent = forms.IntegerField(
        label="Time saved in carpool lanes (%)",
        initial=0,
        min_value=0,
        max_value=50,
        help_text="Of every leg with enough people aboard. Leave it at 0 if there are no such lanes.",
    )
    volunteer_percent = forms.IntegerField(
        label="What if: share who drive (%)",
        initial=33,
        min_value=0,
        max_value=100,
        help_text="Of those who can drive or ride. The rest ask for a seat.",
    )
    detour_minutes = forms.IntegerField(
        label="What if: minutes of detour",
        initial=models.DETOUR_MINUTES,
        min_value=0,
        max_value=models.LONGEST_DETOUR_MINUTES,
    )
    walk_minutes = forms.IntegerField(
        label="What if: minutes of walk",
        initial=models.WALK_MINUTES,
        min_value=0,
        max_value=models.LONGEST_WALK_MINUTES,
    )
    site = RowChoice(Site, label="What if: site", required=False, empty_label="All sites")
