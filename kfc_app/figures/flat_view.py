"""A flat picture of the people: two features as they are, or more projected onto two axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kfc_app.figures.chart import GREY, INK, Style, Trace, label
from kfc_app.figures.naming import disc_text, number_of, or_numbered
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.layout import Layout
from kfc_core.model.space import EARTH_RADIUS_KM
from kfc_core.notices import percent
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.scaling import CATEGORY_GAPS

# A table of more rows than this is sampled, so that the browser keeps up with a slider.
ALL_DRAWN_UP_TO = 1_200
DRAWN_OF_MORE = 900  # the rows in that sample
FITTED_ROWS = 20_000  # about so many rows decide the axes of a projection
MOST_NAMED = 12  # more names would lie on one another, and are left to the hover
ANGLES = np.linspace(0, 2 * np.pi, 73)
UNIT_CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
UNIT_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])


@dataclass(frozen=True, eq=False)
class FlatView:
    """Which rows of a dataset are drawn, and where in the plane."""

    dataset: Dataset
    shown: Ints  # the rows that are drawn
    origin: Floats  # the point that is drawn at (0, 0)
    axes: Floats  # features x 2
    titles: tuple[str, str]  # of the two axes
    note: str  # sentences for a chart's `how_to_read`, each with a space before it
    places: Floats | None = None  # of every row, if the axes do not say where they are drawn

    def place(self, points: Floats) -> Floats:
        """Where points of the dataset's space are drawn."""
        return (points - self.origin) @ self.axes

    @cached_property
    def people(self) -> Floats:
        """The place of each row that is drawn. With one feature, a random height spreads them."""
        if self.places is not None:
            return self.places[self.shown]
        places = self.place(self.dataset.space.points[self.shown])
        if len(self.axes) == 1:
            spread = np.ptp(places[:, 0]) or 1
            places[:, 1] = np.random.default_rng(0).uniform(-0.1, 0.1, len(places)) * spread
        return places

    @property
    def has_few_people(self) -> bool:
        """Whether so few are drawn that their marks can be large."""
        return len(self.shown) < 60

    def groups_of_people(self, attribute: int) -> Ints:
        """For each row that is drawn, its group in one attribute."""
        groups = self.dataset.groups
        return groups.members[groups.signature[self.shown], attribute]

    def centers(self, layout: Layout) -> Floats:
        return self.place(layout.positions)

    def site_trace(self, sites: Ints, size: int = 11) -> Trace:
        """Some of the candidate sites, as open squares."""
        assert self.dataset.sites
        x, y = self.place(self.dataset.space.candidates[sites]).T
        return {
            "type": "scatter",
            "mode": "markers",
            "x": x,
            "y": y,
            "name": "possible site",
            "marker": {
                "symbol": "square-open",
                "size": size,
                "color": GREY,
                "line": {"width": 2.5},
            },
            "hovertext": [label(self.dataset.sites.names[site]) for site in sites],
            "hoverinfo": "text",
        }

    def center_trace(self, layout: Layout, size: int = 20, names: Sequence[str] = ()) -> Trace:
        """The centers as dark discs. One with a name is half as large, as it holds no number."""
        x, y = self.centers(layout).T
        names = or_numbered(names, len(x))
        numbers = [number_of(name) for name in names]
        text = disc_text(names, 16) if len(names) <= MOST_NAMED else {"text": numbers}
        return {
            "type": "scatter",
            "x": x,
            "y": y,
            "mode": "markers+text",
            "showlegend": False,
            "textfont": {"color": "white", "size": int(size * 0.6)},
            "marker": {
                "size": [size if number else size / 2 for number in numbers],
                "opacity": 1,
                "color": INK,
                "line": {"color": "white", "width": 1.5},
            },
            "hovertext": [
                self._center_hover(name, center)
                for name, center in zip(names, layout.centers, strict=True)
            ],
            "hoverinfo": "text",
            **text,
        }

    def _center_hover(self, cluster_name: str, center: int) -> str:
        if not number_of(cluster_name):
            return label(cluster_name)
        sites = self.dataset.sites
        return label(f"{cluster_name}: {sites.names[center] if sites else 'center'}")

    def outline(self, middle: Floats, radius: float) -> Floats:
        """The edge of the ball around a center, or of its shadow if this is a projection."""
        metric = self.dataset.space.metric
        if metric == "haversine":
            return _circle_on_earth(middle, radius)
        if len(self.axes) == 1:  # the ball is an interval, drawn as a band taller than the dots
            half_height = 1.3 * np.abs(self.people[:, 1]).max()
            return middle + UNIT_SQUARE * [radius, half_height]
        if metric == "manhattan":  # the ball's corners are on the features' axes
            corners = np.vstack([self.axes, -self.axes])
            outermost = (UNIT_CIRCLE @ corners.T).argmax(axis=1)
            return middle + radius * corners[outermost]
        return middle + radius * UNIT_CIRCLE

    def axis_styles(self) -> tuple[Style, Style]:
        """The horizontal and the vertical axis, on equal scales, so that a ball looks round."""
        ratio = 1.0
        if self.dataset.space.metric == "haversine":
            mean_latitude = self.dataset.space.points[:, 0].mean()
            ratio = 1 / max(np.cos(np.radians(mean_latitude)), 0.2)
        x_axis, y_axis = (_plain_axis(title) for title in self.titles)
        y_axis.update(scaleanchor="x", scaleratio=ratio, showticklabels=len(self.axes) > 1)
        return x_axis, y_axis


