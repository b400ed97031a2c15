"""The real map: areas or points, in their zones, with the sites and the changes marked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely

from kfc_app.figures.chart import GREY, INK, draw, faint, label
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.preparing.places.shapes import united
from kfc_core.reading.geo.outlines import polygons_in
from kfc_core.reading.grid import Geometries

TILES_REVEAL = (
    "Street tiles come from OpenStreetMap. Your browser then tells its servers your internet "
    "address and which part of the world you are looking at. Your table is not sent."
)
HEIGHT = 430
WIDTH = 450  # the narrowest that a map is expected to be, in pixels
DETAIL = 1 / 3000  # of the map's width: finer bends cannot be seen
MOST_BORDERS = 4_000  # more outlines than this are a grey haze
MOST_SPOKES = 400
MANY_CROSSES = 200
MOST_NAMED_SITES = 12
TAG_LETTERS = 22
Trace = dict[str, Any]


@dataclass(frozen=True, eq=False)
class District:
    """What stays the same from plan to plan. Places are latitude and longitude."""

    points: Floats  # rows x 2
    people: Floats  # in each row
    polygons: Geometries  # for each row, or None
    sites: Floats  # all that any plan may use, x 2

    @cached_property
    def shaped(self) -> Bools:
        return ~shapely.is_missing(self.polygons)

    @cached_property
    def bounds(self) -> Floats:
        """West, south, east and north, with a margin."""
        corners = [self.points[:, ::-1], self.sites[:, ::-1]]
        if self.shaped.any():
            corners.append(shapely.total_bounds(self.polygons).reshape(2, 2))
        low, high = np.nanmin(np.vstack(corners), axis=0), np.nanmax(np.vstack(corners), axis=0)
        margin = 0.05 * (high - low) + 1e-4
        return np.r_[low - margin, high + margin]

    @cached_property
    def narrowing(self) -> float:
        """The length of a degree of longitude here, in degrees of latitude."""
        return max(0.05, np.cos(np.radians(self.bounds[[1, 3]].mean())))

    @cached_property
    def degrees_a_pixel(self) -> float:
        """Of longitude, on a map of the usual size."""
        west, south, east, north = self.bounds
        return max((east - west) / WIDTH, (north - south) / self.narrowing / (HEIGHT - 32))

    def outline(self, rows: Bools, merged: bool = True) -> Geometries:
        picked = self.polygons[rows & self.shaped]
        parts = polygons_in(united(picked) if merged else picked)
        detail = DETAIL * (self.bounds[2] - self.bounds[0])
        for part in np.flatnonzero(shapely.get_num_interior_rings(parts)):
            # Neighbours that do not quite meet leave hairline holes, which would show as specks.
            holes = [r for r in parts[part].interiors if shapely.Polygon(r).area > detail**2 / 100]
            parts[part] = shapely.Polygon(parts[part].exterior, holes)
        return shapely.orient_polygons(polygons_in(shapely.simplify(parts, detail)))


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
    numbers: Sequence[str]  # written in the sites
    tags: Sequence[str]  # written beside them


def zone_map(
    district: District,
    zones: Zones,
    title: str,
    hovers: Sequence[str],
    *,
    changed: Bools | None = None,
    shading: Classes | None = None,
    unused: Sequence[tuple[str, Floats]] = (),
    tiles: bool = False,
    faded: bool = False,  # crosses are small and pale, so that the dots show through
) -> go.Figure:
    """Coloured by zone, or by `shading`. Nothing is fetched from outside unless `tiles`."""
    changed = np.zeros(len(hovers), dtype=bool) if changed is None else changed
    traces = _areas(district, zones, shading, changed, tiles) if district.shaped.any() else []
    if shading and not district.shaped.any():
        traces.append(_spokes(district, zones))
    traces += _dots(district, shading or zones, hovers, changed, tiles, faded and not tiles)
    traces += _unused_sites(unused, tiles) + _sites(zones, tiles)
    traces = [trace | {"showlegend": False} for trace in traces]
    key = shading or (zones if tiles and len(zones.names) <= MOST_NAMED_SITES else None)
    traces += _legend(key) if key else []
    heading = {"text": f"<b>{label(title)}</b>", "x": 0, "y": 1, "yanchor": "bottom"}
    heading |= {"xref": "paper", "yref": "paper", "xanchor": "left", "showarrow": False}
    layout = _street_layout(district) if tiles else map_axes(district, _tags(district, zones))
    layout["annotations"] = [heading, *layout.get("annotations", [])]
    return draw(
        [_on_streets(trace) for trace in traces] if tiles else traces,
        HEIGHT + 56 * bool(key),
        margin={"l": 4, "r": 4, "t": 28, "b": 4 + 56 * bool(key)},
        legend_itemclick=False,
        legend_itemdoubleclick=False,
        uirevision=str(district.bounds),  # a slider keeps the visitor's zoom
        **layout,
    )


def _areas(
    district: District, zones: Zones, shading: Classes | None, changed: Bools, tiles: bool
) -> list[Trace]:
    fills, borders, classes = [], [], shading or zones
    for one in np.unique(classes.labels[district.shaped]):
        outline, shade = district.outline(classes.labels == one), classes.colours[one]
        inside = faint(shade, (0.75 if shading else 0.35) if tiles else (1 if shading else 0.45))
        fills.append(
            _street_fill(outline, inside)
            if tiles
            else outline_path(outline, line={"width": 0}, fill="toself", fillcolor=inside)
        )
        if not shading:
            borders.append(outline_path(outline, line={"color": shade, "width": 1.6}))
    if district.shaped.sum() <= MOST_BORDERS:
        every = district.outline(district.shaped, merged=False)
        fills.append(outline_path(every, line={"color": faint(GREY, 0.45), "width": 0.5}))
    for zone in np.unique(zones.labels[district.shaped]) if shading else ():
        line = {"color": INK, "width": 2.5}
        borders.append(outline_path(district.outline(zones.labels == zone), line=line))
    for one in np.unique(classes.labels[changed & district.shaped]):
        look: Trace = {"line": {"color": INK, "width": 1.2}}
        if not tiles:
            hatch = {"shape": "/", "size": 5, "solidity": 0.25, "fgcolor": INK, "fgopacity": 1}
            look |= {"fill": "toself", "fillpattern": hatch | {"bgcolor": classes.colours[one]}}
        borders.append(outline_path(district.outline(changed & (classes.labels == one)), **look))
    return fills + borders


def outline_path(polygons: Geometries, **look: Any) -> Trace:
    """Every ring, with a gap between them. Holes wind the other way, so they stay unfilled."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    x, y = np.insert(points, np.flatnonzero(np.diff(ring)) + 1, np.nan, axis=0).T
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"} | look


