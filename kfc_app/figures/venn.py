"""The lambda-Venn diagram, with each region's count and mix; and how its regions merge."""

import textwrap
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from kfc_app.figures.chart import (
    BLUE,
    GREY,
    LEGEND_BELOW,
    ORANGE,
    PALETTE,
    Chart,
    Panels,
    draw,
    faint,
    group_colour,
    group_fill,
    label,
    with_margins,
)
from kfc_app.figures.naming import fitted_names
from kfc_core.audit.regions import Regions, region_sentence
from kfc_core.model.arrays import Floats
from kfc_core.notices import figure, percent

HEIGHT = 490
PICKED = PALETTE[4]
# For one, two and three unit circles: their middles, their names, and each region's count.
MIDDLES = [[(0, 0)], [(-0.55, 0), (0.55, 0)], [(-0.55, 0.32), (0.55, 0.32), (0, -0.63)]]
NAMES = [[(0.0, 1.15)], [(-0.8, 1.15), (0.8, 1.15)], [(-0.82, 1.46), (0.82, 1.46), (0.0, -1.77)]]
OUTSIDE = 1.28, -1.42
COUNTS = [
    [OUTSIDE, (0, 0)],
    [OUTSIDE, (-1.0, 0), (1.0, 0), (0, 0)],
    [OUTSIDE, (-1.0, 0.5), (1.0, 0.5), (0, 0.66), (0, -1.22), (-0.66, -0.38), (0.66, -0.38),
     (0, -0.06)],
]  # fmt: skip
BAR = 0.42, 0.11  # width and height
HIDDEN_AXIS = {"visible": False, "fixedrange": True, "constrain": "domain"}
STEADY = {"selected": {"marker": {"opacity": 1}}, "unselected": {"marker": {"opacity": 1}}}


def venn_chart(regions: Regions, attribute: int | None, picked: int | None) -> Chart:
    """Every point that can be clicked has its region's code as `customdata`."""
    circles = len(regions.circles)
    weights = regions.sizes / max(regions.sizes[1:].max(), 1)
    shapes = [
        _shape(_outline(circles, code), faint(BLUE, 0.04 * (weight > 0) + 0.22 * weight))
        for code, weight in list(enumerate(weights))[1:]
    ]
    if picked:
        shapes.append(_shape(_outline(circles, picked), faint(BLUE, 0), PICKED, 5))
    names = [
        {"x": x, "y": y, "text": f"<b>{label(name)}</b>", "font": {"size": 20}, "showarrow": False}
        for (x, y), name in zip(
            NAMES[circles - 1], fitted_names(regions.circle_names, 19), strict=True
        )
    ]
    stories = np.array([_story(regions, code) for code in range(regions.count)], object)
    layout = {
        "shapes": shapes,
        "annotations": names + _counts(regions, picked),
        "xaxis": HIDDEN_AXIS | {"range": [-1.7, 1.7]},
        "yaxis": HIDDEN_AXIS | {"range": [-1.92, 1.6], "scaleanchor": "x", "scaleratio": 0.85},
        "barmode": "overlay",
        "margin": {"l": 0, "r": 0, "t": 0, "b": 30},
        "legend": LEGEND_BELOW | {"font": {"size": 15}},
        "dragmode": False,
    }
    how = "Each region counts the people who reach just those centers."
    if picked is not None:
        how = f"{region_sentence(regions, picked)} Click a region."
    traces = [*_bars(regions, attribute, stories), _targets(circles, stories)]
    return Chart(
        "The λ-Venn diagram, not to scale", how, draw(traces, HEIGHT, **layout), regions.table()
    )


@cache
def _outline(circles: int, code: int) -> Floats:
    discs = shapely.buffer(shapely.points(MIDDLES[circles - 1]), 1, quad_segs=24)
    is_in = (code >> np.arange(circles) & 1).astype(bool)
    region = shapely.intersection_all(discs[is_in]) - shapely.union_all(discs[~is_in])
    return shapely.get_coordinates(region)


def _shape(edge: Floats, fill: str, line: str = GREY, width: float = 2) -> dict[str, Any]:
    path = "M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in edge.tolist()) + "Z"
    stroke = {"color": line, "width": width}
    return {"type": "path", "path": path, "fillcolor": fill, "line": stroke, "layer": "below"}


def _wrapped(text: str, width: int) -> str:
    return "<br>".join(map(label, textwrap.wrap(text, width, max_lines=3)))


def _story(regions: Regions, code: int) -> str:
    names, size = regions.result.problem.groups.names, regions.sizes[code]
    lines = [
        f"{label(names[group], 40)}: {figure(count)} ({percent(count / size)})"
        for group, count in enumerate(regions.counts[code])
        if count and size
    ]
    return "<br>".join([f"<b>{label(regions.name(code), 90)}: {figure(size)}</b>", *lines[:10]])


