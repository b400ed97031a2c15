"""The real map: areas or points, in their zones, with the sites and the changes marked.

A map is drawn on plain axes, or with `tiles` over streets. There, Plotly can draw no hatching and
no rims, and would fetch symbols and text from yet another server, so the marks are simpler.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from kfc_app.figures.chart import GREY, INK, Style, Trace, draw, faint, label, segments, tinted
from kfc_app.figures.district import District, markers, outline_path
from kfc_app.figures.map_frame import Frame, map_axes
from kfc_app.figures.naming import number_of
from kfc_app.figures.site_marks import SiteMark, mark_traces
from kfc_app.figures.streets import on_streets, street_fill, street_layout
from kfc_app.figures.zone_labels import FEW, name_tags, spaced_out
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.reading.grid import Geometries

MOST_BORDERS = 4_000  # more outlines than this are a grey haze
MOST_SPOKES = 400
MOST_BOLD_CROSSES = 200  # more would run together
LEGEND_HEIGHT = 56  # pixels
TODAYS_LINE = {"color": "#c4001a", "width": 2.2, "dash": "2px,4px"}
HATCH = {"shape": "/", "size": 5, "solidity": 0.25, "fgcolor": INK, "fgopacity": 1}


@dataclass(frozen=True, eq=False)
class Classes:
    """The drawn rows, sorted into classes that each have a name and a colour."""

    labels: Ints  # each row's class
    names: Sequence[str]
    colours: Sequence[str]


@dataclass(frozen=True, eq=False)
class Zones(Classes):
    """The zones of one result, as classes that also have a site."""

    sites: Floats  # zones x 2; NaN where a zone's site has no place

    def places(self, district: District) -> Floats:
        """Where each zone is labelled: at its site, or else at the row nearest to its middle."""
        places = self.sites.copy()
        without_place = np.flatnonzero(np.isnan(places[:, 0]))
        for zone in np.intersect1d(without_place, self.labels):
            points = district.points[self.labels == zone]
            from_middle = np.hypot(*(points - points.mean(axis=0)).T)
            places[zone] = points[from_middle.argmin()]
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
    colouring: Classes | None = None,
    today: Ints | None = None,
    unused: Sequence[tuple[str, Floats]] = (),
    marks: Sequence[SiteMark] = (),
    tiles: bool = False,
    faded: bool = False,
) -> go.Figure:
    """One map of these zones. Nothing is fetched from outside unless `tiles` is set.

    Parameters
    ----------
    changed
        The rows to mark, with hatching or a cross.
    shading
        Strong colours for the rows in place of the zones' own, with a legend.
    colouring
        Colours in place of the zones' own, which are drawn just as those would be.
    today
        Each row's zone today, for borders that are laid over these.
    unused
        The name and place of each site to draw as not used.
    marks
        The sites that close or open.
    faded
        Whether crosses are small and pale, so that the dots show through.
    """
    if changed is None:
        changed = np.zeros(len(hovers), dtype=bool)
    classes = shading or colouring or zones
    traces = []
    if district.has_shapes:
        traces += fills(district, classes, 1 if shading else 0.5, tiles)
        traces += _hatching(district, classes, changed, tiles)
        traces += borders(district, frame, zones, today)
    elif shading:  # dots then show their zones by lines alone
        traces.append(_spokes(district, zones))
    if unused:
        traces.append(_unused_sites(unused, tiles))
    traces += _dots(district, frame, classes, hovers, changed, tiles, faded)
    site_traces, tags = _sites(district, frame, zones, marks, tiles)
    traces = [trace | {"showlegend": False} for trace in traces + site_traces]

    legend_height = 0
    if shading or (tiles and len(zones.names) <= FEW):  # on tiles, no name is written on the map
        traces += _legend(classes)
        legend_height = LEGEND_HEIGHT
    if tiles:
        traces = [on_streets(trace) for trace in traces]
    return draw(
        traces,
        frame.height + legend_height,
        margin={"l": 4, "r": 4, "t": 28, "b": 4 + legend_height},
        legend_itemclick=False,
        legend_itemdoubleclick=False,
        uirevision=str(district.corners),  # a slider keeps the visitor's zoom
        **_layout(frame, title, tags, tiles),
    )


def change_mark(district: District, tiles: bool) -> str:
    """What `zone_map` marks the changed rows with, in words that start a sentence."""
    if tiles:
        return "A black dot"
    return "Hatching" if district.has_shapes else "A ×"


def _layout(frame: Frame, title: str, tags: list[Style], tiles: bool) -> Style:
    heading = {
        "text": f"<b>{label(title)}</b>",
        "x": 0,
        "y": 1,
        "yanchor": "bottom",
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left",
        "showarrow": False,
    }
    if tiles:
        return street_layout(frame) | {"annotations": [heading]}
    layout = map_axes(frame, [heading, *tags])
    # Otherwise each resize widens the ranges, and a pair of maps ends at two scales.
    layout["xaxis"]["constrain"] = layout["yaxis"]["constrain"] = "domain"
    return layout


def fills(district: District, classes: Classes, depth: float, tiles: bool = False) -> list[Trace]:
    """The shapes filled by class, one trace for each colour, and a thin line round each shape.

    On plain axes the fills are opaque, so that dark lines and names show in either theme.
    """
    traces = []
    for shade, outline in _outlines_by_colour(district, classes, district.shaped).items():
        if tiles:
            traces.append(street_fill(outline, faint(shade, 0.75 * depth)))
        else:
            fill = tinted(shade, depth)
            traces.append(outline_path(outline, line={"width": 0}, fill="toself", fillcolor=fill))
    if district.shaped.sum() <= MOST_BORDERS:
        line = {"color": faint(GREY, 0.45), "width": 0.5}
        traces.append(outline_path(district.every_outline, line=line))
    return traces


def borders(district: District, frame: Frame, zones: Zones, today: Ints | None) -> list[Trace]:
    """A dark line round each zone, and a dotted one round each of `today`'s, if those are given."""

    def around(labels: Ints, line: Style) -> Trace:
        outlines = [district.outline(labels == zone) for zone in np.unique(labels[district.shaped])]
        return outline_path(np.concatenate(outlines), line=line)

    width = float(np.clip(frame.height / 70 / np.sqrt(len(zones.names)), 0.6, 1.8))
    traces = [around(zones.labels, {"color": INK, "width": width})]
    if today is not None:
        traces.append(around(today, TODAYS_LINE | {"width": width + 1}))
    return traces


