"""What a way of getting to work costs over the years, after section 7.5 of Hasan and Van Hentenryck's paper
on autonomous vehicles for commute trip sharing. Plain arithmetic: no interest, no inflation, no Django."""

from dataclasses import dataclass

YEARS = (5, 10)


@dataclass(frozen=True)
class Figures:
    """Rates by distance are for `metres_per_unit`. `CostFigures.figures` has an organization's."""

    metres_per_unit: float
    days_a_year: float
    car_price: float
    car_running_cost: float
    wear: float
    first_year_percent: float
    later_year_percent: float
    parking: float
    charger: float
    wage: float


@dataclass(frozen=True)
class Mode:
    """One day of driving alone, of carpools or of shuttles. `hours` are those of paid drivers.

    Without a `price` or a `running_cost`, the vehicles have a commuter's car's.
    """

    vehicles: float
    metres: float
    hours: float = 0
    price: float | None = None
    running_cost: float | None = None
    is_electric: bool = False


@dataclass(frozen=True)
class Cost:
    depreciation: float
    running: float
    parking: float
    chargers: float
    wages: float

    @property
    def total(self) -> float:
        return self.depreciation + self.running + self.parking + self.chargers + self.wages


def cost_of(mode: Mode, figures: Figures, years: int) -> Cost:
    """Over one year or more, each day like the one given. `running` includes the value lost by wear."""
    price = figures.car_price if mode.price is None else mode.price
    rate = figures.car_running_cost if mode.running_cost is None else mode.running_cost
    kept = (1 - figures.first_year_percent / 100) * (1 - figures.later_year_percent / 100) ** (years - 1)
    days = figures.days_a_year * years
    return Cost(
        depreciation=mode.vehicles * price * (1 - kept),
        running=days * mode.metres / figures.metres_per_unit * (rate + figures.wear),
        parking=years * mode.vehicles * figures.parking,
        chargers=mode.vehicles * figures.charger if mode.is_electric else 0,
        wages=days * mode.hours * figures.wage,
    )
