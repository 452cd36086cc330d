from django import forms

from ctspweb.plans.settings import SettingsForm


class CarshareSettings(SettingsForm):
    folded = (
        *("years_kept", "resale_percent", "interest_percent", "days_a_year"),
        *("period_minutes", "distance_an_hour", "repeats"),
    )

    budget = forms.IntegerField(
        label="Budget ({currency})",
        required=False,
        min_value=0,
        max_value=10**12,
        help_text="For buying the cars. Leave it empty if there is no limit.",
    )
    co2_cap_kg = forms.FloatField(
        label="CO₂ cap (kg a day)",
        required=False,
        min_value=0,
        max_value=10**9,
        help_text="Leave it empty at first: the plan shows what tighter caps would cost.",
    )
    move_cost = forms.FloatField(
        label="Cost of moving a car ({currency})",
        required=False,
        initial=15,
        min_value=0,
        max_value=10**7,
        help_text="Staff time to take an empty car to another zone. Leave it empty if nobody can.",
    )
    first_come = forms.BooleanField(
        label="First come, first served",
        required=False,
        initial=False,
        help_text="Never turn someone away to keep a car for a better trip.",
    )
    years_kept = forms.FloatField(label="Years that a car is kept", initial=5, min_value=1, max_value=30)
    resale_percent = forms.FloatField(
        label="Resale value by then (% of its price)", initial=35, min_value=0, max_value=100
    )
    interest_percent = forms.FloatField(
        label="Cost of capital (% a year)", initial=5, min_value=0, max_value=100
    )
    days_a_year = forms.IntegerField(label="Typical days in a year", initial=250, min_value=1, max_value=366)
    period_minutes = forms.TypedChoiceField(
        label="Book cars in steps of",
        choices=[(minutes, f"{minutes} minutes") for minutes in (15, 30, 60)],
        coerce=int,
        initial=30,
        help_text="A trip holds its car through each step that it touches. Short steps are slower to plan.",
    )
    distance_an_hour = forms.FloatField(
        label="Distance driven in an hour of rental ({unit})",
        initial=10,
        min_value=0,
        max_value=200,
        help_text="For round trips that do not say where they go. The others go by the roads.",
    )
    repeats = forms.BooleanField(
        label="Have the cars back in place for the next day", required=False, initial=True
    )
