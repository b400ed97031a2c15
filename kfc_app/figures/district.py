"""The real map: areas or points, their sites, today's zones and the new ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from kfc_app.figures.chart import GREY, INK, Chart, colour, draw, faint, label
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.notices import counted, figure
from kfc_core.reading.geojson import Geometries

TILES_REVEAL = (
    "Street tiles come from OpenStreetMap. Your browser then tells its servers your internet "
    "address and which part of the world you are looking at. Your table is not sent."
)
HEIGHT = 430
WIDTH = 450  # the narrowest that a map with tiles is expected to be, in pixels
DETAIL = 1 / 3000  # of the map's width: finer bends cannot be seen
MOST_BORDERS = 4_000  # more outlines than this are a grey haze
MOST_POINTS = 20_000
MOST_NAMED_SITES = 12
Trace = dict[str, Any]


@dataclass(frozen=True, eq=False)
class District:
    """What stays the same from plan to plan. Places are latitude and longitude."""

    points: Floats  # rows x 2
    names: Sequence[str]
    people: Floats  # in each row
    site_names: Sequence[str]
    sites: Floats | None = None  # sites x 2
    polygons: Geometries | None = None  # for each row, or None

    @cached_property
    def shaped(self) -> Bools:
        if self.polygons is None:
            return np.zeros(len(self.points), dtype=bool)
        return ~shapely.is_missing(self.polygons)

    @cached_property
    def bounds(self) -> Floats:
        """West, south, east and north, with a margin."""
        corners = [self.points[:, ::-1], *([] if self.sites is None else [self.sites[:, ::-1]])]
        if self.shaped.any():
            corners.append(shapely.total_bounds(self.polygons).reshape(2, 2))
        low, high = np.nanmin(np.vstack(corners), axis=0), np.nanmax(np.vstack(corners), axis=0)
        margin = 0.04 * (high - low) + 1e-4
        return np.r_[low - margin, high + margin]

    @cached_property
    def narrowing(self) -> float:
        """The length of a degree of longitude here, in degrees of latitude."""
        return max(0.05, np.cos(np.radians(self.bounds[[1, 3]].mean())))

    def outline(self, rows: Bools, merged: bool = True) -> Geometries:
        assert self.polygons is not None
        picked = self.polygons[rows & self.shaped]
        parts = shapely.get_parts(shapely.union_all(picked) if merged else picked)
        detail = DETAIL * (self.bounds[2] - self.bounds[0])
        return shapely.orient_polygons(shapely.simplify(parts, detail))


def district_maps(
    district: District,
    before: Ints,
    after: Ints,
    *,
    titles: tuple[str, str] = ("Today", "After"),
    tiles: bool = False,
) -> Chart:
    """`before` and `after` hold each row's site; `before` is -1 where a row has none."""
    changed = (before != after) & (before >= 0)
    what, mark = ("area", "Hatched") if district.shaped.any() else ("dot", "Crossed")
    mark = "Dotted" if tiles else mark
    moved = figure(district.people[changed].sum())
    how = (
        f"Each {what} has the colour of its site. {mark} {what}s change site: "
        f"{changed.sum():,} of {len(after):,}, with {moved} people."
    )
    if (dots := int((~district.shaped).sum())) > MOST_POINTS:
        how += f" An even sample of the {counted(dots, 'row')} is drawn."
    k, had = len(district.site_names), before >= 0
    table = pd.DataFrame(
        {
            "Site": district.site_names,
            "People before": np.bincount(before[had], district.people[had], k),
            "People after": np.bincount(after, district.people, k),
            "Moved in": np.bincount(after[changed], district.people[changed], k),
            "Moved out": np.bincount(before[changed], district.people[changed], k),
        }
    )
    return Chart(
        "The zones on the map",
        how,
        zone_map(district, after, titles[1], before, tiles),
        table,
        zone_map(district, before, titles[0], tiles=tiles),
    )