def _spokes(district: District, zones: Zones) -> Trace:
    step = len(zones.labels) // MOST_SPOKES + 1
    starts, ends = district.points[::step], zones.sites[zones.labels[::step]]
    y, x = np.stack([starts, ends, np.full_like(ends, np.nan)], axis=1).reshape(-1, 2).T
    look = {"line": {"color": faint(GREY, 0.5), "width": 0.6}, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y} | look


def markers(places: Floats, hovers: Sequence[str], marker: Trace) -> Trace:
    y, x = places.T
    look = {"marker": marker, "hovertext": hovers, "hoverinfo": "text"}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y} | look


def _dots(
    district: District,
    classes: Classes,
    hovers: Sequence[str],
    changed: Bools,
    tiles: bool,
    faded: bool,
) -> list[Trace]:
    """Rows without a shape; and unseen dots in the shapes, which answer the pointer."""
    people, bare = district.people, ~district.shaped
    largest = np.clip(280 / np.sqrt(len(people)), 5, 18)
    sizes = 3 + (largest - 3) * np.sqrt(people / max(people.max(), 1e-9))
    if np.ptp(people) == 0:
        sizes = np.full(len(people), largest * 0.6)

    def trace(picked: Bools, marker: Trace, grow: float = 0) -> Trace:
        rows = np.flatnonzero(picked)
        marker = {"size": sizes[rows] + grow} | marker
        return markers(district.points[rows], [hovers[row] for row in rows.tolist()], marker)

    traces = [trace(district.shaped, {"opacity": 0, "color": GREY})]
    ring = {} if tiles else {"line": {"color": faint(GREY, 0.6), "width": 0.5}}
    cross: Trace = {} if tiles else {"symbol": "x", "line": {"color": INK, "width": 1}}
    larger = 3
    if changed.sum() > MANY_CROSSES and not tiles:  # bold ones would run together
        cross, larger = {"symbol": "x"}, -2
    if faded:
        cross = {"symbol": "x", "size": min(0.4 * largest + 2, 9), "opacity": 0.75}
    for picked, look, grow in ((bare & ~changed, ring, 0), (bare & changed, cross, larger)):
        for one in np.unique(classes.labels[picked]):
            marker = {"color": classes.colours[one], "opacity": 1 if grow else 0.85} | look
            traces.append(trace(picked & (classes.labels == one), marker, grow))
    if tiles:
        traces.append(trace(changed, {"color": INK, "size": 5}))
    return [one for one in traces if len(one["x"])]


