"""What a token may touch. A scope narrows what its owner's role allows, and never widens it."""

from collections.abc import Collection

from ctspweb.organizations.models import Membership

AREAS = {
    "me": "Your own profile, week and itinerary",
    "trips": "Trips",
    "people": "Commuters, rosters and calendars",
    "plans": "Plans, publishing, guaranteed rides, studies and reports",
    "lists": "The fleet, and the other lists that plans read",
    "organization": "Rules, sites, holidays and the road map",
    "webhooks": "Webhooks",
    "access": "Tokens, admins and the audit trail",
    "scim": "Provisioning by SCIM",
}
SCOPES = tuple(f"{area}:{level}" for area in AREAS for level in ("read", "write"))
_OF_COMMUTERS = (
    "me:read",
    "me:write",
    "trips:read",
    "trips:write",
    "organization:read",
    "access:read",
    "access:write",
)


def scopes_open_to(membership: Membership) -> tuple[str, ...]:
    return SCOPES if membership.is_admin else _OF_COMMUTERS


def scope_for(area: str, method: str) -> str:
    return f"{area}:{'read' if method in ('GET', 'HEAD', 'OPTIONS') else 'write'}"


def covers(held: Collection[str], needed: str) -> bool:
    """Whoever may write may also read."""
    return needed in held or needed.replace(":read", ":write") in held
