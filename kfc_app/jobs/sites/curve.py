"""The curve of Choose sites: the people within reach against the floor on each group's share."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from kfc_app.figures.chart import GREEN, GREY, SYMBOLS, Chart, group_colour, label
from kfc_app.figures.curve import (
    CURRENT,
    UNCLIPPED,
    Axis,
    Line,
    Panel,
    curve_chart,
    miss_note,
    plan_lines,
)
from kfc_app.jobs.trade_off import Drawn, TradeOff
from kfc_core.audit.before import WITHOUT_FLOOR, blind_name
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.spacing import Spacing
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.audit.within_reach import people_reached, results_beside
from kfc_core.audit.worst_off import kept_throughout
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.notices import figure, people_text
from kfc_core.study.curve import Point
from kfc_core.study.sweeps import FloorCurve

MOST_GROUPS_DRAWN = 7
DOTS = {"mode": "lines+markers", **UNCLIPPED}
# A result serves every floor up to its own, so its line steps down just after each dot.
STEPS = {"shape": "vh"}
PROVEN = {"mode": "lines", "line": {"color": GREEN, "dash": "dot", "shape": "hv"}}


class FloorTradeOff(TradeOff):
    chart_key = "floor_curve"

    def __init__(self, curve: FloorCurve) -> None:
        self.curve = curve
        self.groups = curve.dataset.groups

    def drawn(self, found: list[Point], result: Result | None) -> Drawn:
        """The full solve adds itself to the curve, and its result without the floor."""
        if result is None or result.origin:  # it may break the rules that the curve keeps
            return Drawn(found)
        problem = result.problem
        floor = problem.limits.min_coverage or 0.0
        current = Point.of(result, floor, result.objective_lower_bound)
        points = [*found, current]
        if blind_name(problem) == WITHOUT_FLOOR:  # else it drops rules that the curve keeps
            # It gets no bound: it may be this very result, whose bound holds only under the floor.
            blind = replace(result.baseline, problem=problem.without_fairness())
            points.append(Point.of(blind, 0.0))
        return Drawn(points, current)

    def chart(self, drawn: Drawn, found: list[Point], is_finished: bool = True) -> Chart | None:
        """Each result is drawn at the highest floor that it meets."""
        if not drawn.points:
            return None
        best = unbeaten(drawn.points)
        lowest, highest = best[0].floor_met, best[-1].floor_met
        room = 0.08 * (highest - lowest) or 0.01
        x_axis = Axis("Floor for every group: stricter →", ".1~%", (lowest - room, highest + room))
        panels = [self._people_panel(drawn, best), self._groups_panel(best)]
        how = (
            "Each dot is the best plan found, at the highest floor that it meets; it serves lower "
            "floors too. Click a dot to use its floor. The axes do not start at 0."
        )
        how += miss_note(best)
        if priority := kept_throughout(self.curve.problem_at(0.0)):
            how += f" {priority}"
        if any(self._most_reached(point) for point in drawn.points):
            how += " No plan within your rules is above the dotted line."
        if len(self.groups.keys) > MOST_GROUPS_DRAWN:
            how += f" The {MOST_GROUPS_DRAWN} least reached groups are drawn."
        table = self._table(drawn.points, best)
        return curve_chart("People reached against the floor", how, x_axis, panels, table, 400)

    def _people_panel(self, drawn: Drawn, best: list[Point]) -> Panel:
        floors = [point.floor_met for point in best]
        lowest, highest = floors[0], floors[-1]
        lines = []
        asked = [point.value for point in drawn.points if point.value > lowest]
        corners = sorted({lowest, highest, *asked})
        proven = [self.proven_most(drawn.points, floor) for floor in corners]
        if any(proven):
            lines.append(Line("Proven most", corners, proven, PROVEN))
        if current := drawn.current:
            floor = max(current.value, lowest)
            lines.append(Line("Your plan", [floor], [current.people_reached], CURRENT | UNCLIPPED))
        lines += plan_lines(
            "Plans found",
            best,
            lambda point: (point.floor_met, point.people_reached),
            lambda point: f"A floor of {point.floor_met:.1%}: {point.people_reached:,.0f} people",
            STEPS | {"color": GREY},
        )
        return Panel("People within reach", Axis("People", ",.0f"), lines)

    def _groups_panel(self, best: list[Point]) -> Panel:
        floors = [point.floor_met for point in best]
        shares = np.array([point.coverage for point in best])
        least_reached = np.argsort(shares.min(axis=0), kind="stable")[:MOST_GROUPS_DRAWN]
        lines = []
        for group, symbol in zip(sorted(least_reached.tolist()), SYMBOLS, strict=False):
            look = DOTS | {
                "line": STEPS | {"color": group_colour(self.groups, group)},
                "marker": {"size": 10, "symbol": symbol},
            }
            name = label(self.groups.names[group], 30)
            hover = "A floor of %{x:.1%}: %{y:.1%}"
            lines.append(Line(name, floors, shares[:, group].tolist(), look, hover))
        return Panel("Share of each group within reach", Axis("Share of the group", ".1~%"), lines)

    def _table(self, points: list[Point], best: list[Point]) -> pd.DataFrame:
        proven = [self.proven_most(points, point.floor_met) for point in best]
        columns = {
            "Floor": [LEAST_COVERAGE.shown(point.floor_met) for point in best],
            "People within reach": [point.people_reached for point in best],
            "Proven most": pd.Series(proven, dtype=float),
        }
        for group, name in enumerate(self.groups.names):
            columns[f"Share of {name}"] = [point.coverage[group] for point in best]
        return pd.DataFrame(columns)

    def proven_most(self, points: Iterable[Point], floor: float) -> float | None:
        """No result that meets this floor reaches more people: a lower floor's bound holds too."""
        bounds = [self._most_reached(point) for point in points if point.value <= floor]
        return min((bound for bound in bounds if bound is not None), default=None)

    def _most_reached(self, point: Point) -> float | None:
        """The proven most within reach: everyone, less the point's bound on those beyond it."""
        return self.groups.population - point.bound if point.bound else None

    def summary(self, drawn: Drawn) -> str:
        first, *others = unbeaten(drawn.points)
        opening = (
            f"The plan found that reaches most, {people_text(first.people_reached)}, meets a floor "
            f"of {LEAST_COVERAGE.shown(first.floor_met)}."
        )
        if not others:
            return f"{opening} No plan was found for a higher one."
        last = others[-1]
        return (
            f"{opening} The highest floor found is {LEAST_COVERAGE.shown(last.floor_met)}, and its "
            f"plan reaches {figure(first.people_reached - last.people_reached)} fewer."
        )

    def notes(self, found: list[Point], result: Result | None) -> list[str]:
        return ["Using a floor runs a fuller search, which may reach more people."]

    def people_counted(self, point: Point) -> list[float]:
        return self._counts(point.people_reached, point.coverage)

    def _counts(self, people: float, coverage: Iterable[float]) -> list[float]:
        """The people within reach: in all, and then of each group."""
        return [people, *(np.nan_to_num(list(coverage)) * self.groups.sizes)]

    def disclosed(self, drawn: Drawn, result: Result, gate: Gate) -> tuple[Drawn, Spacing] | None:
        if not shown_by_group(result, gate).all():  # a floor is the least reached group's share
            return None
        spacing = Spacing(gate, [self.groups.population, *self.groups.sizes])
        for name, reported in ({THIS_PLAN: result} | results_beside(result)).items():
            assert reported.coverage is not None
            is_shown = bool(shown_by_group(result, gate, who.within_reach(name)).all())
            spacing.add(self._counts(people_reached(reported), reported.coverage), is_shown)
        return drawn, spacing


def unbeaten(points: Iterable[Point]) -> list[Point]:
    """The points by floor. One is left out if a point at a higher floor reaches as many people."""
    ranked = sorted(points, key=lambda point: (point.floor_met, point.people_reached), reverse=True)
    best: list[Point] = []
    for point in ranked:
        if not best or point.people_reached > best[-1].people_reached:
            best.append(point)
    return best[::-1]
