"""The chart of who pays as the priority to the worst-off group grows."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from kfc_app.figures.chart import GREY, SYMBOLS, Chart, faint, group_colour, label
from kfc_app.figures.curve import (
    CURRENT,
    UNCLIPPED,
    Axis,
    Line,
    Panel,
    curve_chart,
    miss_hover,
    miss_note,
    plan_lines,
)
from kfc_core.audit.worst_off import has_own_figure
from kfc_core.model.constants import HANDFUL
from kfc_core.model.priority import PRIORITY
from kfc_core.model.problem import Problem
from kfc_core.notices import counted, percent
from kfc_core.study.curve import Point

TITLE = "Who pays, as the worst-off group gets priority"
MOST_NAMED = len(SYMBOLS)  # groups; the others are thin grey lines
NARROWEST = 0.04  # an axis spans at least this share of its values, so that noise looks flat
PLANS = {"color": GREY, "width": 3}
EVERYONE = {"mode": "lines", "line": {"color": GREY, "width": 3, "dash": "dash"}}
UNNAMED = {"mode": "lines", "line": {"color": faint(GREY, 0.45), "width": 1}}


class PriorityChart:
    """Draws points of one problem, whose trips are in `unit`."""

    def __init__(self, problem: Problem, unit: str) -> None:
        self.groups = problem.groups
        self.goal = problem.goal
        self.unit = unit
        self.cost_is_share = not problem.goal.follows_distance
        self.tick_format = ".3~%" if self.cost_is_share else ""

    def chart(self, points: list[Point], current: Point | None) -> Chart:
        named, unnamed = self._groups_drawn(points)
        panels = [self._trade(points, current), self._each_group(points, current, named, unnamed)]
        how = (
            "Each mark is the plan for one priority. In the first panel, lower is better for the "
            "worst-off group, and further left is better for everyone together."
        )
        if not self.goal.averages_cost:
            panels.append(self._goal_figure(points, current))
            how += " The priority tightens the budget of moves, and the last panel has its price."
        how += " Click a mark to adopt its priority. The axes need not start at 0."
        how += miss_note(points)
        how += self._note_on_small_groups(named)
        x_title = PRIORITY.label if len(panels) == 2 else "Priority"  # three leave less room
        x_axis = Axis(x_title, ".0%", (-0.04, 1.04), hides_zero_line=True)
        return curve_chart(TITLE, how, x_axis, panels, self._table(points), height=430)

    def _trade(self, points: list[Point], current: Point | None) -> Panel:
        def place(point: Point) -> tuple[float, float]:
            return point.mean_cost, point.worst_cost

        lines = [self._end_labels(points), *_current_mark(current, place)]
        lines += plan_lines("Plans found", points, place, self._hover, PLANS)
        cost = self.goal.cost_name
        unit = "" if self.cost_is_share else f" ({label(self.goal.cost_unit(self.unit))})"
        across = _span([point.mean_cost for point in points])
        up = _span([point.worst_cost for point in points])
        return Panel(
            "Worst off against everyone",
            Axis(f"Worst-off group{unit}", self.tick_format, up, hides_zero_line=True),
            lines,
            x_axis=Axis(f"Everyone's {cost}{unit}", self.tick_format, across, hides_zero_line=True),
        )

    def _goal_figure(self, points: list[Point], current: Point | None) -> Panel:
        def place(point: Point) -> tuple[float, float]:
            return point.value, point.objective

        lines = _current_mark(current, place)
        lines += plan_lines("Plans found", points, place, self._hover, PLANS)
        span = _span([point.objective for point in points])
        return Panel(
            label(self.goal.measure + self.goal.unit_suffix(self.unit)), Axis("", span=span), lines
        )

    def _end_labels(self, points: list[Point]) -> Line:
        """The priority at each end of the line, or one label where the ends would overprint."""
        first, last = points[0], points[-1]
        means = [point.mean_cost for point in points]
        ends = [first, last]
        texts = [f"Priority {percent(first.value)}", percent(last.value)]
        if _ends_are_close(means) and _ends_are_close([point.worst_cost for point in points]):
            ends = [first]
            texts = texts[:1] if first is last else [" to ".join(texts)]
        left, right = _span(means)
        side = "left" if first.mean_cost > left + 0.6 * (right - left) else "right"
        look = {
            "mode": "text",
            "text": [f"    {text}    <br> " for text in texts],  # blanks keep it clear of the marks
            "textposition": [f"top {side}", "top center"][: len(ends)],
            **UNCLIPPED,
        }
        return Line("", [end.mean_cost for end in ends], [end.worst_cost for end in ends], look)

    def _hover(self, point: Point) -> str:
        assert point.worst_group is not None
        lines = [
            f"<b>Priority {percent(point.value)}</b>",
            f"Worst off: {label(self.groups.names[point.worst_group], 40)}, "
            f"{self._cost(point.worst_cost)}",
            f"Everyone: {self._cost(point.mean_cost)}",
        ]
        if has_own_figure(self.goal):
            figure = label(self.goal.text(point.objective, self.unit))
            lines.append(f"{self.goal.measure}: {figure}")
        return "<br>".join(lines)

    def _cost(self, cost: float) -> str:
        return label(self.goal.cost_text(cost, self.unit))

    def _groups_drawn(self, points: list[Point]) -> tuple[list[int], list[int]]:
        """The groups that are drawn with a name, and those that are drawn without.

        Where not all can be named, those of few people are left out: their means swing widely, and
        would flatten the others. The names then go to the groups whose cost gets highest.
        """
        present = np.flatnonzero(self.groups.sizes > 0)
        if len(present) <= MOST_NAMED:
            return present.tolist(), []
        highest = np.max([point.group_costs for point in points], axis=0)
        ever_worst = {point.worst_group for point in points}
        ranked = sorted(
            np.flatnonzero(self.groups.can_be_worst).tolist(),
            key=lambda group: (group not in ever_worst, -highest[group]),
        )
        return sorted(ranked[:MOST_NAMED]), ranked[MOST_NAMED:]

    def _each_group(
        self, points: list[Point], current: Point | None, named: list[int], unnamed: list[int]
    ) -> Panel:
        priorities = [point.value for point in points]
        lines = []
        if unnamed:  # as one line, whose pen is lifted between groups
            costs: list[float | None] = []
            for group in unnamed:
                costs += [*(point.group_costs[group] for point in points), None]
            name = counted(len(unnamed), "other group")
            lines.append(Line(name, [*priorities, 1.0] * len(unnamed), costs, UNNAMED))
        lines.append(Line("Everyone", priorities, [point.mean_cost for point in points], EVERYONE))
        lines += _current_mark(current, lambda point: (point.value, point.worst_cost))
        for group, symbol in zip(named, SYMBOLS, strict=False):
            lines.append(self._group_line(points, group, symbol))
        span = _span([cost for line in lines for cost in line.y if cost is not None])
        unit = "" if self.cost_is_share else label(self.goal.cost_unit(self.unit))
        y_axis = Axis(unit, self.tick_format, span, hides_zero_line=True)
        return Panel(f"Each group's {self.goal.cost_name}", y_axis, lines)

    def _group_line(self, points: list[Point], group: int, symbol: str) -> Line:
        name = label(self.groups.names[group], 30)
        colour = group_colour(self.groups, group)
        line = {"color": colour, "dash": "solid"}
        if not self.groups.can_be_worst[group]:
            name += f" (under {HANDFUL} people)"
            line["dash"] = "dot"
        marker = {"color": colour, "size": 8, "symbol": symbol}
        costs = [point.group_costs[group] for point in points]
        return Line(
            name,
            [point.value for point in points],
            costs,
            {"mode": "lines+markers", "line": line, "marker": marker, **UNCLIPPED},
            "%{hovertext}<extra></extra>",
            customdata=[[point.value] for point in points],
            hovertext=[
                f"<b>Priority {percent(point.value)}</b><br>{name}: {self._cost(cost)}"
                + miss_hover(point)
                for point, cost in zip(points, costs, strict=True)
            ],
        )

    def _note_on_small_groups(self, named: list[int]) -> str:
        small = np.flatnonzero((self.groups.sizes > 0) & ~self.groups.can_be_worst)
        if not len(small):
            return ""
        note = f" A group of under {HANDFUL} people never counts as the worst off"
        if small[0] in named:
            return f"{note}; its line is dotted."
        return f"{note}, and is not drawn."

    def _table(self, points: list[Point]) -> pd.DataFrame:
        names, unit = self.groups.names, self.goal.cost_unit(self.unit)

        def heading(whose: str) -> str:
            cost = f"{self.goal.cost_name.capitalize()}, {whose}"
            return cost if self.cost_is_share else f"{cost} ({unit})"

        columns: dict[str, Sequence[object]] = {
            "Priority": [percent(point.value) for point in points],
            "Worst off": [names[point.worst_group or 0] for point in points],
            heading("worst off"): [point.worst_cost for point in points],
            heading("everyone"): [point.mean_cost for point in points],
        }
        if has_own_figure(self.goal):
            measure = self.goal.measure + self.goal.unit_suffix(self.unit)
            columns[measure] = [point.objective for point in points]
        columns["Largest violation"] = [point.max_violation for point in points]
        for group, name in enumerate(names):
            columns[heading(f"“{name}”")] = [point.group_costs[group] for point in points]
        return pd.DataFrame(columns)


def _current_mark(
    current: Point | None, place: Callable[[Point], tuple[float, float]]
) -> list[Line]:
    if current is None:
        return []
    x, y = place(current)
    return [Line("Current setting", [x], [y], CURRENT | UNCLIPPED)]


def _span(values: Sequence[float]) -> tuple[float, float]:
    """The range of an axis that holds these values, with room for their labels."""
    low, high = min(values), max(values)
    width = max(high - low, NARROWEST * high) or 0.01
    middle = (low + high) / 2
    return max(middle - 0.62 * width, -0.05 * width), middle + 0.68 * width


def _ends_are_close(costs: list[float]) -> bool:
    """Whether the first and the last of these costs are drawn near each other on their axis."""
    low, high = _span(costs)
    return abs(costs[-1] - costs[0]) < 0.1 * (high - low)
