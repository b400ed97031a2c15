"""Lambda-Venn diagrams that are true in any dimension, with each region's count and group mix."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SYMBOLS,
    Chart,
    Panels,
    colour,
    draw,
    faint,
    group_colour,
    label,
    with_margins,
)
from kfc_app.figures.joiners import HATCH, PATTERNS
from kfc_app.figures.naming import disc_text, number_of, or_numbered, short_names
from kfc_app.figures.projection import drawn_people
from kfc_core.audit.regions import Regions
from kfc_core.model.arrays import Floats
from kfc_core.notices import figure, listing, percent

HEIGHT = 490
TURN = np.linspace(0, 2 * np.pi, 361)
CIRCLE = np.column_stack([np.cos(TURN), np.sin(TURN)])
# The schematic: unit circles, and where each region's card and each center's badge stand.
MIDDLES = np.array([[-0.52, 0.3], [0.52, 0.3], [0, -0.6]])
CARDS = np.array(
    [[1.32, -1.4], [-1.0, 0.55], [1.0, 0.55], [0, 0.68], [0, -1.12], [-0.62, -0.4], [0.62, -0.4],
     [0, -0.02]]
)  # fmt: skip
BADGES = MIDDLES + np.array([[-0.71, 0.71], [0.71, 0.71], [-0.71, -0.71]])
HIDDEN_AXIS = {"visible": False, "fixedrange": True}
STEADY = {"selected": {"marker": {"opacity": 1}}, "unselected": {"marker": {"opacity": 1}}}


@dataclass(frozen=True, eq=False)
class NamedRegions(Regions):
    names: Sequence[str] = ()  # of all the clusters

    @property
    def center_names(self) -> list[str]:
        names = or_numbered(self.names, self.result.problem.k)
        return [names[center] for center in self.centers]

    def name(self, code: int, width: int = 200) -> str:
        names = short_names(self.center_names, width)
        if not (reached := [name for bit, name in enumerate(names) if code >> bit & 1]):
            return super().name(code)
        return listing(reached) + " only" * (len(reached) < len(names))

    def card(self, code: int) -> str:
        """Narrow enough to stand in its region."""
        return "<br>".join(map(label, textwrap.wrap(self.name(code, 12), 18)))


def venn_chart(regions: Regions, attribute: int | None, picked: int | None, unit: str) -> Chart:
    """Every point that can be clicked has its region's code as `customdata`."""
    if not isinstance(regions, NamedRegions):
        regions = NamedRegions(regions.result, regions.centers, regions.radius)
    ball = f"within {figure(regions.radius)} {unit} of its center"
    if len(regions.centers) == 3:
        traces, layout = _schematic(regions, attribute, picked)
        how = f"A circle holds everyone {ball}. Counts are exact; areas are not to scale."
    elif not regions.result.layout.space.is_metric:
        traces, layout = _to_scale(regions, attribute, picked)
        how = (
            "A dot's place is its trip to one center (across) and to the other (up). A strip "
            f"holds everyone {ball}.{drawn_people(len(regions.code))[1]}"
        )
    else:
        traces, layout = _to_scale(regions, attribute, picked)
        how = (
            f"A circle holds exactly the people {ball}: each dot is at its true distance from "
            f"the centers.{drawn_people(len(regions.code))[1]}"
        )
    if (k := regions.result.problem.k) > len(regions.centers):
        how += f" “Only” is among the centers drawn, {len(regions.centers)} of {k}."
    if picked is not None:
        how += " Click a region."
    layout |= {"barmode": "overlay", "margin": {"l": 0, "r": 0, "t": 0, "b": 30}, "dragmode": False}
    return Chart("The λ-Venn diagram", how, draw(traces, HEIGHT, **layout), regions.table())


