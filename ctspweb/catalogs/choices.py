"""Form fields that choose among an organization's rows. They query only once a form is made, in a scope."""

from collections.abc import Iterable, Sequence
from typing import Any

from django import forms
from django.db.models import Model, Q

from ctspweb.commuters.models import Commuter


class _Scoped(forms.ModelChoiceField):
    def __init__(self, model: Any, **options: Any) -> None:
        self.model = model
        super().__init__(queryset=None, **options)

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        copy: Any = super().__deepcopy__(memo)
        copy.queryset = self.model.objects.all()
        return copy


class RowChoice(_Scoped):
    def to_python(self, value: Any) -> Any:
        if isinstance(value, bool | dict | list | float):
            raise forms.ValidationError(self.error_messages["invalid_choice"], "invalid_choice")
        return super().to_python(value)


class RowChoices(_Scoped, forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple


class PersonField(forms.CharField):
    """A campus has too many people for a menu."""

    def __init__(self, **options: Any) -> None:
        options["help_text"] = options.get("help_text") or "Their employee id, email address or full name."
        super().__init__(**options)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, int):
            return Commuter.objects.filter(pk=value).values_list("external_id", flat=True).first()
        return value

    def clean(self, value: Any) -> Any:
        if isinstance(value, Model):
            return value
        if not (text := super().clean(self.prepare_value(value))):
            return None
        matches = (
            Q(external_id=text),
            Q(external_id__iexact=text) | Q(email__iexact=text),
            Q(name__iexact=text),
        )
        return only_person(text, (list(Commuter.objects.filter(match)[:2]) for match in matches))


def only_person(text: str, matches: Iterable[Sequence[Commuter]]) -> Commuter:
    """`matches` are by the exact id, by the id or email in any case, and by the name."""
    for found in matches:
        if len(found) == 1:
            return found[0]
        if found:
            raise forms.ValidationError(f"Several people are “{text}”. Give the employee id.", "ambiguous")
    raise forms.ValidationError(f"Nobody on the roster is “{text}”.", "does_not_exist")
