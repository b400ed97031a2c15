"""The curve that every job shares: the worst-off group's cost against everyone's."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from kfc_app.figures.chart import Chart
from kfc_app.figures.priority_curve import PriorityChart
from kfc_app.headline import change
from kfc_app.jobs.trade_off import NOT_DRAWN, QUICK_NOTE, Drawn, TradeOff, with_current
from kfc_core.audit.before import baseline_name, counted_as_moved, overall_before
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.spacing import Spacing
from kfc_core.audit.giving_up import who_gives_up_most
from kfc_core.audit.worst_off import has_own_figure
from kfc_core.model.result import Result
from kfc_core.notices import figure, listing, percent
from kfc_core.study.curve import Point
from kfc_core.study.sweeps import PRIORITIES, PriorityCurve

NOTICEABLE = 1e-3  # as a share of a cost
ZIGZAG_NOTE = (
    "Where the curve turns back, rounding to whole people or the luck of a search is the cause, "
    "and not the priority. Read the trend."
)
RADIUS_NOTE = (
    "A priority leaves λ as it is. The radius differs only because rounding to whole people can "
    "drop the longest trip, by missing a bound."
)


class PriorityTradeOff(TradeOff):
    curve: PriorityCurve
    chart_key = "priority_curve"

    def __init__(self, curve: PriorityCurve) -> None:
        self.curve = curve
        self.goal = curve.result.problem.goal
        self.groups = curve.dataset.groups
        self.cost_text = partial(self.goal.cost_text, distance_unit=curve.dataset.unit)

    def drawn(self, found: list[Point], result: Result | None) -> Drawn:
        if result is None or result.origin:
            return Drawn(self.curve.best_known(found, None))
        current = Point.of(result, result.problem.priority)
        points = self.curve.best_known(found, current)
        return Drawn(with_current(points, current, descending=False), current)

    def chart(self, drawn: Drawn, found: list[Point], is_finished: bool = True) -> Chart | None:
        """None where a report leaves just one of several plans: it would look like no trade."""
        ungated = self.drawn(found, self.curve.result).points
        if not drawn.points or _count_plans(drawn.points) == 1 < _count_plans(ungated):
            return None
        painter = PriorityChart(self.curve.result.problem, self.curve.dataset.unit)
        return painter.chart(drawn.points, drawn.current)

    def summary(self, drawn: Drawn) -> str:
        """What the highest priority drawn buys and costs, against the lowest."""
        points = drawn.points
        cost = self.goal.cost_name
        start, end = percent(points[0].value), percent(points[-1].value)
        if len(points) == 1:
            return f"A plan was found only for a priority of {start}."
        worst = [point.worst_cost for point in points]
        mean = [point.mean_cost for point in points]
        trade = (
            f"the worst-off group's {cost} {_movement(worst, self.cost_text)}, and everyone's "
            f"{_movement(mean, self.cost_text)}."
        )
        is_flat = all(len(set(map(self.cost_text, costs))) == 1 for costs in (worst, mean))
        if is_flat:
            opening = f"From {start} to {end}, the priority makes next to no difference: {trade}"
        else:
            opening = f"As the priority goes from {start} to {end}, {trade}"
        sentences = [
            opening,
            self._goal_sentence(points),
            self._worst_at_first(points[0]),
            self._who_gives_up_most(points),
            self._lowest(points),
        ]
        return " ".join(filter(None, sentences))

    def _goal_sentence(self, points: list[Point]) -> str:
        if not has_own_figure(self.goal):
            return ""
        text = partial(self.goal.text, distance_unit=self.curve.dataset.unit)
        movement = _movement([point.objective for point in points], text)
        return f"The {self.goal.measure.lower()} {movement}."

    def _worst_at_first(self, first: Point) -> str:
        if first.worst_group is None or not first.worst_cost:
            return ""
        name = self.groups.names[first.worst_group]
        return f"At {percent(first.value)}, the worst off is “{name}”."

    def _who_gives_up_most(self, points: list[Point]) -> str:
        before, after = points[0].group_costs, points[-1].group_costs
        return who_gives_up_most(self.groups, self.goal, before, after, self.curve.dataset.unit)

    def _lowest(self, points: list[Point]) -> str:
        """Where the worst-off group does best, if chance put that between the ends."""
        best = min(points, key=lambda point: point.worst_cost)
        lowest = self.cost_text(best.worst_cost)
        if lowest in (self.cost_text(end.worst_cost) for end in (points[0], points[-1])):
            return ""
        return f"The worst-off group does best at {percent(best.value)}, with {lowest}."

    def notes(self, found: list[Point], result: Result | None) -> list[str]:
        notes = []
        points = self.drawn(found, result).points
        if any(self._turns_back(lower, higher) for lower, higher in pairwise(points)):
            notes.append(ZIGZAG_NOTE)
        if self._rounding_moves_radius(points):
            notes.append(RADIUS_NOTE)
        solved = {point.value for point in points}
        if unsolved := [percent(value) for value in PRIORITIES if value not in solved]:
            notes.append(
                "No plan within your other rules was found for a priority of "
                f"{listing(unsolved, len(PRIORITIES), last='or')}."
            )
        if self.curve.result.origin:
            notes.append(NOT_DRAWN)
        elif not self.curve.is_solved_in_full:
            notes.append(QUICK_NOTE)
        return notes

    def _rounding_moves_radius(self, points: list[Point]) -> bool:
        radii = {figure(point.radius) for point in points}
        return self.goal.minimax and self.curve.is_solved_in_full and len(radii) > 1

    def _turns_back(self, lower: Point, higher: Point) -> bool:
        """Whether more priority raises the worst-off group's cost, or lowers everyone's."""
        if self.goal.is_about_reach:  # the priority is on the moves, and may well cost reach
            return False
        if higher.worst_cost > lower.worst_cost * (1 + NOTICEABLE):
            return True
        return self.goal.averages_cost and higher.mean_cost < lower.mean_cost * (1 - NOTICEABLE)

    @staticmethod
    def value_clicked(clicked: Mapping[str, Any]) -> float | None:
        return clicked["customdata"][0]

    def people_counted(self, point: Point) -> list[float]:
        """Those who are moved, in all and of each group. The means differ by their trips."""
        has_today = self.curve.result.today is not None
        everyone = (
            point.people_switched if has_today else point.share_moved * self.groups.population
        )
        return [everyone, *point.moved_by_group]

    def figures_drawn(self, point: Point) -> list[float]:
        of_everyone = point.mean_cost if self.goal.averages_cost else point.objective
        return [of_everyone, *point.group_costs]

    def disclosed(self, drawn: Drawn, result: Result, gate: Gate) -> tuple[Drawn, Spacing] | None:
        # With everyone's mean, the other groups' means would give a withheld one away.
        if not shown_by_group(result, gate).all():
            return None
        before = overall_before(result).name
        parts = counted_as_moved(result), who.other_trip(before)
        shows_current = all(shown_by_group(result, gate, part).all() for part in parts)
        blind = baseline_name(result)
        moved_blind = who.switching(blind) if result.today else who.off_nearest(blind)
        shows_blind = bool(shown_by_group(result, gate, moved_blind).all())
        spacing = Spacing(gate, [self.groups.population, *self.groups.sizes])
        for plan, is_shown in ((result, shows_current), (result.baseline, shows_blind)):
            point = Point.of(plan)
            spacing.add(self.people_counted(point), is_shown, self.figures_drawn(point))
        return (drawn if shows_current else replace(drawn, current=None)), spacing


def _count_plans(points: list[Point]) -> int:
    """How many different plans there are among these points."""
    return len({(point.mean_cost, point.worst_cost) for point in points})


def _movement(values: list[float], text: Callable[[float], str]) -> str:
    """How a figure changes from one end of the curve to the other, as a sentence's predicate."""
    before, after = values[0], values[-1]
    if len(set(map(text, values))) == 1:
        return f"stays at {text(after)}"
    if text(before) == text(after):
        return f"is {text(after)} at both ends"
    verb = "rises" if after > before else "falls"
    if text(after).endswith("%"):  # a percentage of a percentage would be misread
        return f"{verb} from {text(before)} to {text(after)}"
    without_unit = text(before).split()[0]
    size = f" ({change(after, before)})" if before else ""
    return f"{verb} from {without_unit} to {text(after)}{size}"
