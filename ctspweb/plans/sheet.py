"""A plan as a table, a row a person."""

from collections import defaultdict

from ctspweb import clock
from ctspweb.commuters.models import Commuter
from ctspweb.plans.models import Plan
from ctspweb.plans.records import stored_inputs
from ctspweb.plans.rides import door_to_door, read_entry
from ctspweb.ui import formats
from solvers.commute import DIRECTIONS


def ride_rows(plan: Plan, carrier: str = "Driver") -> list[list[str]]:
    """`carrier` heads the columns that name a person's driver, or their vehicle."""
    inputs, solution, organization = stored_inputs(plan), plan.record.solution, plan.organization
    known = dict(Commuter.objects.values_list("pk", "name"))
    names = {person: known.get(pk, "") for person, pk in inputs.people.items()}
    notes = {entry["commuter"]: entry["reason"] for entry in solution["unserved"]}
    notes |= {entry.commuter: entry.reason for entry in inputs.left_out}
    legs, walks = {}, defaultdict(list)
    for entry in solution["routes"]:
        for route in read_entry(inputs.problem, entry):
            by = entry.get("name") or names.get(route.driver) or route.driver
            for stop in route.stops:
                if stop.walk:
                    way = "to" if stop.is_pickup else "home from"
                    walks[stop.commuter].append(f"Walks {way} {stop.walk.street}.")
            for ride in route.rides:
                times = (
                    clock.instant(plan.date, stop.time, organization.zone) for stop in door_to_door(*ride)
                )
                legs[ride[0].commuter, ride[0].direction] = [
                    by,
                    *(formats.clock(time, organization) for time in times),
                ]
    caveat = "The times are straight-line estimates." if inputs.table.estimated else ""
    to_work = f"{carrier} to work", "Leaves home", "Arrives at work"
    rows = [["Id", "Name", *to_work, f"{carrier} home", "Leaves work", "Arrives home", "Note"]]
    for person in sorted(names):
        cells = [cell for direction in DIRECTIONS for cell in legs.get((person, direction), ["", "", ""])]
        rows.append(
            [person, names[person], *cells, notes.get(person, " ".join([*walks[person], caveat]).strip())]
        )
    return rows
