"""Each group's share within reach and its mean trip, beside those of earlier plans."""

from collections.abc import Callable

import numpy as np

from kfc_app.figures.chart import (
    GREY,
    ORANGE,
    Chart,
    Panels,
    Style,
    Trace,
    draw,
    faint,
    group_colours,
    label,
    marked,
    named_axis,
)
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.audit.within_reach import mean_trips, reach_table, reach_text, results_beside
from kfc_core.model.arrays import Bools, Floats
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.notices import figure, percent

# The patterns of the bars of earlier plans, each with the word for it in the chart's note.
EARLIER_PATTERNS = {"/": "Hatched", ".": "dotted"}
SHARES, TRIPS = 0, 1  # the panels


def reach_chart(result: Result, unit: str, gate: Gate = OPEN) -> Chart:
    groups = result.problem.groups
    earlier = results_beside(result)
    within = label(reach_text(result.problem, unit))
    panels = Panels([f"Within {within} of their site", "Mean trip"], 2, (0.05, 0))
    markers = _markers(result, list(earlier))
    traces = []
    withholds = False
    longest_trip = 0.0
    for name, compared in (earlier | {THIS_PLAN: result}).items():
        assert compared.coverage is not None
        travellers = who.EVERYONE if name == THIS_PLAN else who.other_trip(name)
        shares_shown = shown_by_group(result, gate, who.within_reach(name))
        trips_shown = shown_by_group(result, gate, travellers)
        shares = _bars(name, compared.coverage, percent, shares_shown, markers[name])
        trips = _bars(name, mean_trips(compared), figure, trips_shown, markers[name])
        traces += [shares | panels.on(SHARES), trips | panels.on(TRIPS)]
        longest_trip = max(longest_trip, np.nan_to_num(trips["x"]).max())
        if not (shares_shown.all() and trips_shown.all()):
            withholds = True
    panels.x(SHARES).update(title={"text": "Share of the group"}, range=[0, 1.1], tickformat=".0%")
    panels.x(TRIPS).update(title={"text": label(unit)}, range=[0, 1.15 * (longest_trip or 1)])
    for panel in (SHARES, TRIPS):
        panels.y(panel).update(named_axis(groups.names), showticklabels=panel == SHARES)
    how = _how_to_read(list(earlier))
    if floor := result.problem.limits.min_coverage:
        panels.band(SHARES, "x", floor, floor, line={"color": ORANGE, "dash": "dash", "width": 1})
        how += f" The dashed line is the floor of {LEAST_COVERAGE.shown(floor)}."
    height = 110 + (14 + 20 * len(markers)) * len(groups.keys)
    drawn = draw(traces, height, **panels.layout)
    table = reach_table(result, unit)
    return Chart("Reach and trips by group", how, drawn, table, withholds=withholds)


def _markers(result: Result, earlier: list[str]) -> dict[str, Style]:
    """The look of each plan's bars: grey patterns for earlier ones, and each group's colour."""
    markers: dict[str, Style] = {
        name: {"color": faint(GREY, 0.7), "pattern": {"shape": shape, "solidity": 0.4}}
        for name, shape in zip(earlier, EARLIER_PATTERNS, strict=False)
    }
    return markers | {THIS_PLAN: {"color": group_colours(result.problem.groups)}}


def _bars(
    name: str, values: Floats, worded: Callable[[float], str], shown: Bools, marker: Style
) -> Trace:
    texts = ["" if np.isnan(value) else worded(value) for value in values]
    return {
        "type": "bar",
        "orientation": "h",
        "x": np.where(shown, values, 0),  # a bar of no length still carries its text
        "name": name,
        "marker": marker,
        "text": marked(texts, shown),
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "showlegend": False,
        "hovertemplate": "%{text}",
    }


def _how_to_read(earlier: list[str]) -> str:
    note = "The mean trip counts everyone, within reach or not."
    if not earlier:
        return note
    words = zip(EARLIER_PATTERNS.values(), earlier, strict=False)
    patterns = ", ".join(f"{word} bars are {name}" for word, name in words)
    return f"{patterns}, and solid bars this plan. {note}"
