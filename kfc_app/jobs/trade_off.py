"""What a job says about its trade-off curve: what it draws, in which words, and for whose eyes.

`dashboard/views/curve.py` and `report/curve.py` show any job's curve from this alone.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from kfc_app.figures.chart import Chart
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.spacing import Spacing
from kfc_core.model.result import Result
from kfc_core.study.curve import Curve, Point

NOT_DRAWN = (
    "The curve has only plans from the solver, so the one that you edited or brought is not on it."
)
QUICK_NOTE = (
    "To be quick, the curve searches less than Overview does, and does not repeat exact rounding. "
    "So the point in the diamond is Overview's, but another can change when you adopt it."
)


@dataclass(frozen=True)
class Drawn:
    """The points that a chart shows. A report may leave any of them out."""

    points: list[Point]  # along the curve
    current: Point | None = None  # the result on screen
    today: Point | None = None
    without_fairness: Point | None = None


def with_current(found: list[Point], current: Point | None, descending: bool) -> list[Point]:
    """The points in order of their values, with the result on screen as the one at its value."""
    if current is None:
        return found
    others = [point for point in found if not math.isclose(point.value, current.value)]
    return sorted([*others, current], key=lambda point: point.value, reverse=descending)


class TradeOff(ABC):
    curve: Curve
    chart_key: str  # the dashboard adds the setting's value to it
    # If False, a report draws the chart even with every point withheld.
    needs_points: ClassVar[bool] = True

    @abstractmethod
    def drawn(self, found: list[Point], result: Result | None) -> Drawn:
        """The points found on the curve, with those of the result and of what it is set against.

        `result` is None while the curve is being solved, and where the settings are refused.
        """

    @abstractmethod
    def chart(self, drawn: Drawn, found: list[Point], is_finished: bool = True) -> Chart | None:
        """The chart of `drawn`, or None if that is too little. `found` is all that was solved."""

    def summary(self, drawn: Drawn) -> str:
        """A sentence on what the whole curve shows, for the dashboard and the report."""
        return ""

    @abstractmethod
    def notes(self, found: list[Point], result: Result | None) -> list[str]:
        """The dashboard's captions under the chart. They are Markdown, so quote no user's text."""

    @staticmethod
    def value_clicked(clicked: Mapping[str, Any]) -> float | None:
        """The setting's value at a point that Plotly reports as clicked, if it has one."""
        return clicked["x"]

    @abstractmethod
    def people_counted(self, point: Point) -> list[float]:
        """The counts of people that drawing this point gives away."""

    def figures_drawn(self, point: Point) -> list[float]:
        """For each of `people_counted`, a figure that tells two plans with that count apart."""
        return []

    @abstractmethod
    def disclosed(self, drawn: Drawn, result: Result, gate: Gate) -> tuple[Drawn, Spacing] | None:
        """What a report may show of the marks beside the curve, or None if it may show no curve.

        The spacing holds the counts that the rest of the report gives, in the order of
        `people_counted`. It then decides on each point of the curve.
        """