def zone_map(
    district: District, zones: Ints, title: str, before: Ints | None = None, tiles: bool = False
) -> go.Figure:
    """One plan. Nothing is fetched from outside unless `tiles`."""
    before = zones if before is None else before
    changed = (before != zones) & (before >= 0)
    traces = _areas(district, zones, changed, tiles) if district.shaped.any() else []
    traces += _dots(district, zones, before, changed, tiles)
    traces += _sites(district, tiles)
    heading = {"text": f"<b>{label(title)}</b>", "x": 0, "y": 1, "yanchor": "bottom"}
    heading |= {"xref": "paper", "yref": "paper", "xanchor": "left", "showarrow": False}
    layout = _street_layout(district) if tiles else _plain_layout(district)
    layout["annotations"] = [heading, *layout.get("annotations", [])]
    return draw(
        [_on_streets(trace) for trace in traces] if tiles else traces,
        HEIGHT,
        margin={"l": 4, "r": 4, "t": 28, "b": 4},
        showlegend=False,
        uirevision=str(district.bounds),  # a slider keeps the visitor's zoom
        **layout,
    )


def _areas(district: District, zones: Ints, changed: Bools, tiles: bool) -> list[Trace]:
    traces = []
    if district.shaped.sum() <= MOST_BORDERS:
        borders = district.outline(district.shaped, merged=False)
        traces.append(_path(borders, line={"color": faint(GREY, 0.45), "width": 0.5}))
    for zone in np.unique(zones[district.shaped]):
        outline, shade = district.outline(zones == zone), _shade(zone)
        line = {"color": shade, "width": 1.6}
        if tiles:
            traces += [_street_fill(outline, faint(shade, 0.35)), _path(outline, line=line)]
        else:
            traces.append(_path(outline, line=line, fill="toself", fillcolor=faint(shade, 0.4)))
    for zone in np.unique(zones[changed & district.shaped]):
        look: Trace = {"line": {"color": INK, "width": 1.2}}
        if not tiles:
            hatch = {"shape": "/", "size": 5, "solidity": 0.25, "fgcolor": INK, "fgopacity": 1}
            look |= {"fill": "toself", "fillpattern": hatch | {"bgcolor": _shade(zone)}}
        traces.append(_path(district.outline(changed & (zones == zone)), **look))
    return traces


def _path(polygons: Geometries, **look: Any) -> Trace:
    """Every ring, with a gap between them. Holes wind the other way, so they stay unfilled."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    x, y = np.insert(points, np.flatnonzero(np.diff(ring)) + 1, np.nan, axis=0).T
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"} | look


def _dots(
    district: District, zones: Ints, before: Ints, changed: Bools, tiles: bool
) -> list[Trace]:
    """Rows without a shape; and unseen dots in the shapes, which answer the pointer."""
    bare = np.flatnonzero(~district.shaped)
    drawn = district.shaped.copy()
    drawn[bare[:: len(bare) // MOST_POINTS + 1]] = True
    largest = np.clip(260 / np.sqrt(drawn.sum()), 4, 18)
    sizes = 3 + (largest - 3) * np.sqrt(district.people / max(district.people.max(), 1e-9))
    if np.ptp(district.people) == 0:
        sizes = np.full(len(zones), largest * 0.7)
    sites = [*(label(name, 40) for name in district.site_names), "no site"]

    def trace(picked: Bools, marker: Trace, grow: float = 0) -> Trace:
        rows = np.flatnonzero(picked & drawn)
        text = [
            f"{label(district.names[row], 40)}<br>People: {district.people[row]:,.6g}<br>"
            + (f"{sites[before[row]]} → " if changed[row] else "")
            + sites[zones[row]]
            for row in rows.tolist()
        ]
        y, x = district.points[rows].T
        marker = {"size": sizes[rows] + grow} | marker
        look = {"marker": marker, "hovertext": text, "hoverinfo": "text"}
        return {"type": "scatter", "mode": "markers", "x": x, "y": y} | look

    traces = [trace(district.shaped, {"opacity": 0, "color": GREY})]
    for zone in np.unique(zones[bare]):
        traces.append(trace(~district.shaped & ~changed & (zones == zone), {"color": _shade(zone)}))
    for zone in np.unique(zones[changed & ~district.shaped]):
        cross = {} if tiles else {"symbol": "x", "line": {"color": INK, "width": 0.8}}
        moved = ~district.shaped & changed & (zones == zone)
        traces.append(trace(moved, {"color": _shade(zone)} | cross, 3))
    if tiles:
        traces.append(trace(changed, {"color": INK, "size": 5}))
    return [one for one in traces if len(one["x"])]


def _sites(district: District, tiles: bool) -> list[Trace]:
    if district.sites is None:
        return []
    y, x = district.sites.T
    names = [label(name, 60) for name in district.site_names]
    size = 15 if len(names) <= MOST_NAMED_SITES else 10
    base = {"type": "scatter", "mode": "markers", "x": x, "y": y}
    base |= {"hovertext": names, "hoverinfo": "text"}
    shades = list(map(colour, range(len(names))))
    rings = [(INK, size + 4), ("white", size + 1), (shades, size - 3)]
    symbol = {} if tiles else {"symbol": "square", "line": {"width": 0}}
    return [base | {"marker": {"color": c, "size": s, "opacity": 1} | symbol} for c, s in rings]


def _plain_layout(district: District) -> dict[str, Any]:
    """Plain axes draw text and hatching, which Plotly's maps cannot do without a network."""
    west, south, east, north = district.bounds
    hidden = {"visible": False, "automargin": False}
    layout = {
        "xaxis": hidden | {"range": [west, east]},
        "yaxis": hidden
        | {"range": [south, north], "scaleanchor": "x", "scaleratio": 1 / district.narrowing},
        "dragmode": "pan",
        "plot_bgcolor": "rgba(0,0,0,0)",
    }
    return layout | _scale_bar(district, _site_labels(district))


