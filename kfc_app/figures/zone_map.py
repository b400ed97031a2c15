"""The real map: areas or points, in their zones, with the sites and the changes marked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from kfc_app.figures.chart import GREY, INK, draw, faint, label, tinted
from kfc_app.figures.district import District, Trace, markers, outline_path
from kfc_app.figures.map_frame import Frame, map_axes
from kfc_app.figures.naming import number_of
from kfc_app.figures.streets import on_streets, street_fill, street_layout
from kfc_app.figures.zone_labels import FEW, apart, tags
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.reading.grid import Geometries

MOST_BORDERS = 4_000  # more outlines than this are a grey haze
MOST_SPOKES = 400
MANY_CROSSES = 200
TODAYS_LINE = {"color": "#c4001a", "width": 2.2, "dash": "2px,4px"}


@dataclass(frozen=True, eq=False)
class Classes:
    """Rows sorted into named colours."""

    labels: Ints  # of each row
    names: Sequence[str]
    colours: Sequence[str]


@dataclass(frozen=True, eq=False)
class Zones(Classes):
    """One plan."""

    sites: Floats  # zones x 2; NaN where a zone has no place

    def places(self, district: District) -> Floats:
        """Where each is labelled: at its site, or else on its row nearest to its middle."""
        places = self.sites.copy()
        for zone in np.intersect1d(np.flatnonzero(np.isnan(places[:, 0])), self.labels):
            points = district.points[self.labels == zone]
            places[zone] = points[np.hypot(*(points - points.mean(axis=0)).T).argmin()]
        return places


def zone_map(
    district: District,
    frame: Frame,
    zones: Zones,
    title: str,
    hovers: Sequence[str],
    *,
    changed: Bools | None = None,
    shading: Classes | None = None,
    colouring: Classes | None = None,  # in place of the zones' own, and without a key
    today: Ints | None = None,  # each row's zone, for borders laid over these
    unused: Sequence[tuple[str, Floats]] = (),
    tiles: bool = False,
    faded: bool = False,  # crosses are small and pale, so that the dots show through
) -> go.Figure:
    """Coloured by zone, or by `shading`. Nothing is fetched from outside unless `tiles`."""
    changed = np.zeros(len(hovers), dtype=bool) if changed is None else changed
    classes, traces = shading or colouring or zones, []
    if district.shaped.any():
        traces += fills(district, classes, 1 if shading else 0.5, tiles)
        traces += _hatching(district, classes, changed, tiles)
        traces += borders(district, frame, zones, today)
    elif shading:
        traces.append(_spokes(district, zones))
    traces += _unused_sites(unused, tiles)
    traces += _dots(district, frame, classes, hovers, changed, tiles, faded and not tiles)
    sites, names = _sites(district, frame, zones, tiles)
    traces = [trace | {"showlegend": False} for trace in traces + sites]
    key = shading or (colouring or zones if tiles and len(zones.names) <= FEW else None)
    traces += _legend(key) if key else []
    heading = {"text": f"<b>{label(title)}</b>", "x": 0, "y": 1, "yanchor": "bottom"}
    heading |= {"xref": "paper", "yref": "paper", "xanchor": "left", "showarrow": False}
    layout = street_layout(frame) if tiles else map_axes(frame, names)
    if not tiles:  # else each resize widens the ranges, and a pair of maps ends at two scales
        layout["xaxis"]["constrain"] = layout["yaxis"]["constrain"] = "domain"
    layout["annotations"] = [heading, *layout.get("annotations", [])]
    return draw(
        [on_streets(trace) for trace in traces] if tiles else traces,
        frame.size[1] + 56 * bool(key),
        margin={"l": 4, "r": 4, "t": 28, "b": 4 + 56 * bool(key)},
        legend_itemclick=False,
        legend_itemdoubleclick=False,
        uirevision=str(district.corners),  # a slider keeps the visitor's zoom
        **layout,
    )


def fills(district: District, classes: Classes, depth: float, tiles: bool = False) -> list[Trace]:
    """One trace a colour. They are opaque, so dark lines and names show in either theme."""
    traces = []
    for shade, outline in _by_colour(district, classes, district.shaped).items():
        look = {"line": {"width": 0}, "fill": "toself", "fillcolor": tinted(shade, depth)}
        traces.append(
            street_fill(outline, faint(shade, 0.75 * depth))
            if tiles
            else outline_path(outline, **look)
        )
    if district.shaped.sum() <= MOST_BORDERS:
        line = {"color": faint(GREY, 0.45), "width": 0.5}
        traces.append(outline_path(district.every_outline, line=line))
    return traces


def borders(district: District, frame: Frame, zones: Zones, today: Ints | None) -> list[Trace]:
    def around(labels: Ints, line: Trace) -> Trace:
        outlines = [district.outline(labels == zone) for zone in np.unique(labels[district.shaped])]
        return outline_path(np.concatenate(outlines), line=line)

    width = float(np.clip(frame.size[1] / 70 / np.sqrt(len(zones.names)), 0.6, 1.8))
    own = around(zones.labels, {"color": INK, "width": width})
    return [own] if today is None else [own, around(today, TODAYS_LINE | {"width": width + 1})]


def _by_colour(district: District, classes: Classes, rows: Bools) -> dict[str, Geometries]:
    found: dict[str, list[Geometries]] = {}
    for one in np.unique(classes.labels[rows]):
        outline = district.outline(rows & (classes.labels == one))
        found.setdefault(classes.colours[one], []).append(outline)
    return {shade: np.concatenate(outlines) for shade, outlines in found.items()}


def _hatching(district: District, classes: Classes, changed: Bools, tiles: bool) -> list[Trace]:
    hatch = {"shape": "/", "size": 5, "solidity": 0.25, "fgcolor": INK, "fgopacity": 1}
    return [
        outline_path(outline, line={"color": INK, "width": 0.5})
        | ({} if tiles else {"fill": "toself", "fillpattern": hatch | {"bgcolor": shade}})
        for shade, outline in _by_colour(district, classes, changed & district.shaped).items()
    ]


def _spokes(district: District, zones: Zones) -> Trace:
    step = len(zones.labels) // MOST_SPOKES + 1
    starts, ends = district.points[::step], zones.sites[zones.labels[::step]]
    y, x = np.stack([starts, ends, np.full_like(ends, np.nan)], axis=1).reshape(-1, 2).T
    look = {"line": {"color": faint(GREY, 0.5), "width": 0.6}, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y} | look


def dot_sizes(district: District, frame: Frame) -> Floats:
    people = district.people
    largest = np.clip(280 / np.sqrt(len(people)), 5, 18) * min(frame.size[1] / 430, 1)
    if np.ptp(people) == 0:
        return np.full(len(people), largest * 0.6)
    return 3 + (largest - 3) * np.sqrt(people / people.max())


def _dots(
    district: District,
    frame: Frame,
    classes: Classes,
    hovers: Sequence[str],
    changed: Bools,
    tiles: bool,
    faded: bool,
) -> list[Trace]:
    """Rows without a shape; and unseen dots in the shapes, which answer the pointer."""
    sizes, bare = dot_sizes(district, frame), ~district.shaped

    def trace(picked: Bools, marker: Trace, grow: float = 0) -> Trace:
        rows = np.flatnonzero(picked)
        marker = {"size": sizes[rows] + grow} | marker
        return markers(district.points[rows], [hovers[row] for row in rows.tolist()], marker)

    unseen = {} if tiles else {"maxdisplayed": 1}  # the browser then makes no marks for them
    traces = [trace(district.shaped, {"opacity": 0, "color": GREY} | unseen)]
    ring = {} if tiles else {"line": {"color": faint(GREY, 0.6), "width": 0.5}}
    cross: Trace = {} if tiles else {"symbol": "x", "line": {"color": INK, "width": 1}}
    larger = 3
    if changed.sum() > MANY_CROSSES and not tiles:  # bold ones would run together
        cross, larger = {"symbol": "x"}, -2
    if faded:
        cross = {"symbol": "x", "size": min(0.4 * sizes.max() + 2, 9), "opacity": 0.75}
    for picked, look, grow in ((bare & ~changed, ring, 0), (bare & changed, cross, larger)):
        for one in np.unique(classes.labels[picked]):
            marker = {"color": classes.colours[one], "opacity": 1 if grow else 0.85} | look
            traces.append(trace(picked & (classes.labels == one), marker, grow))
    if tiles:
        traces.append(trace(changed, {"color": INK, "size": 5}))
    return [one for one in traces if len(one["x"])]


def _sites(
    district: District, frame: Frame, zones: Zones, tiles: bool
) -> tuple[list[Trace], list[dict[str, Any]]]:
    """A disc for a zone that goes by its number, if there is room; else a dot, with its name."""
    places, few = zones.places(district), len(zones.names) <= FEW
    hovers, numbers = (
        np.array([label(name, 60) for name in zones.names]),
        map(number_of, zones.names),
    )
    size, text = (20 if few else 16) - 4 * (frame.size[1] < 400), np.array(list(numbers))
    discs = (text != "") & (few or apart(frame, places, size + 4))
    small = 10 if few else 6 if len(text) <= 50 else 4
    dots = ~discs & np.isfinite(zones.sites[:, 0])
    rim = {} if tiles else {"line": {"color": "white", "width": 1}}
    colours = np.array(zones.colours)[discs].tolist()
    traces = [
        markers(places[which], hovers[which].tolist(), {"opacity": 1} | look)
        for which, look in (
            (dots, {"color": INK, "size": small} | rim),
            (discs, {"color": colours, "size": size + 6} | rim),
            (discs, {"color": INK, "size": size - 8 * tiles}),
        )
    ]
    if not tiles:  # on tiles, text would be fetched from yet another server
        font = {"color": "white", "size": int(size * 0.6)}
        traces[-1] |= {"mode": "markers+text", "text": text[discs].tolist(), "textfont": font}
    names = ["" if number else name for name, number in zip(zones.names, text, strict=True)]
    radii = np.where(discs, size / 2 + 3, small / 2)
    return traces, tags(district, frame, zones.labels, places, names, radii)


def _unused_sites(unused: Sequence[tuple[str, Floats]], tiles: bool) -> list[Trace]:
    if not unused:
        return []
    square = {} if tiles else {"symbol": "square-open", "line": {"width": 1.2}}
    places = np.array([place for _, place in unused])
    names = [f"{label(name, 60)}: not used" for name, _ in unused]
    return [markers(places, names, {"color": GREY, "size": 8 if len(unused) <= 30 else 5} | square)]


def _legend(classes: Classes) -> list[Trace]:
    nowhere = np.full((1, 2), np.nan)
    return [
        markers(nowhere, [""], {"color": shade, "size": 13}) | {"name": label(name, 30)}
        for name, shade in zip(classes.names, classes.colours, strict=True)
    ]
