"""Sheets as a download."""

import io
from collections.abc import Mapping

from django.http import FileResponse

from ctspweb.spreadsheets.writing import XLSX_TYPE, Rows, write_csv, write_xlsx

FILE_TYPES = {"xlsx": XLSX_TYPE, "csv": "text/csv"}


def download(sheets: Mapping[str, Rows], stem: str, file_type: str = "xlsx") -> FileResponse:
    """A CSV file holds the first sheet."""
    data = write_csv(next(iter(sheets.values()))) if file_type == "csv" else write_xlsx(sheets)
    name, content_type = f"{stem}.{file_type}", FILE_TYPES[file_type]
    return FileResponse(io.BytesIO(data), as_attachment=True, filename=name, content_type=content_type)