def _plain_axis(title: str) -> Style:
    return {
        "title": {"text": label(title, 48)},
        "zeroline": False,
        "showgrid": False,
        "automargin": True,
    }


def drawn_people(n: int) -> tuple[Ints, str]:
    """Which of n rows are drawn, and a sentence that says so if it is not all of them."""
    if n <= ALL_DRAWN_UP_TO:
        return np.arange(n), ""
    shown = np.sort(np.random.default_rng(0).choice(n, DRAWN_OF_MORE, replace=False))
    return shown, f" A random {DRAWN_OF_MORE:,} of {n:,} people are drawn; all are counted."


def project(dataset: Dataset) -> FlatView:
    """The flat view that suits the dataset's features."""
    n, features = dataset.space.points.shape
    names = dataset.features
    shown, note = drawn_people(n)
    origin = np.zeros(features)
    if dataset.space.metric == "haversine":  # latitude comes first, but is drawn upwards
        return FlatView(dataset, shown, origin, np.eye(2)[::-1], (names[1], names[0]), note)
    if features > 2:
        return _on_principal_axes(dataset, shown, note)
    unit = "" if dataset.scale == "none" else f" ({dataset.unit})"
    if features == 2:
        return FlatView(dataset, shown, origin, np.eye(2), (names[0] + unit, names[1] + unit), note)
    note = " Height only spreads the dots out." + note
    return FlatView(dataset, shown, origin, np.eye(1, 2), (names[0] + unit, ""), note)


def _on_principal_axes(dataset: Dataset, shown: Ints, note: str) -> FlatView:
    """The view along the first two principal components."""
    points = dataset.space.points
    sample = points[:: max(1, len(points) // FITTED_ROWS)]
    origin = sample.mean(axis=0)
    variances, vectors = np.linalg.eigh((sample - origin).T @ (sample - origin))
    axes = vectors[:, :-3:-1]  # the last two, as `eigh` gives the least variance first
    # Each axis points the way of the feature that leads it.
    leading = np.abs(axes).argmax(axis=0)
    axes = axes * np.sign(axes[leading, [0, 1]])
    kept = variances[-2:].sum() / variances.sum() if variances.sum() > 0 else 1
    if len(dataset.features) == 1:  # only categories give one feature several axes
        gap = f"{CATEGORY_GAPS[dataset.scale]:g}"
        warning = (
            " People of one category lie on one spot. Any two categories are at a distance of "
            f"{gap}, however near they look."
        )
    else:
        warning = (
            f" This is a projection of {len(dataset.features)} features that keeps "
            f"{percent(round(kept, 2))} of their spread, so people can be farther apart than "
            "they look."
        )
    titles = _blend_title(dataset, axes[:, 0]), _blend_title(dataset, axes[:, 1])
    return FlatView(dataset, shown, origin, axes, titles, warning + note)


def _blend_title(dataset: Dataset, axis: Floats) -> str:
    if dataset.categories:
        return f"a blend of the {'features' if len(dataset.features) > 1 else 'categories'}"
    return f"a blend, led by {dataset.features[np.abs(axis).argmax()]}"


def _circle_on_earth(middle: Floats, radius: float) -> Floats:
    """The places `radius` km from the middle in every direction, as longitude and latitude."""
    longitude, latitude = np.radians(middle)
    arc = min(radius / EARTH_RADIUS_KM, np.pi)
    # The spherical law of cosines gives the sine of each place's latitude.
    sine = np.sin(latitude) * np.cos(arc) + np.cos(latitude) * np.sin(arc) * np.cos(ANGLES)
    east = np.arctan2(
        np.sin(ANGLES) * np.sin(arc) * np.cos(latitude), np.cos(arc) - np.sin(latitude) * sine
    )
    return np.degrees(np.column_stack([longitude + east, np.arcsin(np.clip(sine, -1, 1))]))
