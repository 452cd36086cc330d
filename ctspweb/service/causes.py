"""What people did between two versions of a plan. Only admins read it."""

from collections.abc import Container
from dataclasses import replace

from ctspweb.plans.inputs import Inputs
from ctspweb.plans.rides import driver_of
from solvers import Document
from solvers.commute import DIRECTIONS, Commuter, from_door

Cause = tuple[int, str]
NOBODY = 0


def causes_between(
    before: Inputs, before_plan: Document, after: Inputs, after_plan: Document, carried: Container[int]
) -> list[Cause]:
    """Pairs of a commuter's key and a phrase that follows their name. Another plan takes the `carried`."""
    was, now = _travelling(before, before_plan), _travelling(after, after_plan)
    off_the_map = {entry.commuter for entry in after.left_out}
    drove_in = set(map(driver_of, after_plan["routes"]))
    apart = set(before.problem.never_together) ^ set(after.problem.never_together)
    avoiding = {name for pair in apart for name in pair}
    people = before.people | after.people
    causes = [] if before.fleet == after.fleet else [(NOBODY, "The fleet changed")]
    for name in sorted(people):
        if name in was and name in now:
            phrase = _change(was[name], now[name]) or (
                "may share with other people" if name in avoiding else ""
            )
        elif name in was and people[name] in carried:
            phrase = "now goes by another plan"
        elif name in was:
            gave_up = "no longer drives home" if name in drove_in else "cancelled"
            phrase = "can no longer be planned" if name in off_the_map else gave_up
        else:
            phrase = "booked" if name in now else ""
        if phrase:
            causes.append((people[name], phrase))
    return causes


def _travelling(inputs: Inputs, solution: Document) -> dict[str, Commuter]:
    gone = {leg["commuter"] for leg in solution.get("own_way", ()) if leg["trip"] == "outbound"}
    return {name: commuter for name, commuter in inputs.problem.by_id.items() if name not in gone}


def _change(old: Commuter, new: Commuter) -> str:
    # A repair may itself end a walk, and keep a walker who has to drive a driver.
    if old.inbound.walk and old.role == "either" and new.role == "driver":
        old = replace(old, role="driver")
    old, new = from_door(old), from_door(new)
    if old == new:
        return ""
    trips = [(old.trip(direction), new.trip(direction)) for direction in DIRECTIONS]
    parts = {
        "arrival": old.inbound.preferred != new.inbound.preferred,
        "departure": old.outbound.preferred != new.outbound.preferred,
        "home or site": any((a.origin, a.destination) != (b.origin, b.destination) for a, b in trips),
        "role": old.role != new.role,
        "seats": old.seats != new.seats,
    }
    return "changed " + (" and ".join(name for name, differs in parts.items() if differs) or "time limits")
