"""Made-up staff."""

from collections.abc import Sequence

import numpy as np
from django.utils.text import slugify

from ctspweb.commuters.models import Commuter, Role, WeeklyDay
from ctspweb.organizations.models import Organization, Site
from routing import Point

_GIVEN_NAMES = """
Ada Aiko Amara Ben Carlos Chen Dara Elena Emeka Farah Finn Grace Hana Hugo Imani Ines Ivan Jonas Kai Lena
Leo Lucia Malik Maya Mina Nadia Noah Olga Omar Paula Priya Ravi Rosa Sam Sofia Tariq Theo Uma Yusuf Zoe
"""
_FAMILY_NAMES = """
Abbott Alvarez Baker Berg Costa Diaz Dubois Eriksen Fischer Flores Greene Haddad Hughes Ito Jensen Kaur
Kim Kowalski Larsen Lee Mensah Moreau Murphy Nguyen Novak Okafor Ortiz Park Patel Quinn Reyes Rossi Sato
Silva Singh Turner Vega Walsh Weber Young
"""
_COLOURS = ("Black", "Blue", "Green", "Grey", "Red", "Silver", "White")
_BODIES = {2: "coupe", 3: "hatchback", 4: "sedan", 5: "minivan"}
_SEAT_SHARES = {2: 0.04, 3: 0.14, 4: 0.76, 5: 0.06}
_ROLE_SHARES = {Role.EITHER: 0.88, Role.DRIVER: 0.06, Role.RIDER: 0.06}
# Share of the staff, mean hour of arrival, its spread, and mean hours at work.
_SHIFTS = ((0.14, 7.0, 0.25, 8.5), (0.78, 8.25, 0.55, 8.6), (0.08, 10.0, 0.6, 8.2))
_QUARTER_HOUR = 900


def add_staff(
    organization: Organization,
    count: int,
    homes: Sequence[tuple[str, Point]],
    sites: Sequence[Site],
    random: np.random.Generator,
) -> None:
    names = [f"{given} {family}" for given in _GIVEN_NAMES.split() for family in _FAMILY_NAMES.split()]
    random.shuffle(names)
    commuters = []
    for number, home in enumerate(random.choice(len(homes), count, replace=count > len(homes)), start=1):
        name, (address, point) = names[number % len(names)], homes[home]
        role = random.choice(list(_ROLE_SHARES), p=list(_ROLE_SHARES.values()))
        seats = int(random.choice(list(_SEAT_SHARES), p=list(_SEAT_SHARES.values())))
        commuters.append(
            Commuter(
                organization=organization,
                external_id=f"E{number:05}",
                name=name,
                email=f"{slugify(name)}.{number}@example.org",
                address=address[:300],
                home_lat=point.lat,
                home_lon=point.lon,
                site=sites[int(random.integers(len(sites)))],
                role=str(role),
                seats=seats,
                car="" if role == Role.RIDER else f"{random.choice(_COLOURS)} {_BODIES[seats]}",
            )
        )
    week = []
    for commuter in Commuter.objects.bulk_create(commuters):
        arrive, depart = _draw_hours(random)
        week += [
            WeeklyDay(organization=organization, commuter=commuter, weekday=day, arrive=arrive, depart=depart)
            for day in range(5)
        ]
    WeeklyDay.objects.bulk_create(week)


def _draw_hours(random: np.random.Generator) -> tuple[int, int]:
    _, start, spread, length = _SHIFTS[random.choice(len(_SHIFTS), p=[shift[0] for shift in _SHIFTS])]
    arrive = round(4 * random.normal(start, spread))
    return arrive * _QUARTER_HOUR, (arrive + round(4 * random.normal(length, 0.55))) * _QUARTER_HOUR
