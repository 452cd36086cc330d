"""Small problems of each kind, which use most keys of its file."""

import math

from solvers import get_kind

POINTS = [[0, 0], [3000, 4000], [3300, 4400], [600, 800]]
METRES = [[math.ceil(math.dist(one, other)) for other in POINTS] for one in POINTS]
_PAIRS = [(start, end) for start in range(3) for end in range(3)]
PLANE = {"model": "plane", "speed": 10, "points": POINTS}
MATRIX = {"model": "matrix", "metres": METRES, "seconds": [[-(-it // 10) for it in row] for row in METRES]}
LEGS = {
    "model": "legs",
    "places": len(POINTS),
    "legs": [[*pair, -(-METRES[pair[0]][pair[1]] // 10), METRES[pair[0]][pair[1]]] for pair in _PAIRS],
}
VRPLIB = """NAME : small
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 2
NODE_COORD_SECTION
1 0 0
2 30 40
3 33 44
4 6 8
DEMAND_SECTION
1 0
2 1
3 1
4 1
DEPOT_SECTION
1
-1
EOF
"""
_APART = {"never_together": [["a", "c"]]}


def _commuter(name, home, role):
    inbound = {"from": home, "to": 0, "pickup": [27000, 28800], "deadline": 29400, "max_ride": 900}
    outbound = {"from": 0, "to": home, "pickup": [60600, 61800], "deadline": 62800, "max_ride": 900}
    return {"id": name, "role": role, "seats": 4, "inbound": inbound, "outbound": outbound}


def _day(name, home, role):
    out = {"path": [home, 3, 0], "earliest": 25800, "latest": 27000}
    back = {"path": [0, 3, home], "earliest": 61200, "latest": 62400, "prefers": "early", "max_wait": 300}
    return {"id": name, "role": role, "seats": 4, "trips": [out, back]}


_PEOPLE = [("a", 1, "either"), ("b", 2, "driver"), ("c", 1, "rider")]
_COMMUTE = {"stop_seconds": 30, "commuters": [_commuter(*each) for each in _PEOPLE], **_APART}
_RIDE = {"site": 0, "arrive": [27000, 28800], "leave": [60600, 61800], "max_ride": 900, "keeps_van": True}
_BY_HAND = {
    "carpool": _COMMUTE,
    "shuttle": _COMMUTE | {"fleet": {"depot": 0, "seats": 4, "size": 2}},
    "meeting-points": {
        "stop_seconds": 30,
        "walk_metres_an_hour": 5000,
        "lanes": {"people": 2, "saved_per_mille": 100},
        "drivers": [
            {"id": "a", "from": 2, "to": 0, "ready": 0, "deadline": 2000, "spare_seats": 2, "most_riders": 2},
            {
                "id": "d",
                "from": 1,
                "to": 0,
                "ready": 0,
                "deadline": 900,
                "max_driving": 800,
                "leaves": "late",
            },
        ],
        "riders": [{"id": name, "from": 1, "to": 3, "pickup": [0, 900], "deadline": 2000} for name in "bc"],
        **_APART,
    },
    "business-day": {
        "car_parks": [3],
        "taxi": {"base": 4, "kilometre": 1.2},
        "stops": "optional",
        "stop_seconds": 60,
        "commuters": [_day(*each) for each in _PEOPLE],
        **_APART,
    },
    "vanpool": {
        "seats": 2,
        "van_cost": 100,
        "stop_seconds": 30,
        "scale": 1,
        "depots": [3],
        "riders": [{"id": name, "place": home, "commute": _RIDE} for name, home, _ in _PEOPLE],
        **_APART,
    },
    "crews": {
        "crews": [{"id": "a", "depot": 0, "start": 28800, "skills": ["gas"]}, {"id": "b", "depot": 3}],
        "visits": [
            {"id": "boiler", "place": 1, "seconds": 1800, "skills": ["gas"]},
            {"id": "lift", "place": 2, "crews": ["b"]},
            {"id": "roof", "place": 3, "skills": ["tiles"]},
        ],
    },
    "carshare": {
        "start": 28800,
        "periods": 4,
        "period_seconds": 3600,
        "budget": 40000,
        "co2_cap": 9000,
        "relocation": {"per_move": 3, "per_hour": 1},
        "repeats": True,
        "zones": [{"id": "north", "place": 0, "parking": 2}, {"id": "south", "place": 1}],
        "types": [{"id": "small", "price": 20000, "daily_cost": 4, "round_trip_rate": 5, "one_way_rate": 20}],
        "demand": [
            {"id": "a", "from": "north", "to": "south", "start": 28800, "end": 32400, "trips": 2},
            {"id": "b", "from": "south", "start": 36000, "end": 39600, "type": "small", "metres": 900},
        ],
    },
    "car-and-ride": {
        "stations": [0, 1],
        "cars": 1,
        "day": [28800, 43200],
        "period": 3600,
        "boarding_seconds": 30,
        "most_rides": 3,
        "prices": {"rental": 8, "fare": 90, "wage": 16, "standby": 0, "relocation": 8, "overtime": 6},
        "traffic": {"scenarios": 5, "seed": 0, "base": 0.8, "shape": 0.2, "scale": 1},
        "renters": [{"id": "a", "from": 0, "to": 1, "rental": [28800, 39600], "spare": [32400, 39600]}],
        "riders": [{"id": name, "from": 1, "to": 2, "pickup": [32400, 36000]} for name in "bc"],
        **_APART,
    },
}


def samples(name):
    """Documents: one that is generated and, for a kind whose file is JSON, some by hand."""
    kind = get_kind(name)
    travels = [LEGS, PLANE, MATRIX] if name in ("carpool", "shuttle") else [PLANE, MATRIX]
    by_hand = [_BY_HAND[name] | {"travel": travel} for travel in travels if name in _BY_HAND]
    return [kind.dump(kind.generate(2, 1)), *({"version": 1} | each for each in by_hand)]
