"""The circles of radius lambda around the centers, to scale, with the people in them."""

from typing import Any

import numpy as np
import shapely

from kfc_app.figures.chart import BLUE, GREY, INK, ORANGE, Chart, draw, faint
from kfc_app.figures.flat_view import TURN, FlatView, drawn_people, project
from kfc_app.figures.maps import dots, group_dots
from kfc_app.figures.naming import fitted_names, haloed
from kfc_core.audit.regions import Regions
from kfc_core.audit.shortage import Shortage
from kfc_core.model.arrays import Floats
from kfc_core.notices import figure
from kfc_core.preparing.dataset import Dataset

MOST_DRAWN = 8  # more would hide the people
CIRCLE = np.column_stack([np.cos(TURN), np.sin(TURN)])


def circles_chart(
    dataset: Dataset, regions: Regions, attribute: int | None, short: Shortage | None = None
) -> Chart:
    """The centers of a shortage stand out, and so does the group that they lack."""
    result, space, radius = regions.result, regions.result.layout.space, regions.radius
    within = f"within {figure(radius)} {dataset.unit}"
    drawn = list(regions.centers[:2])
    title, how, room = (
        "The circles, to scale",
        f"A circle holds everyone {within} of its center.",
        0.0,
    )
    width = space.points.shape[1]
    is_on_a_map = width == 2 and (space.metric == "haversine" or dataset.space.is_metric)
    if is_flat := is_on_a_map or (space.is_metric and width == 1):
        view, k = project(dataset), result.problem.k
        drawn = list(range(k)) if k <= MOST_DRAWN else drawn
        middles = view.centers(result.layout)[drawn]
        spots = np.vstack([view.people, middles])
        if space.is_metric:
            outlines = [view.outline(middle, radius) for middle in middles]
        else:  # by road, or with some trips forbidden
            may_go = result.layout.distances[drawn][:, view.shown] <= radius
            outlines = [
                _around(np.vstack([view.people[who], middle]))
                for who, middle in zip(may_go, middles, strict=True)
            ]
            title = "Each center's reach"
            how = (
                f"An outline surrounds those who may go to a center, {within}, and perhaps others."
            )
    else:
        if space.is_metric:
            middles, places = true_places(regions)
            outlines = [middle + radius * CIRCLE for middle in middles]
            spots, room = middles, 1.2 * result.radius
        else:
            middles, places, outlines = _strips(regions)
            spots, title = np.vstack([places, middles]), "The trips to two centers"
            how = f"One is across, one up; a forbidden trip is at the edge. A strip is {within}."
        shown = drawn_people(len(places))[0]
        view = FlatView(dataset, shown, np.zeros(2), np.eye(2), ("", ""), "", places)
    lacking = short.centers if short else ()
    traces = _people(view, regions, attribute, short)
    traces += [_ring(edge, center in lacking) for center, edge in zip(drawn, outlines, strict=True)]
    names = fitted_names([regions.cluster_names[center] for center in drawn], 18)
    sides = ["top left", "top right"] if room and len(drawn) == 2 else "top center"
    traces.append(_centers(middles, names) | {"textposition": sides})
    # The frame stays put, so that the circles are seen to grow.
    low, high = spots.min(axis=0) - room, spots.max(axis=0) + room
    ratio = view.axis_styles()[1]["scaleratio"] if is_flat else 1
    half = 0.57 * (((high - low) * (1, ratio)).max() or 1) / np.array([1, ratio])
    across, up = np.column_stack([(low + high) / 2 - half, (low + high) / 2 + half])
    hidden = {"visible": False, "constrain": "domain"}
    layout = {
        "xaxis": hidden | {"range": across.tolist()},
        "yaxis": hidden | {"range": up.tolist(), "scaleanchor": "x", "scaleratio": ratio},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "showlegend": False,
    }
    if is_flat and width == 1:  # height only spreads the dots, so it has no scale
        layout["yaxis"] = {"visible": False}
        how = f"A band holds everyone {within} of its center. Height only spreads the dots."
    how += " Other centers are not drawn." * (len(drawn) < result.problem.k)
    how += " × can go nowhere." * bool(regions.sizes[0])
    how += " A bold one is in the way." * bool(set(lacking) & set(drawn))
    how += " Dots are a sample." * (len(view.shown) < len(regions.code))
    return Chart(title, how, draw(traces, 490, **layout), regions.table())


def _around(places: Floats) -> Floats:
    return shapely.get_coordinates(shapely.concave_hull(shapely.multipoints(places), ratio=0.4))


def _ring(edge: Floats, is_lacking: bool) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": edge[:, 0],
        "y": edge[:, 1],
        "fill": "toself",
        "fillcolor": faint(ORANGE, 0.12) if is_lacking else faint(BLUE, 0.04),
        "line": {"color": ORANGE if is_lacking else GREY, "width": 4 if is_lacking else 2.5},
        "hoverinfo": "skip",
    }


def _people(
    view: FlatView, regions: Regions, attribute: int | None, short: Shortage | None
) -> list[dict[str, Any]]:
    is_out = regions.code[view.shown] == 0
    outside = dots(view, is_out, regions.name(0), {"color": GREY, "symbol": "x", "size": 9})
    if attribute is None or not view.dataset.attributes:
        return [dots(view, ~is_out, "in reach", {"color": GREY}), outside]
    traces, own = group_dots(view, attribute, ~is_out), view.dataset.groups.by_attribute[attribute]
    for group, trace in zip(own, traces, strict=True):
        if short and short.group in own and (group == short.group) == short.others:
            trace["opacity"] = 0.25
    return [*traces, outside]


def _centers(middles: Floats, names: list[str]) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": middles[:, 0],
        "y": middles[:, 1],
        "cliponaxis": False,
        "text": list(map(haloed, names)),
        "textfont": {"size": 17},
        "marker": {"size": 14, "color": INK, "line": {"color": "white", "width": 2}},
        "hoverinfo": "skip",
    }


def true_places(regions: Regions) -> tuple[Floats, Floats]:
    """The first two centers and everyone, in a plane that keeps each distance to those centers."""
    own, layout = regions.distances[: len(regions.centers)][:2], regions.result.layout
    first = own[0]
    ends = layout.space.sites[layout.centers[list(regions.centers[:2])]]
    apart = float(layout.space.between(ends[0], ends[-1:])[0, 0])
    random = np.random.default_rng(0).random(len(first))
    if apart == 0:
        across = first * np.cos(2 * np.pi * random)
    else:  # the triangle inequality guarantees the spot
        across = (first**2 - own[-1] ** 2 + apart**2) / (2 * apart)
    up = np.sqrt(np.maximum(first**2 - across**2, 0)) * np.where(random < 0.5, 1, -1)
    return np.array([[0, 0], [apart, 0]])[: len(ends)], np.column_stack([across, up])


def _strips(regions: Regions) -> tuple[Floats, Floats, list[Floats]]:
    """Travel costs need not fit a plane, so each is an axis. A forbidden trip is at the edge."""
    trips, reach = regions.distances[: len(regions.centers)][:2], regions.radius
    edge = 1.1 * trips.max(where=np.isfinite(trips), initial=reach)
    spread = np.random.default_rng(0).random((1, trips.shape[1])) * edge
    places = np.minimum(np.vstack([trips, spread])[:2], edge).T
    strip, badge = np.array([[0, 0], [reach, 0], [reach, edge], [0, edge]]), [reach / 2, edge]
    count = len(trips)
    return np.array([badge, badge[::-1]])[:count], places, [strip, strip[:, ::-1]][:count]
