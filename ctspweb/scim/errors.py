"""Errors in the form of RFC 7644, section 3.12."""

from typing import Any

from rest_framework.exceptions import APIException
from rest_framework.response import Response

from ctspweb.api import errors


class ScimError(APIException):
    def __init__(self, scim_type: str, detail: str) -> None:
        super().__init__(detail)
        self.scim_type = scim_type
        self.status_code = 409 if scim_type == "uniqueness" else 400


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    response = errors.handle_exception(error, context)
    if response is None:
        return None
    faults = response.data["errors"]
    detail = " ".join(": ".join(filter(None, (fault["field"], fault["message"]))) for fault in faults)
    response.data = errors.scim_fault(response.status_code, detail)
    if isinstance(error, ScimError):
        response.data["scimType"] = error.scim_type
    elif response.status_code == 400:
        response.data["scimType"] = "invalidSyntax" if faults[0]["code"] == "parse_error" else "invalidValue"
    return response
