"""The lambda-Venn diagram, with each region's count and mix; and how its regions merge.

A region goes by its code, as in `Regions`: bit i is set if the region is inside circle i.
"""

import textwrap
from functools import cache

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
    Style,
    Trace,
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
PICKED = PALETTE[4]  # the colour of the chosen region's edge
OUTSIDE = 1.34, -1.24  # where the count of those in no circle stands
# These are by the number of circles, each of radius 1: where each circle's middle is, where its
# name stands, and where each region's count stands.
MIDDLES = {
    1: [(0, 0)],
    2: [(-0.55, 0), (0.55, 0)],
    3: [(-0.55, 0.32), (0.55, 0.32), (0, -0.63)],
}
NAME_PLACES = {
    1: [(0.0, 1.15)],
    2: [(-0.8, 1.15), (0.8, 1.15)],
    3: [(-0.82, 1.46), (0.82, 1.46), (0.0, -1.77)],
}
COUNT_PLACES = {
    1: [OUTSIDE, (0, 0)],
    2: [OUTSIDE, (-1.0, 0), (1.0, 0), (0, 0)],
    3: [OUTSIDE, (-1.0, 0.5), (1.0, 0.5), (0, 0.66), (0, -1.22), (-0.66, -0.38), (0.66, -0.38),
        (0, -0.06)],
}  # fmt: skip
BAR_WIDTH = 0.42
BAR_HEIGHT = 0.11
HIDDEN_AXIS = {"visible": False, "fixedrange": True, "constrain": "domain"}
# Without this, a click would dim every point but the one that was clicked.
UNDIMMED = {"selected": {"marker": {"opacity": 1}}, "unselected": {"marker": {"opacity": 1}}}


def venn_chart(regions: Regions, attribute: int | None, picked: int | None) -> Chart:
    """The diagram, with the `picked` region outlined.

    Every point that can be clicked has its region's code as `customdata`.
    """
    hovers = np.array([_hover(regions, code) for code in range(regions.count)], object)
    traces = [] if attribute is None else _mix_bars(regions, attribute, hovers)
    traces.append(_click_targets(len(regions.circles), hovers))
    drawn = draw(
        traces,
        HEIGHT,
        shapes=_region_shapes(regions, picked),
        annotations=_circle_names(regions) + _counts(regions, picked),
        xaxis=HIDDEN_AXIS | {"range": [-1.7, 1.7]},
        yaxis=HIDDEN_AXIS | {"range": [-1.92, 1.6], "scaleanchor": "x", "scaleratio": 0.85},
        barmode="overlay",
        margin={"l": 0, "r": 0, "t": 0, "b": 30},
        legend=LEGEND_BELOW | {"font": {"size": 15}},
        dragmode=False,
    )
    if picked is None:
        how = "Each region counts the people who reach just those centers."
    else:
        how = f"{region_sentence(regions, picked)} Click a region."
    return Chart("The λ-Venn diagram, not to scale", how, drawn, regions.table())


def _region_shapes(regions: Regions, picked: int | None) -> list[Style]:
    """Each region inside a circle, bluer the more people it holds."""
    circles = len(regions.circles)
    fullness = regions.sizes / max(regions.sizes[1:].max(), 1)
    shapes = []
    for code in range(1, regions.count):
        opacity = 0.04 + 0.22 * fullness[code] if fullness[code] > 0 else 0.0
        shapes.append(_shape(_outline(circles, code), faint(BLUE, opacity)))
    if picked:  # region 0, outside every circle, has no outline
        shapes.append(_shape(_outline(circles, picked), faint(BLUE, 0), line=PICKED, width=5))
    return shapes


@cache
def _outline(circles: int, code: int) -> Floats:
    discs = shapely.buffer(shapely.points(MIDDLES[circles]), 1, quad_segs=24)
    is_inside = (code >> np.arange(circles) & 1).astype(bool)
    region = shapely.intersection_all(discs[is_inside]) - shapely.union_all(discs[~is_inside])
    return shapely.get_coordinates(region)