def _outlines_by_colour(district: District, classes: Classes, rows: Bools) -> dict[str, Geometries]:
    """The shapes of these rows, merged within each class. Several classes may have one colour."""
    by_colour: dict[str, list[Geometries]] = {}
    for number in np.unique(classes.labels[rows]):
        outline = district.outline(rows & (classes.labels == number))
        by_colour.setdefault(classes.colours[number], []).append(outline)
    return {shade: np.concatenate(outlines) for shade, outlines in by_colour.items()}


def _hatching(district: District, classes: Classes, changed: Bools, tiles: bool) -> list[Trace]:
    """The changed shapes, outlined, and on plain axes hatched."""
    traces = []
    for shade, outline in _outlines_by_colour(district, classes, changed & district.shaped).items():
        trace = outline_path(outline, line={"color": INK, "width": 0.5})
        if not tiles:
            trace.update(fill="toself", fillpattern=HATCH | {"bgcolor": shade})
        traces.append(trace)
    return traces


def _spokes(district: District, zones: Zones) -> Trace:
    """Lines from a sample of the rows to their sites."""
    step = len(zones.labels) // MOST_SPOKES + 1
    latitude, longitude = segments(district.points[::step], zones.sites[zones.labels[::step]]).T
    return {
        "type": "scatter",
        "mode": "lines",
        "x": longitude,
        "y": latitude,
        "line": {"color": faint(GREY, 0.5), "width": 0.6},
        "hoverinfo": "skip",
    }


def dot_sizes(district: District, frame: Frame) -> Floats:
    """Each row's diameter in pixels. It grows with the row's people, and shrinks as rows crowd."""
    people = district.people
    largest = np.clip(280 / np.sqrt(len(people)), 5, 18) * min(frame.height / 430, 1)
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
    """A dot or a cross for each row without a shape, and an unseen dot in each shape."""
    sizes = dot_sizes(district, frame)

    def trace(picked: Bools, marker: Style, growth: float = 0) -> Trace:
        rows = np.flatnonzero(picked)
        texts = [hovers[row] for row in rows.tolist()]
        return markers(district.points[rows], texts, {"size": sizes[rows] + growth} | marker)

    def by_class(picked: Bools, look: Style, growth: float = 0) -> list[Trace]:
        return [
            trace(
                picked & (classes.labels == number),
                {"color": classes.colours[number]} | look,
                growth,
            )
            for number in np.unique(classes.labels[picked])
        ]

    unseen = {"opacity": 0, "color": GREY}  # such dots only answer the pointer
    dot: Style = {"opacity": 0.85}
    if not tiles:
        unseen["maxdisplayed"] = 1  # the browser then makes no marks for them
        dot["line"] = {"color": faint(GREY, 0.6), "width": 0.5}
    cross, growth = _changed_marker(sizes, changed, tiles, faded)
    traces = [
        trace(district.shaped, unseen),
        *by_class(~district.shaped & ~changed, dot),
        *by_class(~district.shaped & changed, cross, growth),
    ]
    if tiles:
        traces.append(trace(changed, {"color": INK, "size": 5}))
    return [drawn for drawn in traces if len(drawn["x"])]


