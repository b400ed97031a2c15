"""The curve of Group people: the costs against a share bound."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from kfc_app.figures.chart import GREEN, GREY, ORANGE, Chart, faint, label
from kfc_app.figures.curve import (
    CURRENT,
    Axis,
    Band,
    Line,
    Panel,
    curve_chart,
    miss_note,
    miss_text,
    plan_lines,
)
from kfc_app.figures.curve_grid import Measure
from kfc_app.jobs.trade_off import NOT_DRAWN, QUICK_NOTE, Drawn, TradeOff, with_current
from kfc_core.audit.before import TODAY, baseline_name
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.spacing import Spacing
from kfc_core.audit.worst_off import kept_throughout
from kfc_core.model.bounds import BOUND_NAMES
from kfc_core.model.goals import MEAN, RADIUS
from kfc_core.model.result import Result
from kfc_core.notices import listing
from kfc_core.study.affording import free_at_first, is_free
from kfc_core.study.curve import Point
from kfc_core.study.sweeps import BoundCurve

BOUND_LETTERS = {"delta": "δ", "alpha": "α", "beta": "β"}
WITHOUT_FAIRNESS = {"mode": "lines", "line": {"color": GREY, "dash": "dash"}}
AS_TODAY = {"mode": "lines", "line": {"color": ORANGE, "dash": "dot"}}
DIP_NOTE = (
    "Where the curve dips, rounding to whole people or a change of centers happened to "
    "save a trip. Read the trend."
)


class BoundTradeOff(TradeOff):
    curve: BoundCurve

    def __init__(self, curve: BoundCurve) -> None:
        self.curve = curve
        self.chart_key = f"curve_{curve.setting}"
        self.symbol = BOUND_LETTERS[curve.setting]
        self.axis_title = f"{BOUND_NAMES[curve.setting]}: stricter →"

    @property
    def measures(self) -> list[Measure]:
        """The goal's own figure, and two that it can hide."""
        goal, unit = self.curve.result.problem.goal, self.curve.dataset.unit
        if goal is MEAN:
            other_distance = Measure("radius", "Longest distance", unit)
        else:
            other_distance = Measure("mean_distance", MEAN.measure, unit)
        return [
            Measure("objective", goal.measure, goal.unit(unit)),
            other_distance,
            Measure("share_moved", "Share moved", "not at their nearest center", is_share=True),
        ]

    def drawn(self, found: list[Point], result: Result | None) -> Drawn:
        curve = self.curve
        result = curve.result  # the curve starts from it, so it is drawn even while solving
        request = curve.settings.request
        is_bound_in_force = request.uses_bounds and request.use_delta == (curve.setting == "delta")
        current = None
        if is_bound_in_force and not result.origin:
            current = Point.of(result, curve.settings.get(curve.setting))
        points = with_current(found, current, descending=curve.setting != "beta")
        today = Point.of(result.today) if result.today else None
        return Drawn(points, current, today, without_fairness=Point.of(result.baseline))

    def setting_text(self, point: Point) -> str:
        return f"{self.symbol} = {point.value:g}"

    def chart(self, drawn: Drawn, found: list[Point], is_finished: bool = True) -> Chart:
        curve = self.curve
        how = "Click a point to adopt its setting."
        if curve.result.problem.goal is RADIUS:
            how += " One far-off person can fix the radius while many others pay: watch all three."
        if priority := kept_throughout(curve.result.problem):
            how += f" {priority}"
        how += miss_note(drawn.points)
        barred = []
        if is_finished and (unsolved := self._unsolved(found, drawn.current)):
            barred = [self._barred(unsolved[0], "no plan found")]
            how += " In the orange range, no plan was found that also meets your other rules."
        elif curve.setting != "delta":
            barred = [self._barred(curve.tightest, "impossible")]
            how += " No clustering exists in the orange range."
        first, *others = self.measures
        panels = [self._panel(first, drawn, barred + self._free_band(drawn.points))]
        panels += [self._panel(measure, drawn, barred) for measure in others]
        x_axis = Axis(self.axis_title, span=self._span(), hides_zero_line=True)
        title = "What each step of fairness costs"
        return curve_chart(title, how, x_axis, panels, self._table(drawn.points), height=370)

    def _span(self) -> tuple[float, float]:
        """The loose and the strict end of the axis. Stricter is always to the right."""
        tightest = self.curve.tightest
        if self.curve.setting == "alpha":
            return 1.02, tightest - max(0.03, 0.15 * (1 - tightest))
        if self.curve.setting == "beta":
            return -0.03 * tightest, 1.15 * tightest
        return 0.99, -0.04

    def _unsolved(self, found: list[Point], current: Point | None) -> list[float]:
        """The values with no plan. The one on screen serves its own value, and all looser ones."""
        values = self.curve.values[len(found) :]
        if current is None:
            return values
        if self.curve.setting == "beta":
            return [value for value in values if value > current.value]
        return [value for value in values if value < current.value]

    def _barred(self, start: float, why: str) -> Band:
        _, strict_end = self._span()
        return Band(start, strict_end, faint(ORANGE, 0.22), {"text": why, "textangle": -90})

    def _free_band(self, points: list[Point]) -> list[Band]:
        """The range in which fairness does not raise the goal's figure, if there is one."""
        free_points = free_at_first(self.curve, points)
        if not free_points:
            return []
        free = free_points[-1].value
        loose_end, strict_end = self._span()
        is_narrow = abs(free - loose_end) < 0.3 * abs(strict_end - loose_end)
        angle = -90 if is_narrow else 0
        note = {"text": "no rise", "textposition": "middle center", "textangle": angle}
        return [Band(loose_end, free, faint(GREEN, 0.15), note)]

    def _panel(self, measure: Measure, drawn: Drawn, bands: list[Band]) -> Panel:
        ends = list(self._span())
        lines = []
        if drawn.without_fairness:
            level = measure.of(drawn.without_fairness)
            lines.append(Line("Without fairness", ends, [level, level], WITHOUT_FAIRNESS))
        if drawn.today and not measure.is_share:
            level = measure.of(drawn.today)
            if np.isfinite(level):
                lines.append(Line("Today", ends, [level, level], AS_TODAY))
        if current := drawn.current:
            lines.append(Line("Current setting", [current.value], [measure.of(current)], CURRENT))
        lines += plan_lines(
            "Meets every bound",
            drawn.points,
            lambda point: (point.value, measure.of(point)),
            lambda point: f"{self.setting_text(point)}: {measure.text(point)}",
        )
        y_axis = Axis(label(measure.unit), ".1~%" if measure.is_share else "", from_zero=True)
        return Panel(measure.title, y_axis, lines, bands)

    def _table(self, points: list[Point]) -> pd.DataFrame:
        columns = {self.symbol: [point.value for point in points]}
        for measure in self.measures:
            columns[measure.title] = [measure.of(point) for point in points]
        columns["Largest violation"] = [point.max_violation for point in points]
        return pd.DataFrame(columns)

    def summary(self, drawn: Drawn) -> str:
        """Which of the points drawn do not raise the goal's figure, and whether they are fair."""
        cost = self.curve.result.problem.goal.measure.lower()
        free = [point for point in drawn.points if is_free(self.curve, point)]
        if not free:
            return f"Every setting on the curve raises the {cost}." if drawn.points else ""
        if len(free) > 1 and free == free_at_first(self.curve, drawn.points):
            where = f"From {self.setting_text(free[0])} to {free[-1].value:g}"
        else:
            where = f"At {self.symbol} = {listing(f'{point.value:g}' for point in free)}"
        sentence = f"{where} on the curve, the {cost} is no higher than without fairness."
        missing = [point for point in free if point.max_violation]
        if not missing:
            return sentence
        if len(free) == 1:
            which = "that plan misses"
        elif missing == free:
            which = "each of those plans misses"
        else:
            which = f"{len(missing)} of those plans {'misses' if len(missing) == 1 else 'miss'}"
        return f"{sentence} But {which} a bound, {miss_text(missing)}."

    def notes(self, found: list[Point], result: Result | None) -> list[str]:
        notes = []
        if self.curve.result.origin:
            notes.append(NOT_DRAWN)
        elif not self.curve.is_solved_in_full:
            notes.append(QUICK_NOTE)
        costs = [point.objective for point in self.drawn(found, result).points]
        if any(tighter < looser * (1 - 1e-3) for looser, tighter in pairwise(costs)):
            notes.append(DIP_NOTE)
        return notes

    def people_counted(self, point: Point) -> list[float]:
        return [point.share_moved * self.curve.dataset.groups.population]

    def disclosed(self, drawn: Drawn, result: Result, gate: Gate) -> tuple[Drawn, Spacing] | None:
        groups, blind = result.problem.groups, baseline_name(result)
        # The axis of alpha or beta ends at a group's share of everyone.
        groups_at_end = np.flatnonzero(groups.shares == self.curve.tightest).tolist()
        if not gate.shows(who.EVERYONE, *map(who.in_group, groups_at_end)):
            return None
        shows_current = gate.shows(who.off_nearest())
        shows_blind = gate.shows(who.off_nearest(blind), who.other_trip(blind))
        spacing = Spacing(gate, [groups.population])
        spacing.add([result.people_moved], shows_current)
        spacing.add([result.baseline.people_moved], shows_blind)
        if not shows_current:
            drawn = replace(drawn, current=None)
        if not shows_blind:
            drawn = replace(drawn, without_fairness=None)
        if result.today and not gate.shows(who.other_trip(TODAY)):
            drawn = replace(drawn, today=None)
        return drawn, spacing
