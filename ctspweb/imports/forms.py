from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.template.defaultfilters import pluralize

from ctspweb.imports.models import RosterImport
from ctspweb.roster import COLUMNS
from ctspweb.spreadsheets import MAX_BYTES, SpreadsheetError, check_limits
from ctspweb.ui.forms import FileInput


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Roster file",
        widget=FileInput(".csv,.tsv,.txt,.xlsx,.xlsm", MAX_BYTES),
    )

    def clean_file(self) -> UploadedFile:
        file = self.cleaned_data["file"]
        try:
            check_limits(file.read(MAX_BYTES + 1))
        except SpreadsheetError as error:
            raise forms.ValidationError(f"{file.name}: {error}") from error
        return file


class ChoicesForm(forms.Form):
    """How to read the file: an answer for each question of the preview, and a meaning for each column."""

    def __init__(self, upload: RosterImport, data: Any = None) -> None:
        super().__init__(data)
        self._upload = upload
        self._questions = {f"answer_{each['key']}": each for each in upload.summary.get("questions", [])}
        self._columns = {f"column_{at}": each for at, each in enumerate(upload.summary.get("columns", []))}
        for name, question in self._questions.items():
            self.fields[name] = forms.ChoiceField(
                label=question["prompt"],
                choices=list(question["options"].items()),
                initial=question["answer"],
                required=False,
                widget=forms.Select
                if question["answer"] and len(question["options"]) > 4
                else forms.RadioSelect,
            )
        meanings = [("", "Leave out"), *((column.name, column.label) for column in COLUMNS.values())]
        for name, column in self._columns.items():
            self.fields[name] = forms.ChoiceField(
                label=column["header"], choices=meanings, initial=column["name"], required=False
            )
        for field in self.fields.values():
            field.widget.attrs["form"] = "choices"  # The questions stand apart from the columns on the page.

    def question_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._questions]

    def column_fields(self) -> list[tuple[forms.BoundField, list[str]]]:
        """Each with sample values; those not understood come first."""
        columns = sorted(
            self._columns.items(), key=lambda item: bool(item[1]["name"]) or not item[1]["samples"]
        )
        return [(self[name], column["samples"]) for name, column in columns]

    def choices(self) -> dict[str, dict[str, str]]:
        chosen = self.cleaned_data
        answers = {
            question["key"]: chosen[name] for name, question in self._questions.items() if chosen[name]
        }
        mapping = {column["header"]: chosen[name] for name, column in self._columns.items()}
        return {"answers": self._upload.answers | answers, "mapping": mapping or self._upload.mapping}


class CommitForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput, min_value=1, max_value=2**31 - 1)

    def __init__(self, upload: RosterImport, data: Any = None) -> None:
        super().__init__(data, initial={"revision": upload.revision})
        bad, gone = (upload.summary["counts"][name] for name in ("bad", "gone"))
        if bad:
            self.fields["skip_bad_rows"] = forms.BooleanField(
                label=f"Skip the {bad:,} bad row{pluralize(bad)}",
                help_text="Or mend the file and upload it again. People in skipped rows stay as they are.",
                error_messages={"required": "Nothing was imported, because the file has bad rows."},
            )
        if gone:
            nameless = " Some bad rows have no readable id, and may be theirs." * bool(
                upload.summary["nameless_bad_rows"]
            )
            self.fields["deactivate_gone"] = forms.BooleanField(
                label=f"Deactivate the {gone:,} {pluralize(gone, 'person,people')} not in this file",
                help_text="They lose their trips from today on, and their access. "
                f"Leave this off if the file is only part of the staff.{nameless}",
                required=False,
            )


class PinForm(forms.Form):
    lat = forms.FloatField(label="Latitude", min_value=-90, max_value=90)
    lon = forms.FloatField(label="Longitude", min_value=-180, max_value=180)