def _site_labels(district: District) -> list[dict[str, Any]]:
    if district.sites is None or len(district.sites) > MOST_NAMED_SITES:
        return []
    look = {"showarrow": False, "yshift": 20, "bgcolor": "rgba(255,255,255,0.85)"}
    look |= {"font": {"color": INK, "size": 12}}
    return [
        {"text": label(name, 22), "x": x, "y": y} | look
        for name, (y, x) in zip(district.site_names, district.sites, strict=True)
        if np.isfinite(x + y)
    ]


def _scale_bar(district: District, annotations: list[dict[str, Any]]) -> dict[str, Any]:
    west, south, east, _ = district.bounds
    km_a_degree = 111.195 * district.narrowing
    room = (east - west) * km_a_degree / 5
    power = 10 ** np.floor(np.log10(room))
    km = max(step * power for step in (1, 2, 5) if step * power <= room * 1.001)
    start = west + (east - west) / 50
    bar = {"type": "line", "x0": start, "x1": start + km / km_a_degree, "y0": south, "y1": south}
    text = {"text": f"{km:g} km", "x": start, "y": south, "xanchor": "left", "yanchor": "bottom"}
    return {
        "shapes": [bar | {"line": {"color": GREY, "width": 3}}],
        "annotations": [*annotations, text | {"showarrow": False, "font": {"size": 11}}],
    }


def _street_layout(district: District) -> dict[str, Any]:
    west, south, east, north = district.bounds
    degrees_a_pixel = max(
        (east - west) / WIDTH, (north - south) / district.narrowing / (HEIGHT - 32)
    )
    view = {
        "style": "open-street-map",
        "center": {"lon": (west + east) / 2, "lat": (south + north) / 2},
        "zoom": min(17, np.log2(360 / 512 / degrees_a_pixel)),  # the world is 512 pixels at zoom 0
    }
    return {"map": view}


def _street_fill(polygons: Geometries, shade: str) -> Trace:
    geometry = shapely.geometry.mapping(shapely.MultiPolygon(list(polygons)))
    return {
        "type": "choroplethmap",
        "geojson": {"type": "Feature", "id": "zone", "properties": {}, "geometry": geometry},
        "locations": ["zone"],
        "z": [0],
        "colorscale": [[0, shade], [1, shade]],
        "showscale": False,
        "marker": {"line": {"width": 0}},
        "hoverinfo": "skip",
    }


def _on_streets(trace: Trace) -> Trace:
    if trace["type"] != "scatter":
        return trace
    rest = {key: value for key, value in trace.items() if key not in ("x", "y")}
    return rest | {"type": "scattermap", "lon": trace["x"], "lat": trace["y"]}


def _shade(zone: int) -> str:
    return GREY if zone < 0 else colour(zone)
