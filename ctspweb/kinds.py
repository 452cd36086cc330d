"""The kinds of problem that the web app plans. The command line solves every kind."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ctspweb.plans.planner import Planner

# Each module has a `PLANNER`. This is the order of the menu.
_MODULES = {
    "carpool": "ctspweb.plans.carpool",
    "shuttle": "ctspweb.shuttles.planner",

    "meeting-points": "ctspweb.meeting_points.planner",

    "business-day": "ctspweb.business_days.planner",

    "vanpool": "ctspweb.vanpools.planner",

    "crews": "ctspweb.crews.planner",

    "carshare": "ctspweb.carshare.planner",

    "car-and-ride": "ctspweb.car_and_ride.planner",
}  # fmt: skip
APP_KIND_NAMES = tuple(_MODULES)
# These carry the whole roster to work and home, so a date has one published plan among them.
COMMUTE_KINDS = ("carpool", "shuttle")


def planner_for(kind: str) -> "Planner[Any]":
    return import_module(_MODULES[kind]).PLANNER


def planners() -> list["Planner[Any]"]:
    return list(map(planner_for, APP_KIND_NAMES))
