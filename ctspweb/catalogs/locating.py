"""From what someone typed for a place to its point."""

from functools import cached_property

from django.core.exceptions import ValidationError

from ctspweb.commuters.models import Commuter
from ctspweb.imports.geocoding import OrganizationGeocoder
from ctspweb.organizations.models import Organization, Site
from ctspweb.organizations.roads import PlaceCheck
from routing import Point

_HOME = "home"


class Locator:
    """One serves all the rows of an import."""

    def __init__(self, organization: Organization) -> None:
        self._organization = organization

    @cached_property
    def _sites(self) -> dict[str, Site]:
        return {site.name.casefold(): site for site in Site.objects.all()}

    @cached_property
    def _geocoder(self) -> OrganizationGeocoder:
        return OrganizationGeocoder(self._organization)

    @cached_property
    def _check(self) -> PlaceCheck:
        return PlaceCheck(self._organization)

    def find(self, text: str, person: Commuter | None) -> Point:
        """`text` is a site's name, "home" or an address."""
        if site := self._sites.get(text.casefold()):
            return site.point
        if text.casefold() == _HOME and person is not None:
            if person.home is None:
                raise ValidationError(f"The home of {person} has no position yet.", "not_found")
            return person.home
        match = self._geocoder.find(text)
        if match.point is None:
            near = "; ".join(label for label, _ in match.candidates[:3])
            hint = f" Did you mean {near}?" if near else ""
            raise ValidationError(f"{match.doubt}{hint} Or give it a new position.", "not_found")
        return match.point

    def check(self, point: Point) -> None:
        if fault := self._check.fault(point, near=[site.point for site in self._sites.values()]):
            raise ValidationError(f"This place {fault.message}", fault.cause)
