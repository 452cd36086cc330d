"""Figures, charts and tables as plain values. `exhibits/_all.html` draws a list of charts and tables."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Literal

Value = float | None


@dataclass(frozen=True)
class Figure:
    """A large number. `note` says what it counts, or what it stands beside."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Series:
    """`colour` is a key of COLOURS in static/js/charts.js. `low` and `high` draw the spread."""

    name: str
    values: Sequence[Value]
    colour: str = ""
    low: Sequence[Value] = ()
    high: Sequence[Value] = ()


@dataclass(frozen=True)
class Chart:
    """Each series has a value for each `x`, which are names, numbers, ISO dates or wall seconds."""

    template: ClassVar[str] = "exhibits/_chart.html"

    title: str
    note: str
    shape: Literal["bars", "stacked", "lines", "areas"]
    x: Sequence[str | float]
    series: Sequence[Series]
    x_axis: Literal["names", "numbers", "dates", "clock"] = "names"
    x_title: str = ""
    unit: str = ""
    wide: bool = False

    def data(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class Span:
    """From and to wall seconds, on the timeline's row of that number."""

    row: int
    start: int
    end: int
    state: str
    text: str = ""


@dataclass(frozen=True)
class Timeline:
    """`states` gives the colour of each state that a span can be in."""

    template: ClassVar[str] = "exhibits/_chart.html"
    wide: ClassVar[bool] = True

    title: str
    note: str
    rows: Sequence[str]
    spans: Sequence[Span]
    states: dict[str, str]

    def data(self) -> dict[str, Any]:
        return asdict(self) | {"shape": "timeline"}


@dataclass(frozen=True)
class Table:
    """The columns from `figures_from` on stand to the right."""

    template: ClassVar[str] = "exhibits/_table.html"

    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    figures_from: int = 1
    wide: bool = True


Exhibit = Chart | Timeline | Table
