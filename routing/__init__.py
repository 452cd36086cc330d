"""Places in; seconds, metres and street geometry out. Points are always latitude, then longitude."""

from routing._addresses._book import AddressBook, load_addresses
from routing._addresses._match import AddressMatch, Geocoder
from routing._addresses._nominatim import Nominatim
from routing._car_parks import CarPark, load_car_parks
from routing._network import RoadNetwork, compile_kernels, load_network
from routing._osrm._router import OsrmRouter
from routing._router import UNREACHABLE, Misplacement, Point, RoadMapError, Router, RoutingServerError, Table
from routing._straight_line import StraightLine
from routing._streets import Street
from routing._town import Town, make_town
from routing._walking._network import load_footways
from routing._walking._spots import Footways, Spot
from routing._walking._straight import StraightWalks

__all__ = [
    "UNREACHABLE",
    "AddressBook",
    "AddressMatch",
    "CarPark",
    "Footways",
    "Geocoder",
    "Misplacement",
    "Nominatim",
    "OsrmRouter",
    "Point",
    "RoadMapError",
    "RoadNetwork",
    "Router",
    "RoutingServerError",
    "Spot",
    "StraightLine",
    "StraightWalks",
    "Street",
    "Table",
    "Town",
    "compile_kernels",
    "load_addresses",
    "load_car_parks",
    "load_footways",
    "load_network",
    "make_town",
]