def _sites(zones: Zones, tiles: bool) -> list[Trace]:
    names = [label(name, 60) for name in zones.names]
    size = 20 if len(names) <= MOST_NAMED_SITES else 16
    rim = {} if tiles else {"line": {"color": "white", "width": 1}}
    outer = {"color": list(zones.colours), "size": size + 6, "opacity": 1} | rim
    inner = markers(zones.sites, names, {"color": INK, "size": size - 8 * tiles, "opacity": 1})
    if not tiles:  # on tiles, text would be fetched from yet another server
        font = {"color": "white", "size": int(size * 0.6)}
        inner |= {"mode": "markers+text", "text": list(zones.numbers), "textfont": font}
    return [markers(zones.sites, names, outer), inner]


def _unused_sites(unused: Sequence[tuple[str, Floats]], tiles: bool) -> list[Trace]:
    if not unused:
        return []
    square = {} if tiles else {"symbol": "square-open", "line": {"width": 2.5}}
    places = np.array([place for _, place in unused])
    names = [f"{label(name, 60)}: not used" for name, _ in unused]
    return [markers(places, names, {"color": GREY, "size": 11} | square)]


def _legend(classes: Classes) -> list[Trace]:
    nowhere = np.full((1, 2), np.nan)
    return [
        markers(nowhere, [""], {"color": shade, "size": 13}) | {"name": label(name, 30)}
        for name, shade in zip(classes.names, classes.colours, strict=True)
    ]


def map_axes(district: District, tags: Sequence[dict[str, Any]] = ()) -> dict[str, Any]:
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
    return layout | _scale_bar(district, list(tags))


def _tags(district: District, zones: Zones) -> list[dict[str, Any]]:
    """Each name goes on the side of its site where it covers least of the other sites and names."""
    if len(zones.tags) > MOST_NAMED_SITES:
        return []
    placed = np.flatnonzero(np.isfinite(zones.sites).all(axis=1)).tolist()
    pixels = zones.sites[:, ::-1] / [1, district.narrowing] / district.degrees_a_pixel
    taken = [shapely.box(*(pixels[zone] - 13), *(pixels[zone] + 13)) for zone in placed]
    tags = []
    for zone in (zone for zone in placed if zones.tags[zone]):
        half = np.array([3.2 * min(len(zones.tags[zone]), TAG_LETTERS) + 3, 9])
        shifts = np.array([[0, 1], [0, -1], [1, 0], [-1, 0]]) * (half + 14)
        boxes = shapely.box(*(pixels[zone] + shifts - half).T, *(pixels[zone] + shifts + half).T)
        side = shapely.area(shapely.intersection(boxes, shapely.union_all(taken))).argmin()
        taken.append(boxes[side])
        # The dashboard's style sheet recolours annotations, but not a span inside one.
        text = f'<span style="color:{INK}">{label(zones.tags[zone], TAG_LETTERS)}</span>'
        y, x = zones.sites[zone]
        look = {"showarrow": False, "bgcolor": "white", "font": {"size": 12, "color": INK}}
        where = {"x": x, "y": y, "xshift": shifts[side, 0], "yshift": shifts[side, 1]}
        tags.append({"text": text} | where | look)
    return tags


def _scale_bar(district: District, annotations: list[dict[str, Any]]) -> dict[str, Any]:
    west, south, east, _ = district.bounds
    km_a_degree = 111.195 * district.narrowing
    room = (east - west) * km_a_degree / 5
    power = 10 ** np.floor(np.log10(room))
    km = max(step * power for step in (1, 2, 5) if step * power <= room * 1.001)
    start = west + (east - west) / 50
    bar = {"type": "line", "x0": start, "x1": start + km / km_a_degree, "y0": south, "y1": south}
    text = {
        "text": f"{km:g} km",
        "x": bar["x1"],
        "y": south,
        "xanchor": "left",
        "yanchor": "bottom",
    }
    text["yshift"] = -7  # beside the bar: above it, it would lie on the corner's areas
    return {
        "shapes": [bar | {"line": {"color": GREY, "width": 3}}],
        "annotations": [*annotations, text | {"showarrow": False, "font": {"size": 11}}],
    }


def _street_layout(district: District) -> dict[str, Any]:
    west, south, east, north = district.bounds
    view = {
        "style": "open-street-map",
        "center": {"lon": (west + east) / 2, "lat": (south + north) / 2},
        # The world is 512 pixels wide at zoom 0.
        "zoom": min(17, np.log2(360 / 512 / district.degrees_a_pixel)),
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
