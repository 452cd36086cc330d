"""A new dated row can be entered once for many days. Each day gets a row of its own."""

from datetime import date, timedelta

from django import forms

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm
from ctspweb.commuters.trips import next_working_day
from ctspweb.ui.forms import DateInput

_USUAL_WEEKS, _MOST_WEEKS = 4, 13


def offer_repeats(form: RowForm) -> None:
    choices = [("", "No"), ("daily", "Every working day"), ("weekly", "Every week")]
    form.fields["repeat"] = forms.ChoiceField(choices=choices, required=False)
    form.fields["repeat_until"] = forms.DateField(
        required=False,
        widget=DateInput,
        help_text=f"Empty means {_USUAL_WEEKS} weeks. You can change or delete each day by itself.",
    )


def repeats_of(catalog: Catalog, form: RowForm) -> list[RowForm]:
    """Valid forms for the later days that have no such row yet. A bad last day is an error of `form`."""
    if not (catalog.repeats and (every := form.cleaned_data.get("repeat"))):
        return []
    day: date = form.cleaned_data["date"]
    last = form.cleaned_data["repeat_until"] or day + timedelta(weeks=_USUAL_WEEKS, days=-1)
    if not day <= last <= day + timedelta(weeks=_MOST_WEEKS):
        form.add_error("repeat_until", f"Give a day in the {_MOST_WEEKS} weeks after the first.")
        return []
    values, copies = forms.model_to_dict(form.instance, catalog.fields), []
    owner = {"commuter": form.instance.commuter} if form.own else {}
    while (
        day := day + timedelta(weeks=1) if every == "weekly" else next_working_day(form.organization, day)
    ) <= last:
        row = catalog.model(organization=form.organization, **owner)
        copies.append(catalog.form.changing(row, values | {"date": day}, own=form.own))
    return [copy for copy in copies if copy.is_valid()]
