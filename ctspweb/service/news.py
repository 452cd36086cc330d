"""What changed in a person's day, in sentences that name nobody and give away nobody's reasons."""

from ctspweb.service.legs import ARRANGED, State, StoredLeg
from ctspweb.service.promises import Legs

_WAYS = ("to work", "home")
_NOW = {
    State.DRIVES: "You drive {way}.",
    State.RIDES: "You have a seat {way}.",
    State.GUARANTEED_RIDE: "No seat is free, so you have a guaranteed ride {way}.",
    State.OWN_WAY: "You make your own way {way}.",
    State.NO_SEAT: "There is no seat for you {way}.",
    State.NO_TRIP: "Your trip {way} is cancelled.",
}
_SWITCH = {
    (State.RIDES, State.DRIVES): "Please take your own car {way}.",
    (State.DRIVES, State.RIDES): "You now have a seat {way}, and leave your car at home.",
    (State.NO_SEAT, State.RIDES): "A seat has turned up for you {way}.",
    (State.GUARANTEED_RIDE, State.RIDES): "A seat has turned up {way}, so your guaranteed ride is withdrawn.",
    (State.GUARANTEED_RIDE, State.DRIVES): "You drive {way}, so your guaranteed ride is withdrawn.",
}
_BOTH_WAYS = "to work and home"
_CARRIED_ELSEWHERE = "Another plan now takes you to work and home, in place of your daily commute."


def news_of(told: Legs, legs: Legs, carried_elsewhere: bool = False) -> list[str]:
    """Empty if nothing that they can see has changed."""
    inbound, outbound = map(_sentence, told, legs)
    if carried_elsewhere and inbound == outbound == _NOW[State.NO_TRIP]:
        return [_CARRIED_ELSEWHERE]
    if inbound and inbound == outbound:
        return [inbound.format(way=_BOTH_WAYS)]
    return [
        sentence.format(way=way) for sentence, way in zip((inbound, outbound), _WAYS, strict=True) if sentence
    ]


def _sentence(told: StoredLeg, leg: StoredLeg) -> str:
    sentence = _about_the_ride(told, leg)
    if told.state == leg.state == State.RIDES and told.walk != leg.walk:
        where = f"at {'another' if told.walk else 'a'} corner" if leg.walk else "at your door"
        vehicle = "shuttle" if leg.vehicle else "car"
        return f"{sentence} On the way {{way}}, the {vehicle} now stops {where}.".strip()
    return sentence


def _about_the_ride(told: StoredLeg, leg: StoredLeg) -> str:
    if told.state != leg.state:
        return _SWITCH.get((told.state, leg.state), _NOW[leg.state])
    if leg.state not in ARRANGED:
        return ""
    if leg.vehicle and told.vehicle != leg.vehicle:
        return "You ride in another vehicle on the way {way}."
    if leg.has_driver and (told.vehicle or told.people[:1] != leg.people[:1]):
        return "You have another driver on the way {way}."
    parts = {
        "times": (told.start, told.end) != (leg.start, leg.end),
        "stops": (told.origin, told.destination, told.stops) != (leg.origin, leg.destination, leg.stops),
    }
    if changed := [name for name, differs in parts.items() if differs]:
        return f"Your {' and '.join(changed)} on the way {{way}} have changed."
    # Who else is in a shuttle changes too often, and matters too little, for an email.
    other_company = leg.has_driver and set(told.people) != set(leg.people)
    return "Who shares your car on the way {way} has changed." if other_company else ""
