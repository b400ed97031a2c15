"""The marks of the sites that close or open. They differ in shape and in words, not only colour."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kfc_app.figures.chart import INK, Style, Trace, label
from kfc_app.figures.district import markers
from kfc_app.figures.flat_view import MOST_NAMED, FlatView
from kfc_app.figures.naming import haloed
from kfc_core.audit.closures import site_changes
from kfc_core.model.arrays import Floats
from kfc_core.model.result import Result
from kfc_core.notices import shorten

RED = "#c4001a"
DARK_GREEN = "#00704f"
MARK_SIZE = 17  # pixels
MOST_LETTERS = 22  # of a site's name


@dataclass(frozen=True, eq=False)
class SiteMark:
    """A site that closes or opens."""

    name: str
    place: Floats  # as latitude and longitude: upwards, and then to the right
    closes: bool

    @property
    def caption(self) -> str:
        return f"{'Closes' if self.closes else 'Opens'}: {shorten(self.name, MOST_LETTERS)}"

    @property
    def hover(self) -> str:
        return f"{label(self.name, 60)}: {'closes' if self.closes else 'opens'}"


def mark_traces(marks: Sequence[SiteMark], tiles: bool = False) -> list[Trace]:
    """The traces that draw these marks, each layer over the last."""
    traces = []
    for closes in (True, False):
        picked = [mark for mark in marks if mark.closes == closes]
        if not picked:
            continue
        places = np.array([mark.place for mark in picked])
        hovers = [mark.hover for mark in picked]
        for layer in _layers(closes, tiles):
            traces.append(markers(places, hovers, layer | {"opacity": 1}) | {"showlegend": False})
    return traces


def _layers(closes: bool, tiles: bool) -> list[Style]:
    if tiles:  # only plain discs can be drawn over streets
        ring = {"color": RED if closes else DARK_GREEN, "size": MARK_SIZE + 7}
        hole = {"color": "white", "size": MARK_SIZE - 1}
        return [ring, hole] if closes else [ring, hole, {"color": INK, "size": MARK_SIZE - 8}]
    if closes:
        rim = {"symbol": "square", "color": "white", "size": MARK_SIZE + 5}
        line = {"color": RED, "width": 2.5}
        return [rim, {"symbol": "square-x", "color": "white", "size": MARK_SIZE - 1, "line": line}]
    line = {"color": "white", "width": 1.5}
    return [{"symbol": "star", "color": DARK_GREEN, "size": MARK_SIZE + 2, "line": line}]


def mark_annotations(marks: Sequence[SiteMark]) -> list[Style]:
    """The marks for a map with a lasso, which would catch those of `mark_traces`."""
    # The dashboard's style sheet overrides an annotation's colour, but not that of a span in it.
    boxed_cross = {
        "text": f'<span style="color:{RED}">×</span>',
        "font": {"size": MARK_SIZE + 7},
        "bgcolor": "white",
        "bordercolor": RED,
        "borderwidth": 2,
        "width": MARK_SIZE,
        "height": MARK_SIZE,
    }
    star = {"text": f'<span style="color:{DARK_GREEN}">★</span>', "font": {"size": MARK_SIZE + 7}}
    return [
        {"x": mark.place[1], "y": mark.place[0], "showarrow": False, "borderpad": 0}
        | (boxed_cross if mark.closes else star)
        for mark in marks
    ]


def marks_key(marks: Sequence[SiteMark], tiles: bool = False) -> str:
    """The sentence that says what these marks mean. It is empty if there are none."""
    closing, opening = ("an empty ring", "a ring round a dot") if tiles else ("a boxed ×", "a star")
    clauses = []
    if any(mark.closes for mark in marks):
        clauses.append(f"{closing} is a site that closes")
    if any(not mark.closes for mark in marks):
        clauses.append(f"{opening} is a site that opens")
    return f"{', and '.join(clauses).capitalize()}." if clauses else ""


def flat_marks(view: FlatView, result: Result) -> list[SiteMark]:
    """The marks of a result in a flat view."""
    closed, opened = site_changes(view.dataset, result)
    if not (closed or opened):
        return []
    sites = np.append(result.closed_sites, result.opened_sites)
    places = view.place(view.dataset.space.candidates[sites])[:, ::-1]
    return [
        SiteMark(name, place, closes=position < len(closed))
        for position, (name, place) in enumerate(zip(closed + opened, places, strict=True))
    ]


def flat_mark_traces(marks: Sequence[SiteMark]) -> list[Trace]:
    """The marks for a flat view. The sites that close are named, as the open ones are already."""
    traces = mark_traces(marks)
    closing = [mark for mark in marks if mark.closes]
    if 0 < len(closing) <= MOST_NAMED:
        traces[0] |= {
            "mode": "markers+text",
            "text": [haloed(mark.caption) for mark in closing],
            "textposition": "bottom center",
        }
    return traces
