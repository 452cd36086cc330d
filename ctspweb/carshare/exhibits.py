"""The charts and tables under a pool-car plan's map."""

from collections import Counter

import numpy as np

from ctspweb.carshare.showing import mix
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Chart, Exhibit, Series, Table
from solvers.carshare import CarshareProblem, Schedule


class Exhibits:
    def __init__(self, posed: Posed[CarshareProblem], schedule: Schedule) -> None:
        self.problem, self.organization, self.schedule = posed.problem, posed.organization, schedule
        self.zones, self.types, self.caps = (posed.notes[key] for key in ("zones", "types", "caps"))
        # By zone and type.
        self.fleet = np.array(
            [[schedule.fleet[zone, car] for car in range(len(self.types))] for zone in range(len(self.zones))]
        )

    def all(self) -> list[Exhibit]:
        charts: list[Exhibit] = [self._mix_by_zone(), self._day()]
        tables: list[Exhibit] = [self._purchases(), self._by_zone()]
        if len(self.caps) > 1:
            charts += [self._profit_by_cap(), self._mix_by_cap()]
            tables.append(self._by_cap())
        return [tables[0], *charts, *tables[1:]]

    def _purchases(self) -> Table:
        rows, trips = [], Counter[int]()
        for (_, car), count in self.schedule.rentals.items():
            trips[car] += count
        for car, (name, rates) in enumerate(zip(self.types, self.problem.types, strict=True)):
            count = int(self.fleet[:, car].sum())
            costs = map(self._money, (rates.price * count, rates.daily_cost))
            rows.append(
                (name, count, *costs, trips[car], f"{self.schedule.utilization(car):.0%}" if count else "")
            )
        return Table(
            "What to buy",
            f"The trips bring in {self._money(self.schedule.revenue)} a day. "
            "Owning a car costs its loss of value, interest and fixed costs, spread over its days of use.",
            ("Type", "Cars", "To buy them", "Owning one, a day", "Trips a day", "In use"),
            rows,
        )

    def _mix_by_zone(self) -> Chart:
        order = np.argsort(-self.fleet.sum(1), kind="stable")
        return Chart(
            "Where to keep the cars",
            "At the start of the day.",
            "stacked",
            [self.zones[zone] for zone in order],
            [Series(name, cars.tolist()) for name, cars in zip(self.types, self.fleet[order].T, strict=True)],
            unit="cars",
        )

    def _day(self) -> Chart:
        problem, schedule = self.problem, self.schedule
        rented, wanted = np.zeros((2, problem.periods), int)
        for trip, (start, end), unmet in zip(
            problem.demand, schedule.tariff.ticks, schedule.unmet, strict=True
        ):
            rented[start:end] += trip.trips - unmet
            wanted[start:end] += trip.trips
        return Chart(
            "Cars in use through the day",
            "The gap between wanted and rented is unmet trips.",
            "lines",
            [problem.start + period * problem.period_seconds for period in range(problem.periods)],
            [
                Series("Wanted", wanted.tolist(), "amber"),
                Series("Rented", rented.tolist(), "brand"),
                Series("Fleet", [schedule.fleet.total()] * problem.periods, "grey"),
            ],
            x_axis="clock",
            unit="cars",
        )

    def _profit_by_cap(self) -> Chart:
        # No cap stands at what that fleet emits, which may be less than a cap that does not bind.
        points = sorted(self.caps, key=lambda it: it["co2"] if it["cap"] is None else it["cap"])
        return Chart(
            "Profit against the CO₂ cap",
            "The fleet is planned anew for each cap. The plan with no cap is drawn at what it emits.",
            "lines",
            [round((it["co2"] if it["cap"] is None else it["cap"]) / 1000, 1) for it in points],
            [
                Series("Best fleet found", [it["profit"] for it in points], "brand"),
                Series("This plan", [it["profit"] if it["chosen"] else None for it in points], "amber"),
            ],
            x_axis="numbers",
            x_title="kg of CO₂ a day",
            unit=f"{self.organization.currency} a day",
        )

    def _mix_by_cap(self) -> Chart:
        return Chart(
            "The fleet under each cap",
            "",
            "stacked",
            [_cap_name(point["cap"]) for point in self.caps],
            [Series(name, [it["cars"][car] for it in self.caps]) for car, name in enumerate(self.types)],
            unit="cars",
        )

    def _by_zone(self) -> Table:
        trips = np.zeros((len(self.zones), 3), int)
        for trip, *lost in zip(self.problem.demand, self.schedule.unmet, self.schedule.denied, strict=True):
            trips[trip.origin] += [trip.trips, *lost]
        most_parked = np.maximum(self.fleet.sum(1), self.schedule.standing.sum(0).max(1))
        rows = [
            (name, *self.fleet[zone].tolist(), int(most_parked[zone]), *trips[zone].tolist())
            for zone, name in enumerate(self.zones)
        ]
        return Table(
            "Zones",
            "Denied trips are the unmet ones for which a suitable car stood in the zone.",
            ("Zone", *self.types, "Spaces needed", "Trips wanted", "Unmet", "Denied"),
            rows,
        )

    def _by_cap(self) -> Table:
        rows = [
            (
                _cap_name(point["cap"]) + " (this plan)" * point["chosen"],
                mix(zip(self.types, point["cars"], strict=True)) or "No cars",
                point["served"],
                formats.weight(point["co2"]),
                *map(self._money, (point["profit"], point["bound"])),
            )
            for point in self.caps
        ]
        header = "Cap", "Fleet", "Trips served", "CO₂", "Profit", "No fleet earns over"
        return Table("Other caps on CO₂", "All figures are for a day.", header, rows, figures_from=2)

    def _money(self, amount: float) -> str:
        return formats.money(amount, self.organization)


def _cap_name(grams: float | None) -> str:
    return "No cap" if grams is None else f"{grams / 1000:,.10g} kg"
