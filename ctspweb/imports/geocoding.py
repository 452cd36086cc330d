"""Finds an address for an organization, without the network."""

import logging
from functools import cached_property, lru_cache
from pathlib import Path

import routing
from ctspweb.datadir import road_cache_dir
from ctspweb.imports.models import OnlineAnswer
from ctspweb.organizations.extracts import extract_path
from ctspweb.organizations.models import Organization
from ctspweb.organizations.roads import current_road_map

_log = logging.getLogger(__name__)


def locate_address(organization: Organization, address: str) -> routing.AddressMatch:
    """The point, or the doubt and the candidates. Whoever is saved with no home is on the review list."""
    return OrganizationGeocoder(organization).find(address)


@lru_cache(maxsize=4)
def _load(extract: Path) -> routing.AddressBook:
    return routing.load_addresses(extract, road_cache_dir())


class OrganizationGeocoder:
    """Looks in the road map, then among the answers that the address server has already given."""

    def __init__(self, organization: Organization) -> None:
        self.road_map = current_road_map(organization)

    @cached_property
    def book(self) -> routing.AddressBook | None:
        try:
            return _load(extract_path(self.road_map)) if self.road_map else None
        except (routing.RoadMapError, OSError) as error:
            _log.warning("The addresses of a road map cannot be read: %s", error)
            return None

    @cached_property
    def _has_answers(self) -> bool:
        return OnlineAnswer.objects.exists()

    def find(self, address: str) -> routing.AddressMatch:
        if self.book:
            match = self.book.find(address)
        else:
            match = routing.AddressMatch(None, "There is no road map to look the address up in.", ())
        if match.point or not self._has_answers:
            return match
        answer = OnlineAnswer.objects.filter(address=address).first()
        return match if answer is None else _with_answer(match, answer)


def _with_answer(offline: routing.AddressMatch, answer: OnlineAnswer) -> routing.AddressMatch:
    if answer.lat is not None and answer.lon is not None:
        return routing.AddressMatch(routing.Point(answer.lat, answer.lon), "", ())
    more = [(label, routing.Point(lat, lon)) for label, lat, lon in answer.candidates]
    doubt = f"{offline.doubt} {answer.doubt}"
    return routing.AddressMatch(None, doubt, (*offline.candidates, *more))
