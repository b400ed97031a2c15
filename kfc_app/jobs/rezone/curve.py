"""The curve of Improve today's plan: segregation and trips against the people who change site."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from kfc_app.figures.chart import BLUE, GREEN, GREY, Chart, label
from kfc_app.figures.curve import CURRENT, UNCLIPPED, Axis, Line, Panel, curve_chart
from kfc_app.jobs.closing import asks_to_close
from kfc_app.jobs.trade_off import Drawn, TradeOff
from kfc_core.audit.before import TODAY, baseline_name
from kfc_core.audit.closures import displaces, site_list
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.spacing import Spacing
from kfc_core.audit.next_best import CLOSES, choices
from kfc_core.audit.worst_off import kept_throughout
from kfc_core.model.goals import CHANGES, SEGREGATION
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSE_ANY, EXEMPT_DISPLACED, LONGEST_BORDER, ONE_PIECE
from kfc_core.notices import percent
from kfc_core.study.curve import Point
from kfc_core.study.sweeps import BUDGETS, BudgetCurve

FOUND = {"mode": "lines+markers", "marker": {"size": 9, "color": BLUE}}
AS_TODAY = {"mode": "markers", "marker": {"symbol": "square", "size": 12, "color": GREY}}
PROVEN = {
    "mode": "lines+markers",
    "line": {"dash": "dot", "color": GREEN},
    "marker": {"symbol": "triangle-up", "size": 8, "color": GREEN},
}
HOVER = "%{y:,.3~r}<br>%{customdata[0]:,.0f} people (%{x:.1%}) change site<extra></extra>"
HOVER_BESIDE_DISPLACED = HOVER.replace("change site", "change site, beside the displaced")
NO_POINTS = "No budget gave a plan within your other rules. Overview names what is in the way."


class BudgetTradeOff(TradeOff):
    """A dot stands at the share who count toward its budget. Its customdata has both."""

    curve: BudgetCurve
    chart_key = "plan_curve"
    needs_points = False

    def __init__(self, curve: BudgetCurve) -> None:
        self.curve = curve

    @property
    def _exempts(self) -> bool:
        """Whether the curve's plans displace people who do not count toward their budgets."""
        request = self.curve.settings.request
        return request[EXEMPT_DISPLACED] and asks_to_close(request)

    def drawn(self, found: list[Point], result: Result | None) -> Drawn:
        return Drawn(found, Point.of(result) if result else None, self.curve.today)

    def chart(self, drawn: Drawn, found: list[Point], is_finished: bool = True) -> Chart:
        dataset, request = self.curve.dataset, self.curve.settings.request
        focus = 0 if request.focus is None else dataset.groups.number_of(request.focus)
        segregation = Panel(
            f"Segregation of “{label(dataset.groups.names[focus], 36)}”",
            Axis("Dissimilarity (0 is even)", from_zero=True),
            _proven_line(drawn.points) + self._lines(drawn, lambda point: point.dissimilarity),
        )
        trips = Panel(
            "Mean trip",
            Axis(label(dataset.unit), from_zero=True),
            self._lines(drawn, lambda point: point.mean_distance),
        )
        shares = [point.value for point in drawn.points]
        shares += [self._share_counted(point) for point in (drawn.today, drawn.current) if point]
        widest = max(shares) or 0.01
        span = (-0.04 * widest, 1.05 * widest)
        movers = "Others who move, beside the displaced" if self._exempts else CHANGES.measure
        x_axis = Axis(movers, ".1~%", span, hides_zero_line=True)
        how = (
            "Each dot is the plan that a quick search found for one budget of moves. No plan "
            "within that budget and the other rules is under its triangle."
        )
        if request[ONE_PIECE] or request[LONGEST_BORDER] is not None:
            how += " The proof ignores the zones' shapes, so the true limit may be well above it."
        if request[CLOSE_ANY]:
            how += " Each plan makes its own choice of the sites to close."
        if priority := kept_throughout(self.curve.problem_at(BUDGETS[0])):
            how += f" {priority}"
        title = "Segregation against people moved"
        return curve_chart(title, how, x_axis, [segregation, trips], self._table(drawn.points), 380)

    def _lines(self, drawn: Drawn, measure: Callable[[Point], float]) -> list[Line]:
        hover = HOVER_BESIDE_DISPLACED if self._exempts else HOVER

        def line(name: str, points: list[Point], look: dict[str, Any]) -> Line:
            shares = [self._share_counted(point) for point in points]
            figures = [measure(point) for point in points]
            customdata = [[_counted(point), _budget_of(point)] for point in points]
            return Line(name, shares, figures, look | UNCLIPPED, hover, customdata)

        lines = []
        if drawn.current:
            lines.append(line("Your plan", [drawn.current], CURRENT))
        if drawn.today:
            lines.append(line("Today", [drawn.today], AS_TODAY))
        if drawn.points:
            lines.append(line("Plans found", _unbeaten(drawn.points), FOUND))
        return lines

    def _share_counted(self, point: Point) -> float:
        return _counted(point) / self.curve.dataset.groups.population

    def _table(self, points: list[Point]) -> pd.DataFrame:
        listed = [self.curve.today, *points]
        move = "more move" if self._exempts else "move"
        table = pd.DataFrame(
            {
                "Plan": ["Today", *(f"Up to {100 * point.value:g}% {move}" for point in points)],
                "People who change site": [point.people_switched for point in listed],
                "Share who change": [point.share_switched for point in listed],
                "Dissimilarity": [point.dissimilarity for point in listed],
                "Proven least": pd.Series([point.bound for point in listed], dtype=float),
                f"Mean trip ({self.curve.dataset.unit})": [point.mean_distance for point in listed],
            }
        )
        if self._exempts:
            table.insert(2, "Of them, displaced", [point.people_exempt for point in listed])
        if sites := self.curve.settings.request[CLOSE_ANY] and self.curve.dataset.sites:
            closed = [[sites.names[site] for site in point.closed_sites] for point in listed]
            table.insert(1, CLOSES, [site_list(names) for names in closed])
        return table

    def notes(self, found: list[Point], result: Result | None) -> list[str]:
        if not found:
            return [NO_POINTS]
        smallest, largest = found[0].value, found[-1].value
        sentences = []
        if smallest != BUDGETS[0]:
            refused = percent(BUDGETS[BUDGETS.index(smallest) - 1])
            if self._exempts:
                refused += " beside the displaced"
            sentences.append(
                f"No plan within your other rules was found that moves up to {refused}."
            )
        if largest != BUDGETS[-1]:
            sentences.append(
                f"The search leaves much of a {percent(largest)} budget unspent, so no larger one "
                "is tried."
            )
        if result and result.origin:
            sentences.append(
                "Your plan was not solved; if it breaks a rule, the limits need not hold for it."
            )
        elif self.curve.settings.request.goal != SEGREGATION.name:
            sentences.append(
                "Your plan has another goal and keeps the share bounds; the curve does not."
            )
        sentences.append("Using a budget runs the full search, which can do a little better.")
        return [" ".join(sentences)]

    @staticmethod
    def value_clicked(clicked: Mapping[str, Any]) -> float | None:
        return clicked["customdata"][1]

    def people_counted(self, point: Point) -> list[float]:
        return [_counted(point)]

    def disclosed(self, drawn: Drawn, result: Result, gate: Gate) -> tuple[Drawn, Spacing] | None:
        """The curve needs this plan and today's, so both must be shown."""
        problem = result.problem
        counted = who.OTHERS_MOVED if self._exempts and displaces(result) else who.switching()
        if not gate.shows(who.in_group(problem.focus), counted, who.other_trip(TODAY)):
            return None
        spacing = Spacing(gate, [problem.groups.population])
        spacing.add(self.people_counted(Point.of(result)), is_shown=True)
        for when, other in list(choices(result).items())[1:]:
            counted = who.others_moved(when) if self._exempts else who.switching(when)
            spacing.add(self.people_counted(Point.of(other)), gate.shows(counted))
        if problem.asks_fairness:
            is_shown = gate.shows(who.switching(baseline_name(result)))
            spacing.add(
                self.people_counted(Point.of(result.baseline)), is_shown and not self._exempts
            )
        return drawn, spacing


def _proven_line(points: list[Point]) -> list[Line]:
    if not points:
        return []
    budgets = [point.value for point in points]
    bounds = [point.bound for point in points]
    hover = "No plan within a budget of %{x:.1%} is under %{y:.3f}<extra></extra>"
    customdata: list[list[float | None]] = [[None, budget] for budget in budgets]
    return [Line("Proven least", budgets, bounds, PROVEN | UNCLIPPED, hover, customdata)]


def _counted(point: Point) -> float:
    """The people who count toward a budget of moves."""
    return point.people_switched - point.people_exempt


def _budget_of(point: Point) -> float | None:
    return None if math.isnan(point.value) else point.value


def _unbeaten(points: list[Point]) -> list[Point]:
    """The points by their moves, without those that another matches with no more moves."""
    best: list[Point] = []
    for point in sorted(points, key=lambda point: (_counted(point), point.dissimilarity)):
        if not best or point.dissimilarity < best[-1].dissimilarity:
            best.append(point)
    return best
