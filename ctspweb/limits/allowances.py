"""How large a body may be, by route and by who sends it."""

from dataclasses import dataclass

from django.conf import settings
from django.http import HttpRequest
from django.urls import ResolverMatch

from ctspweb import spreadsheets
from ctspweb.api import parsers
from ctspweb.api.authentication import bearer_secret
from ctspweb.api.errors import is_from_a_program
from ctspweb.api.tokens import live_token
from ctspweb.calendars import ical
from ctspweb.organizations.access import memberships_of
from ctspweb.organizations.models import Membership

FORM_BYTES = 1_000_000


@dataclass(frozen=True)
class Allowance:
    most_bytes: int
    refusal: str
    admins_only: bool = False


FORM = Allowance(FORM_BYTES, "The request is larger than 1 MB, which is the limit here.")
_STRANGER = Allowance(
    FORM_BYTES, "The request is larger than 1 MB. To send that much, sign in as someone who may do this."
)
_JSON = Allowance(parsers.MOST_MEGABYTES * 2**20, parsers.TOO_LARGE)


def allowance_of(request: HttpRequest, route: ResolverMatch) -> Allowance:
    allowance = _upload(route.view_name) or (_JSON if is_from_a_program(request) else FORM)
    if allowance is FORM:
        return FORM
    sender = _sender(request, route.kwargs.get("org"))
    return allowance if sender and (sender.is_admin or not allowance.admins_only) else _STRANGER


def _upload(view_name: str) -> Allowance | None:
    if view_name in ("organizations:road_map", "api:road-map-list"):
        most = settings.ROAD_MAP_MAX_MB
        return _file(most * 2**20, most, "Cut it down to the area where your staff live.")
    is_a_list = view_name == "catalogs:upload" or (view_name[:4], view_name[-7:]) == ("api:", "-upload")
    if is_a_list or view_name in ("imports:upload", "api:roster-import-list"):
        most = spreadsheets.MAX_BYTES
        return _file(most, most // 10**6, "Remove the sheets and columns that are not needed.")
    if view_name in ("calendars:add", "calendars:mine"):
        most, advice = ical.MAX_BYTES, "Export a shorter period."
        return _file(most, most // 10**6, advice, admins_only=view_name == "calendars:add")
    return None


def _file(most_bytes: int, megabytes: int, advice: str, *, admins_only: bool = True) -> Allowance:
    """Leaves room for the rest of the form, which itself checks the file to the byte."""
    refusal = f"The file is larger than {megabytes:,} MB, which is the limit. {advice}"
    return Allowance(most_bytes + FORM_BYTES, refusal, admins_only)


def _sender(request: HttpRequest, slug: str | None) -> Membership | None:
    if is_from_a_program(request):
        secret = bearer_secret(request)
        token = None if secret is None else live_token(secret)
        return token.membership if token and slug in (None, token.organization.slug) else None
    if request.user.is_authenticated:
        return memberships_of(request.user).filter(organization__slug=slug).first()
    return None
