"""Small problems, and a search of all plans that borrows nothing from the solver."""

import random
from functools import cache
from itertools import combinations_with_replacement

HOUR = 3600


def two_zones(**changes):
    """One car earns 20 + 30 on `out` and `back`, or 10 on `errand`. A move takes a period and costs 3."""
    return {
        "version": 1,
        "periods": 4,
        "travel": {"model": "plane", "speed": 10, "points": [[0, 0], [3000, 4000]]},
        "relocation": {"per_move": 3},
        "budget": 100,
        "zones": [{"id": "north", "place": 0}, {"id": "south", "place": 1}],
        "types": [
            {"id": "small", "price": 100, "daily_cost": 4, "co2_per_hour": 1000}
            | {"round_trip_rate": 5, "one_way_rate": 20}
        ],
        "demand": [
            {"id": "errand", "from": "north", "start": 0, "end": 2 * HOUR},
            {"id": "out", "from": "north", "to": "south", "start": HOUR, "end": 2 * HOUR},
            {"id": "back", "from": "south", "to": "north", "start": 2 * HOUR, "end": 7 * HOUR // 2},
        ],
    } | changes


def drawn(seed):
    """Three zones, and a budget for three cars at most."""
    draw, zones = random.Random(seed), "abc"

    def matrix(*values):
        return [[0 if one == other else draw.choice(values) for other in zones] for one in zones]

    def demand(number):
        start = draw.randrange(4)
        return {
            "id": f"d{number}",
            "from": draw.choice(zones),
            "to": draw.choice(zones),
            "start": start * HOUR,
            "end": min(4, start + draw.choice((1, 1, 2))) * HOUR,
            "trips": draw.choice((1, 1, 2)),
            "metres": draw.randrange(9000),
            "type": draw.choice(("clean", "cheap", None)),
        }

    def car(name, price, co2):
        rates = {"round_trip_rate": draw.randint(2, 12), "one_way_rate": draw.randint(5, 25)}
        costs = {"daily_cost": draw.randrange(8), "idle_cost": draw.random(), "cost_per_km": 0.3}
        return {"id": name, "price": price, "co2_per_hour": co2, "co2_per_km": co2 / 10} | rates | costs

    return {
        "periods": 4,
        "travel": {"model": "matrix", "seconds": matrix(600, 900, 5000), "metres": matrix(1000, 4000, 9000)},
        "zones": [
            {"id": name, "place": place, "parking": draw.choice((None, None, 1, 0))}
            for place, name in enumerate(zones)
        ],
        "types": [car("clean", 15, 100), car("cheap", 10, 300)],
        "demand": [demand(number) for number in range(8)],
        "budget": draw.choice((25, 30, 35)),
        "co2_cap": draw.choice((None, 900, 1800)),
        "relocation": draw.choice((None, {"per_hour": 1, "per_move": 1}, {"per_hour": 3, "per_move": 0})),
        "repeats": draw.random() < 0.4,
    }


def most_profit(document, first_come):
    """Tries every fleet, and everything that each car could do in each period."""
    zones = {zone["id"]: zone for zone in document["zones"]}
    types = {car["id"]: car for car in document["types"]}
    periods, staff = document["periods"], document["relocation"]

    def choices(kind, zone, now):
        """Where and when the car is next free, the demand that it serves, its profit and its CO2."""
        car, drives = types[kind], []
        yield zone, now + 1, "stand", -car["idle_cost"], 0
        for trip in document["demand"]:
            if (trip["from"], trip["start"]) == (zone, now * HOUR) and trip["type"] in (None, kind):
                hours = trip["end"] // HOUR - now
                suited = [each for name, each in types.items() if trip["type"] in (None, name)]
                rate = min(it["round_trip_rate" if trip["to"] == zone else "one_way_rate"] for it in suited)
                drives.append((trip["to"], hours, trip["id"], rate * hours, trip["metres"]))
        for other in zones.keys() - {zone} if staff else ():
            seconds, metres = (
                document["travel"][unit][zones[zone]["place"]][zones[other]["place"]]
                for unit in ("seconds", "metres")
            )
            hours = -(-seconds // HOUR)
            drives.append((other, hours, "move", -staff["per_move"] - staff["per_hour"] * hours, metres))
        for to, hours, what, income, metres in drives:
            if now + hours <= periods:
                co2 = car["co2_per_hour"] * hours + car["co2_per_km"] * metres / 1000
                yield to, now + hours, what, income - car["cost_per_km"] * metres / 1000, co2

    def can_park(cars):
        places = [zone for _, zone in cars]
        return all(zones[it]["parking"] is None or places.count(it) <= zones[it]["parking"] for it in places)

    def is_allowed(now, standing, served):
        for trip in document["demand"]:
            waiting = trip["trips"] - served.count(trip["id"])
            suited = any(zone == trip["from"] and trip["type"] in (None, kind) for kind, zone in standing)
            if waiting < 0 or (first_come and waiting and suited and trip["start"] == now * HOUR):
                return False
        return can_park(standing)

    @cache
    def outcomes(now, cars, fleet):
        """The most profit from here on, for each amount of CO2."""
        if now == periods:
            return {0: 0} if fleet in (None, tuple(car[:2] for car in cars)) else {}
        best, options = {}, [[]]
        for kind, zone, free in cars:
            own = list(choices(kind, zone, now)) if free == now else [(zone, free, "busy", 0, 0)]
            options = [[*others, (kind, *each)] for others in options for each in own]
        for option in options:
            standing = [each[:2] for each in option if each[3] == "stand"]
            if is_allowed(now, standing, [each[3] for each in option]):
                profit, co2 = (sum(each[part] for each in option) for part in (4, 5))
                later = outcomes(now + 1, tuple(sorted(each[:3] for each in option)), fleet)
                for more_co2, more_profit in later.items():
                    best[co2 + more_co2] = max(best.get(co2 + more_co2, -1e9), profit + more_profit)
        front = {}
        for co2 in sorted(best):
            if best[co2] > max(front.values(), default=-1e9):
                front[co2] = best[co2]
        return front

    profits, homes = [0], sorted((kind, zone) for kind in types for zone in zones)
    for fleet in (each for size in (1, 2, 3) for each in combinations_with_replacement(homes, size)):
        if sum(types[kind]["price"] for kind, _ in fleet) <= document["budget"] and can_park(fleet):
            owning = sum(types[kind]["daily_cost"] for kind, _ in fleet)
            found = outcomes(0, tuple((*car, 0) for car in fleet), fleet if document["repeats"] else None)
            profits += [it - owning for co2, it in found.items() if co2 <= (document["co2_cap"] or 1e9)]
    return max(profits)