def _shape(outline: Floats, fill: str, line: str = GREY, width: float = 2) -> Style:
    path = "M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in outline.tolist()) + "Z"
    stroke = {"color": line, "width": width}
    return {"type": "path", "path": path, "fillcolor": fill, "line": stroke, "layer": "below"}


def _circle_names(regions: Regions) -> list[Style]:
    names = fitted_names(regions.circle_names, 19)
    return [
        {"x": x, "y": y, "text": f"<b>{label(name)}</b>", "font": {"size": 20}, "showarrow": False}
        for (x, y), name in zip(NAME_PLACES[len(names)], names, strict=True)
    ]


def _hover(regions: Regions, code: int) -> str:
    """A region's name and people, with a line for each of the first ten groups in it."""
    names = regions.result.problem.groups.names
    size = regions.sizes[code]
    lines = [
        f"{label(names[group], 40)}: {figure(count)} ({percent(count / size)})"
        for group, count in enumerate(regions.counts[code])
        if count and size
    ]
    return "<br>".join([f"<b>{label(regions.name(code), 90)}: {figure(size)}</b>", *lines[:10]])


def _click_targets(circles: int, hovers: np.ndarray) -> Trace:
    """Unseen points all over the diagram, as Plotly reports no click on a shape."""
    spots = np.mgrid[-1.6:1.6:0.13, -1.6:1.35:0.13].reshape(2, -1).T
    is_inside = np.linalg.norm(spots[:, None] - np.array(MIDDLES[circles]), axis=2) <= 1
    codes = is_inside @ 2 ** np.arange(circles)
    return {
        **UNDIMMED,
        "type": "scatter",
        "mode": "markers",
        "x": spots[:, 0],
        "y": spots[:, 1],
        "marker": {"size": 22, "color": faint(GREY, 0)},
        "customdata": codes.tolist(),
        "hovertext": hovers[codes],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _counts(regions: Regions, picked: int | None) -> list[Style]:
    """Each region's number of people, and the name of the region outside every circle."""
    texts = [figure(people) for people in regions.sizes]
    font_size = min(26, 115 // max(map(len, texts)))
    notes: list[Style] = [
        {
            "x": x,
            "y": y - BAR_HEIGHT * 0.4,
            "yanchor": "bottom",
            "showarrow": False,
            "font": {"size": font_size},
            "text": f"<b>{texts[code]}</b>" if regions.sizes[code] else texts[code],
        }
        for code, (x, y) in enumerate(COUNT_PLACES[len(regions.circles)])
    ]
    outside = {
        "x": OUTSIDE[0],
        "y": OUTSIDE[1] - BAR_HEIGHT * 1.6,
        "yanchor": "top",
        "text": "<br>".join(textwrap.wrap(regions.name(0), 8)),  # the corner is narrow
        "showarrow": False,
    }
    if picked == 0:
        outside.update(bordercolor=PICKED, borderwidth=3)
    outside["font"] = {"size": 16}
    return [*notes, outside]


def _mix_bars(regions: Regions, attribute: int, hovers: np.ndarray) -> list[Trace]:
    """Under each region's count, a stacked bar of its mix of groups."""
    groups = regions.result.problem.groups
    codes = np.flatnonzero(regions.sizes)  # of the regions that hold somebody
    x, y = np.array(COUNT_PLACES[len(regions.circles)], float)[codes].T
    left = x - BAR_WIDTH / 2
    bars = []
    for place, group in enumerate(groups.by_attribute[attribute]):
        _, value = groups.keys[group]
        lengths = BAR_WIDTH * regions.counts[codes, group] / regions.sizes[codes]
        bars.append(
            {
                **UNDIMMED,
                "type": "bar",
                "orientation": "h",
                "name": label(value, 24),
                "showlegend": place < 12,
                "base": left,
                "x": lengths,
                "y": y - BAR_HEIGHT,
                "width": BAR_HEIGHT,
                "marker": group_fill(group_colour(groups, group), place),
                "customdata": codes.tolist(),
                "hovertext": hovers[codes],
                "hoverinfo": "text",
            }
        )
        left = left + lengths
    return bars


def merging_chart(regions: Regions, needed: float, largest: float, unit: str) -> Chart:
    """The people in each region as stacked bands, for every radius up to `largest`.

    `needed` is the smallest radius at which the rules can be met.
    """
    radii = np.linspace(0, largest, 101)
    sizes = regions.sizes_at(radii)
    panels = Panels([""], 1)
    panels.layout["annotations"] += _band_names(regions, radii, sizes)
    _mark_radius(panels, needed, "rules can be met →", 1.0, {"color": GREY, "dash": "dash"})
    _mark_radius(panels, regions.radius, "λ now", 1.07, {"color": ORANGE, "width": 3})
    panels.x(0).update(title={"text": f"Radius λ ({label(unit)})"}, range=[0, largest or 1])
    panels.y(0).update(title={"text": "People"}, range=[0, regions.sizes.sum()], showgrid=False)
    bands = [_band(regions, code, radii, sizes[code]) for code in reversed(regions.order)]
    drawn = draw(bands, 330, hovermode="x unified", **panels.layout)
    with_margins(drawn, left=65, bottom=45).update_layout(margin_t=44)

    table = pd.DataFrame({regions.name(code): sizes[code] for code in regions.order})
    table.insert(0, "Radius λ", radii)
    how = "Each band is a region. Bluer bands reach more centers, and swallow the others."
    return Chart("How the regions merge as λ grows", how, drawn, table)


def _band(regions: Regions, code: int, radii: Floats, people: Floats) -> Trace:
    share_of_circles = code.bit_count() / len(regions.circles)
    return {
        "type": "scatter",
        "x": radii,
        "y": people,
        "name": label(regions.name(code), 50),
        "stackgroup": "people",
        "line": {"width": 0.7, "color": GREY},
        "fillcolor": faint(BLUE, 0.6 * share_of_circles**2) if code else faint(GREY, 0.1),
        "hovertemplate": "%{y:,.0f}",
        "showlegend": False,
    }


def _band_names(regions: Regions, radii: Floats, sizes: Floats) -> list[Style]:
    """A name in each band that is wide enough for one, where it is widest.

    The widest bands come first, and a name that would run into theirs on a phone is left out.
    """
    everyone = regions.sizes.sum()
    stacked = regions.order[::-1]
    middles = dict(zip(stacked, sizes[stacked].cumsum(axis=0) - sizes[stacked] / 2, strict=True))
    names = []
    taken: list[tuple[float, float]] = []  # as shares of the plot's width and height
    for code in np.argsort(-sizes[:, 2:-2].max(axis=1), kind="stable").tolist():
        widest = 2 + int(sizes[code, 2:-2].argmax())
        across, up = widest / len(radii), middles[code][widest] / everyone
        is_crowded = any(abs(across - x) < 0.3 and abs(up - y) < 0.12 for x, y in taken)
        if is_crowded or sizes[code, widest] <= 0.13 * everyone:
            continue
        taken.append((across, up))
        lines = textwrap.wrap(regions.name(code), 18, max_lines=3)
        names.append(
            {
                "x": radii[widest],
                "y": middles[code][widest],
                "xanchor": _inward(across),
                "text": "<br>".join(label(line) for line in lines),
                "showarrow": False,
            }
        )
    return names


def _inward(place: float) -> str:
    """The anchor that keeps a name inside a narrow plot, at this share of the plot's width."""
    if place < 0.15:
        return "left"
    return "right" if place > 0.85 else "center"


def _mark_radius(panels: Panels, radius: float, text: str, height: float, line: Style) -> None:
    """Adds an upright line at a radius, with its text at a share of the plot's `height`."""
    panels.band(0, "x", radius, radius, line=line, layer="above")
    panels.layout["annotations"].append(
        {
            "x": radius,
            "y": height,
            "yref": "paper",
            "xanchor": "left",
            "yanchor": "bottom",
            "text": text,
            "showarrow": False,
        }
    )
