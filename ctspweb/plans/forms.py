from typing import Any

from django import forms

from ctspweb.organizations.models import LONGEST_TIME_LIMIT
from ctspweb.plans.planner import Planner
from ctspweb.ui.forms import DateInput, check_date
from solvers import Option


class PlanForm(forms.Form):
    """Its methods and their settings come from the solver registry."""

    date = forms.DateField(label="Day to plan", widget=DateInput, validators=[check_date])
    time_limit = forms.IntegerField(
        label="Seconds to search",
        min_value=1,
        max_value=LONGEST_TIME_LIMIT,
        help_text="Longer may find a better plan. It ends sooner if none can exist.",
    )

    def __init__(self, planner: Planner[Any], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not planner.is_dated:
            del self.fields["date"]
        self.kind = planner.kind
        methods = self.kind.methods
        self.fields["method"] = forms.ChoiceField(
            choices=[(name, method.label) for name, method in methods.items()], required=False
        )
        self.options = {
            option.name: option
            for method in methods.values()
            for option in method.options
            if option.name not in planner.own_options
        }
        self.fields.update({name: _option_field(option) for name, option in self.options.items()})

    def advanced_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("method", *self.options)]

    def has_advanced_errors(self) -> bool:
        return any(field.errors for field in self.advanced_fields())

    def clean_method(self) -> str:
        return self.cleaned_data["method"] or "auto"

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        cleaned["options"] = {
            name: cleaned[name] for name in self.options if cleaned.get(name) not in (None, "")
        }
        if method := self.kind.methods.get(cleaned.get("method", "")):
            for name in cleaned["options"].keys() - {option.name for option in method.options}:
                self.add_error(name, "The chosen method has no such setting. Leave this empty.")
        return cleaned


def _option_field(option: Option) -> forms.Field:
    common: dict[str, Any] = {"label": option.label, "help_text": option.help, "required": False}
    if option.choices:
        return forms.ChoiceField(
            choices=[("", "Default"), *((name, name) for name in option.choices)], **common
        )
    return forms.IntegerField(min_value=option.least, max_value=1_000_000, **common)
