"""A van's day step by step: for whoever drives it, and for each of its riders."""

from collections.abc import Iterator

from ctspweb.tours.parts import Move, Step, Tour
from ctspweb.vanpools.vans import Van


def steps_of(van: Van) -> tuple[Step, ...]:
    passengers = van.calls[1:] if van.driver else van.calls
    start = van.calls[0].rider.place if van.depot is None else van.depot
    from_the_start = Move.DRIVE if van.driver else Move.EMPTY
    return (
        Step(van.starts, start, "Set out", move=Move.NONE),
        *(
            Step(
                call.pickup,
                call.rider.place,
                "Pick up",
                (call.rider.id,),
                Move.DRIVE if rank else from_the_start,
            )
            for rank, call in enumerate(passengers)
        ),
        Step(van.arrives, van.site, "Arrive at work"),
        Step(van.leaves, van.site, "Leave work", move=Move.NONE),
        *(
            Step(call.dropoff, call.rider.place, "Drop off", (call.rider.id,))
            for call in reversed(passengers)
        ),
        Step(
            van.calls[0].dropoff if van.driver else van.ends, start, "Park for the night", move=from_the_start
        ),
    )


def journeys_in(name: str, van: Van) -> Iterator[Tour]:
    """Only the driver learns where the others live."""
    driver = (van.driver,) if van.driver else ()
    driven = ", driven by" if driver else ""
    for call in van.calls:
        person, home = call.rider.id, call.rider.place
        if person == van.driver:
            yield Tour(
                f"You drive {name}", "The van stays at work during the day.", steps_of(van), person, True
            )
            continue
        others = tuple(each for each in van.people if each not in (person, van.driver))
        steps = (
            Step(call.pickup, home, f"Board {name}{driven}", driver, Move.NONE),
            Step(van.arrives, van.site, "Arrive at work" + " with" * bool(others), others, Move.RIDE),
            Step(van.leaves, van.site, f"Board {name} for the way home", move=Move.NONE),
            Step(call.dropoff, home, "Arrive home", move=Move.RIDE),
        )
        yield Tour(f"You ride in {name}", "The same van takes you home.", steps, person, True)