def _targets(circles: int, stories: np.ndarray) -> dict[str, Any]:
    """Unseen points all over the diagram, as Plotly reports no click on a shape."""
    spots = np.mgrid[-1.6:1.6:0.13, -1.6:1.35:0.13].reshape(2, -1).T
    is_in = np.linalg.norm(spots[:, None] - np.array(MIDDLES[circles - 1]), axis=2) <= 1
    codes = is_in @ 2 ** np.arange(circles)
    return STEADY | {
        "type": "scatter",
        "mode": "markers",
        "x": spots[:, 0],
        "y": spots[:, 1],
        "marker": {"size": 22, "color": faint(GREY, 0)},
        "customdata": codes.tolist(),
        "hovertext": stories[codes],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _counts(regions: Regions, picked: int | None) -> list[dict[str, Any]]:
    texts = [figure(size) for size in regions.sizes]
    size = min(26, 115 // max(map(len, texts)))
    notes = [
        {
            "x": x,
            "y": y - BAR[1] * 0.4,
            "yanchor": "bottom",
            "showarrow": False,
            "font": {"size": size},
            "text": f"<b>{text}</b>" if people else text,
        }
        for (x, y), text, people in zip(
            COUNTS[len(regions.circles) - 1], texts, regions.sizes, strict=True
        )
    ]
    outside = {"x": OUTSIDE[0], "y": OUTSIDE[1] - 0.3, "text": regions.name(0), "showarrow": False}
    frame = {"bordercolor": PICKED, "borderwidth": 3} if picked == 0 else {}
    return [*notes, outside | frame | {"font": {"size": 16}}]


def _bars(regions: Regions, attribute: int | None, stories: np.ndarray) -> list[dict[str, Any]]:
    """Under each count, the region's mix of groups."""
    groups, (width, height) = regions.result.problem.groups, BAR
    filled, bars = np.flatnonzero(regions.sizes), []
    spots = np.array(COUNTS[len(regions.circles) - 1], float)[filled]
    left = spots[:, 0] - width / 2
    for place, group in enumerate([] if attribute is None else groups.by_attribute[attribute]):
        lengths = width * regions.counts[filled, group] / regions.sizes[filled]
        bars.append(
            STEADY
            | {
                "type": "bar",
                "orientation": "h",
                "name": label(groups.keys[group][1], 24),
                "showlegend": place < 12,
                "base": left,
                "x": lengths,
                "y": spots[:, 1] - height,
                "width": height,
                "marker": group_fill(group_colour(groups, group), place),
                "customdata": filled.tolist(),
                "hovertext": stories[filled],
                "hoverinfo": "text",
            }
        )
        left = left + lengths
    return bars


def merging_chart(regions: Regions, needed: float, largest: float, unit: str) -> Chart:
    """`needed` is the smallest radius at which the rules can be met."""
    radii = np.linspace(0, largest, 101)
    sizes = regions.sizes_at(radii)
    panels, traces = Panels([""], 1), []
    for code in reversed(regions.order):
        depth = code.bit_count() / len(regions.circles)
        traces.append(
            {
                "type": "scatter",
                "x": radii,
                "y": sizes[code],
                "name": label(regions.name(code), 50),
                "stackgroup": "people",
                "line": {"width": 0.7, "color": GREY},
                "fillcolor": faint(BLUE, 0.6 * depth**2) if code else faint(GREY, 0.1),
                "hovertemplate": "%{y:,.0f}",
                "showlegend": False,
            }
        )
        widest = 6 + int(sizes[code, 6:-6].argmax())  # not at an end, where a name would be cut
        if sizes[code, widest] > 0.13 * regions.sizes.sum():
            below = sum(trace["y"][widest] for trace in traces) - sizes[code, widest] / 2
            panels.layout["annotations"].append(
                {
                    "x": radii[widest],
                    "y": below,
                    "text": _wrapped(regions.name(code), 24),
                    "showarrow": False,
                }
            )
    for at, text, height, line in (
        (needed, "rules can be met →", 1.0, {"color": GREY, "dash": "dash"}),
        (regions.radius, "λ now", 1.07, {"color": ORANGE, "width": 3}),
    ):
        panels.band(0, "x", at, at, line=line, layer="above")
        place = {"x": at, "y": height, "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        panels.layout["annotations"].append(place | {"text": text, "showarrow": False})
    panels.x(0).update(title={"text": f"Radius λ ({label(unit)})"}, range=[0, largest or 1])
    panels.y(0).update(title={"text": "People"}, range=[0, regions.sizes.sum()], showgrid=False)
    table = pd.DataFrame({regions.name(code): sizes[code] for code in regions.order})
    table.insert(0, "Radius λ", radii)
    how = "Each band is a region. Bluer bands reach more centers, and swallow the others."
    drawn = draw(traces, 330, hovermode="x unified", **panels.layout)
    with_margins(drawn, 65, 45).update_layout(margin_t=44)
    return Chart("How the regions merge as λ grows", how, drawn, table)
