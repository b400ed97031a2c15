"""The circles of radius lambda around the centers, to scale, with the people in them.

There are three ways to lay the people out. With one or two features, they are drawn where they
are. With more, they go in a plane that keeps their true distances to two centers. Travel costs
need not fit any plane, so there the trip to each of two centers is an axis.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from kfc_app.figures.chart import BLUE, GREY, INK, ORANGE, Chart, Style, Trace, draw, faint
from kfc_app.figures.flat_view import UNIT_CIRCLE, FlatView, drawn_people, project
from kfc_app.figures.maps import dots, group_dots, interleaved
from kfc_app.figures.naming import fitted_names, haloed
from kfc_core.audit.regions import Regions
from kfc_core.audit.shortage import Shortage
from kfc_core.model.arrays import Floats
from kfc_core.notices import figure
from kfc_core.preparing.dataset import Dataset

MOST_DRAWN = 8  # circles; more would hide the people
NEAR_EDGE = 0.15  # as a share of the frame's width
TO_SCALE = "The circles, to scale"


@dataclass(frozen=True, eq=False)
class _Picture:
    """Where the people, the centers and their circles are drawn, and the words for that."""

    title: str
    how_to_read: str
    view: FlatView
    centers: list[int]  # the clusters whose centers are drawn
    middles: Floats  # the place of each of those centers
    outlines: list[Floats]  # the edge of each one's circle
    in_frame: Floats  # the places that the frame must hold
    margin: float = 0.0  # the room that the frame leaves around those places
    scale_ratio: float = 1  # the length of a unit up, in units across
    has_height: bool = True  # false if height only spreads the dots


def circles_chart(
    dataset: Dataset, regions: Regions, attribute: int | None, shortage: Shortage | None = None
) -> Chart:
    """The circles at one radius. The centers and the group of a shortage stand out."""
    picture = _picture(dataset, regions)
    lacking = shortage.centers if shortage else ()
    traces = _people(picture.view, regions, attribute, shortage)
    for center, outline in zip(picture.centers, picture.outlines, strict=True):
        traces.append(_ring(outline, is_lacking=center in lacking))
    traces.append(_center_marks(picture, regions))

    how = picture.how_to_read
    if len(picture.centers) < regions.result.problem.k:
        how += " Other centers are not drawn."
    if regions.sizes[0]:
        how += " × can go nowhere."
    if any(center in lacking for center in picture.centers):
        how += " A bold one is in the way."
    if len(picture.view.shown) < len(regions.code):
        how += " Dots are a sample."
    return Chart(picture.title, how, draw(traces, 490, **_layout(picture)), regions.table())


def _picture(dataset: Dataset, regions: Regions) -> _Picture:
    space = regions.result.layout.space
    features = space.points.shape[1]
    is_on_a_map = features == 2 and (space.metric == "haversine" or dataset.space.is_metric)
    is_on_a_line = features == 1 and space.is_metric
    within = f"within {figure(regions.radius)} {dataset.unit}"
    if is_on_a_map or is_on_a_line:
        return _where_they_are(dataset, regions, within, is_on_a_line)
    if space.is_metric:
        return _around_two_centers(dataset, regions, within)
    return _trips_as_axes(dataset, regions, within)


def _where_they_are(
    dataset: Dataset, regions: Regions, within: str, is_on_a_line: bool
) -> _Picture:
    layout = regions.result.layout
    k = regions.result.problem.k
    view = project(dataset)
    centers = list(range(k)) if k <= MOST_DRAWN else list(regions.centers[:2])
    middles = view.centers(layout)[centers]
    if layout.space.is_metric:
        outlines = [view.outline(middle, regions.radius) for middle in middles]
        title = TO_SCALE
        how = f"A circle holds everyone {within} of its center."
    else:  # by road, or with some trips forbidden
        may_go = layout.distances[centers][:, view.shown] <= regions.radius
        outlines = [
            _hull(np.vstack([view.people[is_near], middle]))
            for is_near, middle in zip(may_go, middles, strict=True)
        ]
        title = "Each center's reach"
        how = f"An outline surrounds those who may go to a center, {within}, and perhaps others."
    if is_on_a_line:
        how = f"A band holds everyone {within} of its center. Height only spreads the dots."
    _, y_axis = view.axis_styles()
    return _Picture(
        title,
        how,
        view,
        centers,
        middles,
        outlines,
        in_frame=np.vstack([view.people, middles]),
        scale_ratio=y_axis["scaleratio"],
        has_height=not is_on_a_line,
    )


def _hull(places: Floats) -> Floats:
    return shapely.get_coordinates(shapely.concave_hull(shapely.multipoints(places), ratio=0.4))


def _around_two_centers(dataset: Dataset, regions: Regions, within: str) -> _Picture:
    middles, places = true_places(regions)
    return _Picture(
        TO_SCALE,
        f"A circle holds everyone {within} of its center.",
        _view_of(dataset, places),
        list(regions.centers[:2]),
        middles,
        outlines=[middle + regions.radius * UNIT_CIRCLE for middle in middles],
        in_frame=middles,
        margin=1.2 * regions.result.radius,
    )


def true_places(regions: Regions) -> tuple[Floats, Floats]:
    """The first two centers and everyone, in a plane that keeps each distance to those centers."""
    layout = regions.result.layout
    trips = _trips_to_two_centers(regions)
    to_first, to_last = trips[0], trips[-1]
    sites = layout.space.sites[layout.centers[list(regions.centers[:2])]]
    apart = float(layout.space.between(sites[0], sites[-1:])[0, 0])
    random = np.random.default_rng(0).random(len(to_first))
    if apart == 0:
        across = to_first * np.cos(2 * np.pi * random)
    else:  # the triangle inequality guarantees that the two circles around the centers meet
        across = (to_first**2 - to_last**2 + apart**2) / (2 * apart)
    side = np.where(random < 0.5, 1, -1)
    up = np.sqrt(np.maximum(to_first**2 - across**2, 0)) * side
    middles = np.array([[0, 0], [apart, 0]])[: len(sites)]
    return middles, np.column_stack([across, up])


def _trips_as_axes(dataset: Dataset, regions: Regions, within: str) -> _Picture:
    """The trip to one center runs across, and to the other up. A circle is then a strip."""
    radius = regions.radius
    trips = _trips_to_two_centers(regions)
    count = len(trips)
    edge = 1.1 * trips.max(where=np.isfinite(trips), initial=radius)
    if count == 1:  # height then only spreads the dots
        trips = np.vstack([trips, np.random.default_rng(0).random(trips.shape) * edge])
    places = np.minimum(trips, edge).T
    strip = np.array([[0, 0], [radius, 0], [radius, edge], [0, edge]])
    middles = np.array([[radius / 2, edge], [edge, radius / 2]])[:count]
    return _Picture(
        "The trips to two centers",
        f"One is across, one up; a forbidden trip is at the edge. A strip is {within}.",
        _view_of(dataset, places),
        list(regions.centers[:2]),
        middles,
        outlines=[strip, strip[:, ::-1]][:count],
        in_frame=np.vstack([places, middles]),
    )


def _trips_to_two_centers(regions: Regions) -> Floats:
    """Centers x people, for the first two centers that have a circle, or the only one."""
    return regions.distances[: min(len(regions.centers), 2)]


def _view_of(dataset: Dataset, places: Floats) -> FlatView:
    """A view that draws each row at a given place, whatever its features."""
    shown, _ = drawn_people(len(places))
    return FlatView(dataset, shown, np.zeros(2), np.eye(2), ("", ""), "", places)


def _frame(picture: _Picture) -> list[list[float]]:
    """The ranges across and up. They ignore the radius, so that the circles are seen to grow."""
    low = picture.in_frame.min(axis=0) - picture.margin
    high = picture.in_frame.max(axis=0) + picture.margin
    scales = np.array([1, picture.scale_ratio])
    side = ((high - low) * scales).max() or 1
    half = 0.57 * side / scales
    middle = (low + high) / 2
    return np.column_stack([middle - half, middle + half]).tolist()


def _layout(picture: _Picture) -> Style:
    """A square frame."""
    across, up = _frame(picture)
    hidden = {"visible": False, "constrain": "domain"}
    y_axis = hidden | {"range": up, "scaleanchor": "x", "scaleratio": picture.scale_ratio}
    return {
        "xaxis": hidden | {"range": across},
        "yaxis": y_axis if picture.has_height else {"visible": False},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "showlegend": False,
    }


def _ring(outline: Floats, is_lacking: bool) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": outline[:, 0],
        "y": outline[:, 1],
        "fill": "toself",
        "fillcolor": faint(ORANGE, 0.12) if is_lacking else faint(BLUE, 0.04),
        "line": {"color": ORANGE, "width": 4} if is_lacking else {"color": GREY, "width": 2.5},
        "hoverinfo": "skip",
    }


def _people(
    view: FlatView, regions: Regions, attribute: int | None, shortage: Shortage | None
) -> list[Trace]:
    """Dots for the people in some circle, and crosses for those in none."""
    is_outside = regions.code[view.shown] == 0
    crosses = dots(view, is_outside, regions.name(0), {"color": GREY, "symbol": "x", "size": 9})
    if attribute is None or not view.dataset.attributes:
        return [dots(view, ~is_outside, "in reach", {"color": GREY}), crosses]
    traces = group_dots(view, attribute, ~is_outside)
    drawn_groups = view.dataset.groups.by_attribute[attribute]
    if shortage and shortage.group in drawn_groups:
        for group, trace in zip(drawn_groups, traces, strict=True):
            if not shortage.is_short_of(group):
                trace["opacity"] = 0.25
    return [*interleaved(traces), crosses]


def _center_marks(picture: _Picture, regions: Regions) -> Trace:
    names = fitted_names([regions.cluster_names[center] for center in picture.centers], 18)
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": picture.middles[:, 0],
        "y": picture.middles[:, 1],
        "cliponaxis": False,
        "text": [haloed(name) for name in names],
        "textfont": {"size": 17},
        "textposition": _name_positions(picture),
        "marker": {"size": 14, "color": INK, "line": {"color": "white", "width": 2}},
        "hoverinfo": "skip",
    }


def _name_positions(picture: _Picture) -> list[str]:
    """Each name is above its center, and turned inward where a phone's edge would cut it."""
    if picture.margin and len(picture.centers) == 2:  # they stand side by side, in the middle
        return ["top left", "top right"]
    (left, right), _ = _frame(picture)
    across = (picture.middles[:, 0] - left) / (right - left)
    is_at_edge = [across < NEAR_EDGE, across > 1 - NEAR_EDGE]
    return np.select(is_at_edge, ["top right", "top left"], "top center").tolist()