def _schematic(
    regions: NamedRegions, attribute: int | None, picked: int | None
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    shapes = []
    for code in range(1, regions.count):
        weight = regions.sizes[code] / max(regions.sizes[1:].max(), 1)
        shapes.append(_shape(_outline(code), faint(BLUE, 0.04 * (weight > 0) + 0.26 * weight)))
    if picked:
        shapes.append(_shape(_outline(picked), faint(BLUE, 0), ORANGE, 4))
    spots = np.mgrid[-1.6:1.6:0.13, -1.6:1.35:0.13].reshape(2, -1).T
    codes = _inside(spots) @ [1, 2, 4]
    targets = _targets(regions, spots, codes) | {"marker": {"size": 22, "color": faint(GREY, 0)}}
    bars, notes = _cards(regions, CARDS, (0.5, 0.11), attribute, 0 if picked == 0 else None)
    layout = {
        "shapes": shapes,
        "annotations": notes,
        "xaxis": HIDDEN_AXIS | {"range": [-1.7, 1.7]},
        "yaxis": HIDDEN_AXIS | {"range": [-1.65, 1.35]},
    }
    return [*bars, targets, _badges(regions, BADGES)], layout


def _inside(spots: Floats) -> Any:
    return np.linalg.norm(spots[:, None] - MIDDLES, axis=2) <= 1


def _outline(code: int) -> Floats:
    """A region's edge: the arcs that border it, joined end to end."""
    wanted, arcs = code >> np.arange(3) & 1, []
    for own, middle in enumerate(MIDDLES):
        borders = np.delete(_inside(middle + CIRCLE) == wanted, own, axis=1).all(axis=1)
        start = int(borders.argmin())
        arcs.append(np.roll(middle + CIRCLE, -start, axis=0)[np.roll(borders, -start)])
    edge = arcs.pop()
    while arcs:
        ways = [(at, arc[::step]) for at, arc in enumerate(arcs) for step in (1, -1)]
        at, arc = min(ways, key=lambda way: float(np.linalg.norm(way[1][0] - edge[-1])))
        edge = np.vstack([edge, arc])
        del arcs[at]
    return edge


def true_places(regions: Regions) -> tuple[Floats, Floats]:
    """One or two centers and everyone, in a plane that keeps each distance to those centers."""
    first, layout = regions.distances[0], regions.result.layout
    ends = layout.space.sites[layout.centers[list(regions.centers)]]
    apart = float(layout.space.between(ends[0], ends[-1:])[0, 0])
    random = np.random.default_rng(0).random(len(first))
    if apart == 0:
        across = first * np.cos(2 * np.pi * random)
    else:  # the triangle inequality guarantees the spot
        across = (first**2 - regions.distances[-1] ** 2 + apart**2) / (2 * apart)
    up = np.sqrt(np.maximum(first**2 - across**2, 0)) * np.where(random < 0.5, 1, -1)
    return np.array([[0, 0], [apart, 0]])[: len(ends)], np.column_stack([across, up])


def _strips(regions: Regions) -> tuple[Floats, Floats, list[Floats]]:
    """Travel costs need not fit a plane, so each is an axis. A forbidden trip is at the edge."""
    trips, reach = regions.distances, regions.radius
    edge = 1.1 * trips.max(where=np.isfinite(trips), initial=reach)
    spread = np.random.default_rng(0).random((1, trips.shape[1])) * edge
    places = np.minimum(np.vstack([trips, spread])[:2], edge).T
    strip, badge = np.array([[0, 0], [reach, 0], [reach, edge], [0, edge]]), [reach / 2, edge]
    count = len(trips)
    return np.array([badge, badge[::-1]])[:count], places, [strip, strip[:, ::-1]][:count]


def _to_scale(
    regions: NamedRegions, attribute: int | None, picked: int | None
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    groups, shown = regions.result.problem.groups, drawn_people(len(regions.code))[0]
    if regions.result.layout.space.is_metric:
        middles, places = true_places(regions)
        circles = [middle + regions.radius * CIRCLE for middle in middles]
    else:
        middles, places, circles = _strips(regions)
    size = 12 if len(shown) < 60 else 5
    marker: dict[str, Any] = {"size": size, "color": GREY}
    if attribute is not None:
        member = groups.members[groups.signature[shown], attribute]
        tints = np.array([group_colour(groups, group) for group in range(len(groups.keys))])
        place = member - groups.by_attribute[attribute][0]
        marker |= {"color": tints[member], "symbol": np.array(SYMBOLS)[place % len(SYMBOLS)]}
    people = _targets(regions, places[shown], regions.code[shown]) | {"marker": marker}
    codes = [1, 3, 2, 0] if len(middles) == 2 else [1, 0]
    cards = np.zeros((regions.count, 2))
    cards[codes, 0] = np.arange(len(codes))
    bars, notes = _cards(regions, cards, (0.7, 0.3), attribute, picked)
    above = {"xaxis": "x2", "yaxis": "y2"}
    low, high = (end(np.vstack([*circles, places[shown]]), axis=0) for end in (np.min, np.max))
    across, up = np.column_stack([low, high]) + np.outer(high - low, [-0.03, 0.03])
    layout = {
        "shapes": [_shape(circle, faint(BLUE, 0.1)) for circle in circles],
        "annotations": [note | {"xref": "x2", "yref": "y2"} for note in notes],
        "xaxis": {"visible": False, "range": across},
        "yaxis": {"visible": False, "range": up, "scaleanchor": "x", "domain": [0, 0.82]},
        "xaxis2": HIDDEN_AXIS | {"range": [-0.5, len(codes) - 0.5], "anchor": "y2"},
        "yaxis2": HIDDEN_AXIS | {"range": [-0.6, 0.9], "domain": [0.84, 1], "anchor": "x2"},
    }
    return [people, *(bar | above for bar in bars), _badges(regions, middles)], layout


def _shape(edge: Floats, fill: str, line: str = GREY, width: float = 1.5) -> dict[str, Any]:
    path = "M" + "L".join(f"{x:.6g},{y:.6g}" for x, y in edge.tolist()) + "Z"
    stroke = {"color": line, "width": width}
    return {"type": "path", "path": path, "fillcolor": fill, "line": stroke, "layer": "below"}


def _story(regions: NamedRegions, code: int) -> str:
    names, size = regions.result.problem.groups.names, regions.sizes[code]
    lines = [
        f"{label(names[group], 40)}: {figure(count)} ({percent(count / size)})"
        for group, count in enumerate(regions.counts[code])
        if count and size
    ]
    return "<br>".join([f"<b>{label(regions.name(code, 40))}: {figure(size)}</b>", *lines[:10]])


def _targets(regions: NamedRegions, spots: Floats, codes: Any) -> dict[str, Any]:
    stories = [_story(regions, code) for code in range(regions.count)]
    return STEADY | {
        "type": "scatter",
        "mode": "markers",
        "x": spots[:, 0],
        "y": spots[:, 1],
        "customdata": codes.tolist(),
        "hovertext": [stories[code] for code in codes],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _badges(regions: NamedRegions, spots: Floats) -> dict[str, Any]:
    ring = {"color": [colour(center) for center in regions.centers], "width": 3}
    return STEADY | {
        "type": "scatter",
        "mode": "markers+text",
        "cliponaxis": False,
        "x": spots[:, 0],
        "y": spots[:, 1],
        **disc_text(regions.center_names, 20),
        "textfont": {"color": "white", "size": 16},
        "unselected": {"marker": {"opacity": 1}, "textfont": {"color": "white"}},
        "marker": {
            "size": [30 if number_of(name) else 14 for name in regions.center_names],
            "opacity": 1,
            "color": INK,
            "line": ring,
        },
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _cards(
    regions: NamedRegions,
    spots: Floats,
    bar: tuple[float, float],
    attribute: int | None,
    picked: int | None,
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """For each region, its name and count over a bar of its groups."""
    groups, (width, height) = regions.result.problem.groups, bar
    notes = [
        {
            "x": x,
            "y": y - height * 0.4,
            "yanchor": "bottom",
            "showarrow": False,
            "text": f"{regions.card(code)}<br><b style='font-size:1.5em'>{figure(size)}</b>",
            "opacity": 1 if size else 0.55,
            "bordercolor": faint(ORANGE, float(code == picked)),
            "borderwidth": 2 * (code == picked),
        }
        for code, ((x, y), size) in enumerate(zip(spots, regions.sizes, strict=True))
    ]
    filled, bars = np.flatnonzero(regions.sizes), []
    left = spots[filled, 0] - width / 2
    for place, group in enumerate([] if attribute is None else groups.by_attribute[attribute]):
        lengths = width * regions.counts[filled, group] / regions.sizes[filled]
        pattern = {"shape": PATTERNS[place % len(PATTERNS)], **HATCH}
        bars.append(
            STEADY
            | {
                "type": "bar",
                "orientation": "h",
                "name": label(groups.names[group], 30),
                "showlegend": place < 12,
                "base": left,
                "x": lengths,
                "y": spots[filled, 1] - height,
                "width": height,
                "marker": {"color": group_colour(groups, group), "pattern": pattern},
                "customdata": filled.tolist(),
                "hovertext": [_story(regions, code) for code in filled.tolist()],
                "hoverinfo": "text",
            }
        )
        left = left + lengths
    return bars, notes


def merging_chart(regions: NamedRegions, needed: float, largest: float, unit: str) -> Chart:
    """`needed` is the smallest radius at which the rules can be met."""
    radii = np.linspace(0, largest, 101)
    sizes = regions.sizes_at(radii)
    panels, traces = Panels([""], 1), []
    for code in reversed(regions.order):
        depth = code.bit_count() / len(regions.centers)
        traces.append(
            {
                "type": "scatter",
                "x": radii,
                "y": sizes[code],
                "name": label(regions.name(code, 20)),
                "stackgroup": "people",
                "line": {"width": 0.7, "color": GREY},
                "fillcolor": faint(BLUE, 0.85 * depth**2) if code else faint(GREY, 0.1),
                "hovertemplate": "%{y:,.0f}",
                "showlegend": False,
            }
        )
        widest = 6 + int(sizes[code, 6:-6].argmax())  # not at an end, where a name would be cut
        if sizes[code, widest] > 0.13 * regions.sizes.sum():
            below = sum(trace["y"][widest] for trace in traces) - sizes[code, widest] / 2
            panels.layout["annotations"].append(
                {"x": radii[widest], "y": below, "text": regions.card(code), "showarrow": False}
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
    how = "Each band is a region. Darker bands reach more centers, and swallow the others."
    drawn = draw(traces, 330, hovermode="x unified", **panels.layout)
    with_margins(drawn, 65, 45).update_layout(margin_t=44)
    return Chart("How the regions merge as λ grows", how, drawn, table)