def _changed_marker(sizes: Floats, changed: Bools, tiles: bool, faded: bool) -> tuple[Style, int]:
    """The marker of a changed row that has no shape, and the pixels by which it outgrows a dot."""
    if tiles:
        return {"opacity": 1}, 3
    if faded:
        return {"opacity": 0.75, "symbol": "x", "size": min(0.4 * sizes.max() + 2, 9)}, 0
    if changed.sum() > MOST_BOLD_CROSSES:
        return {"opacity": 1, "symbol": "x"}, -2
    return {"opacity": 1, "symbol": "x", "line": {"color": INK, "width": 1}}, 3


def _sites(
    district: District, frame: Frame, zones: Zones, marks: Sequence[SiteMark], tiles: bool
) -> tuple[list[Trace], list[Style]]:
    """The traces that mark the zones' sites, and the annotations that name them.

    A zone that goes by its number gets a disc with that number, if there is room. Any other gets a
    dot, and its name beside it. One of the `marks` is drawn over that, and has its own caption.
    """
    places = zones.places(district)
    hovers = np.array([label(name, 60) for name in zones.names])
    numbers = np.array([number_of(name) for name in zones.names])
    disc_size, dot_size = _site_sizes(frame, len(zones.names))
    is_disc = numbers != ""
    if len(zones.names) > FEW:
        is_disc = is_disc & spaced_out(frame, places, disc_size + 4)
    is_dot = ~is_disc & np.isfinite(zones.sites[:, 0])

    def trace(picked: Bools, marker: Style) -> Trace:
        return markers(places[picked], hovers[picked].tolist(), {"opacity": 1} | marker)

    rim = {} if tiles else {"line": {"color": "white", "width": 1}}
    dots = trace(is_dot, {"color": INK, "size": dot_size, **rim})
    colours = np.array(zones.colours)[is_disc].tolist()
    rings = trace(is_disc, {"color": colours, "size": disc_size + 6, **rim})
    if tiles:
        discs = trace(is_disc, {"color": INK, "size": disc_size - 8})
    else:
        discs = trace(is_disc, {"color": INK, "size": disc_size})
        font = {"color": "white", "size": int(disc_size * 0.6)}
        discs.update(mode="markers+text", text=numbers[is_disc].tolist(), textfont=font)

    marked = {mark.name for mark in marks}
    names = ["" if number_of(name) or name in marked else name for name in zones.names]
    radii = np.where(is_disc, disc_size / 2 + 3, dot_size / 2)
    tags = name_tags(district, frame, zones.labels, places, names, radii, marks)
    return [dots, rings, discs, *mark_traces(marks, tiles)], tags


def _site_sizes(frame: Frame, zones: int) -> tuple[int, int]:
    """The diameters in pixels of a site's disc, and of its dot."""
    if zones <= FEW:
        disc, dot = 20, 10
    elif zones <= 50:
        disc, dot = 16, 6
    else:
        disc, dot = 16, 4
    if frame.is_small:
        disc -= 4
    return disc, dot


def _unused_sites(unused: Sequence[tuple[str, Floats]], tiles: bool) -> Trace:
    marker: Style = {"color": GREY, "size": 8 if len(unused) <= 30 else 5}
    if not tiles:
        marker.update(symbol="square-open", line={"width": 1.2})
    places = np.array([place for _, place in unused])
    hovers = [f"{label(name, 60)}: not used" for name, _ in unused]
    return markers(places, hovers, marker)


def _legend(classes: Classes) -> list[Trace]:
    """For each class, a trace that draws nothing but its entry in the legend."""
    nowhere = np.full((1, 2), np.nan)
    return [
        markers(nowhere, [""], {"color": shade, "size": 13}) | {"name": label(name, 30)}
        for name, shade in zip(classes.names, classes.colours, strict=True)
    ]
