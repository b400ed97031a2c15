"""A flat picture of the people: two features as they are, or more projected onto two axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kfc_app.figures.chart import GREY, INK, label
from kfc_app.figures.naming import disc_text, number_of, or_numbered
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.layout import Layout
from kfc_core.model.space import EARTH_RADIUS_KM
from kfc_core.notices import percent
from kfc_core.preparing.dataset import Dataset

ALL_DRAWN = 1_200  # a larger table is sampled, so that the browser keeps up with a slider
DRAWN = 900
MOST_NAMED = 12  # more names would lie on one another, and are left to the hover
TURN = np.linspace(0, 2 * np.pi, 73)


@dataclass(frozen=True, eq=False)
class FlatView:
    dataset: Dataset
    shown: Ints  # the people who are drawn
    origin: Floats
    axes: Floats  # features x 2
    titles: tuple[str, str]
    note: str
    places: Floats | None = None  # of every row, if the axes do not say where they are drawn

    def place(self, points: Floats) -> Floats:
        return (points - self.origin) @ self.axes

    @cached_property
    def people(self) -> Floats:
        if self.places is not None:
            return self.places[self.shown]
        places = self.place(self.dataset.space.points[self.shown])
        if len(self.axes) == 1:
            spread = np.ptp(places[:, 0]) or 1
            places[:, 1] = np.random.default_rng(0).uniform(-0.1, 0.1, len(places)) * spread
        return places

    def centers(self, layout: Layout) -> Floats:
        return self.place(layout.positions)

    def site_trace(self, which: Ints, size: int = 11) -> dict[str, Any]:
        """Candidate sites, as open squares."""
        assert self.dataset.sites
        x, y = self.place(self.dataset.space.candidates[which]).T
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
            "hovertext": [label(self.dataset.sites.names[site]) for site in which],
            "hoverinfo": "text",
        }

    def center_trace(
        self, layout: Layout, size: int = 20, names: Sequence[str] = ()
    ) -> dict[str, Any]:
        x, y = self.centers(layout).T
        sites, names = self.dataset.sites, or_numbered(names, len(x))
        numbers = [number_of(name) for name in names]
        what = [sites.names[center] if sites else "center" for center in layout.centers]
        sizes = [size if number else size / 2 for number in numbers]
        return {
            "type": "scatter",
            "x": x,
            "y": y,
            "mode": "markers+text",
            "showlegend": False,
            "textfont": {"color": "white", "size": int(size * 0.6)},
            "marker": {
                "size": sizes,
                "opacity": 1,
                "color": INK,
                "line": {"color": "white", "width": 1.5},
            },
            "hovertext": [
                label(f"{name}: {one}" if number_of(name) else name)
                for name, one in zip(names, what, strict=True)
            ],
            "hoverinfo": "text",
        } | (disc_text(names, 16) if len(names) <= MOST_NAMED else {"text": numbers})

    def outline(self, middle: Floats, radius: float) -> Floats:
        """The edge of the ball around a center, or of its shadow if this is a projection."""
        space = self.dataset.space
        if space.metric == "haversine":
            return _circle_on_earth(middle, radius)
        if len(self.axes) == 1:
            tall = 1.3 * np.abs(self.people[:, 1]).max()
            return middle + np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * [
                radius,
                tall,
            ]
        directions = np.column_stack([np.cos(TURN), np.sin(TURN)])
        if space.metric == "manhattan":
            corners = np.vstack([self.axes, -self.axes])
            directions = corners[(directions @ corners.T).argmax(axis=1)]
        return middle + radius * directions

    def axis_styles(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Equal scales, so that a ball looks round."""
        ratio = 1.0
        if self.dataset.space.metric == "haversine":
            ratio = 1 / max(np.cos(np.radians(self.dataset.space.points[:, 0].mean())), 0.2)
        plain = {"zeroline": False, "showgrid": False, "automargin": True}
        x, y = ({"title": {"text": label(title, 48)}, **plain} for title in self.titles)
        return x, y | {
            "scaleanchor": "x",
            "scaleratio": ratio,
            "showticklabels": len(self.axes) > 1,
        }


def drawn_people(n: int) -> tuple[Ints, str]:
    """Who is drawn, and a sentence that says so if it is not everyone."""
    count = n if n <= ALL_DRAWN else DRAWN
    shown = np.sort(np.random.default_rng(0).choice(n, count, replace=False))
    note = f" A random {DRAWN:,} of {n:,} people are drawn; all are counted." if count < n else ""
    return shown, note


def project(dataset: Dataset) -> FlatView:
    points, names = dataset.space.points, dataset.features
    n, width = points.shape
    shown, note = drawn_people(n)
    origin = np.zeros(width)
    if dataset.space.metric == "haversine":
        return FlatView(dataset, shown, origin, np.eye(2)[::-1], (names[1], names[0]), note)
    if width <= 2:
        scaled = "" if dataset.scale == "none" else f" ({dataset.unit})"
        titles = names[0] + scaled, names[1] + scaled if width == 2 else ""
        spread = "" if width == 2 else " Height only spreads the dots out."
        return FlatView(dataset, shown, origin, np.eye(width, 2), titles, spread + note)
    sample = points[:: max(1, n // 20_000)]
    origin = sample.mean(axis=0)
    variances, vectors = np.linalg.eigh((sample - origin).T @ (sample - origin))
    axes = vectors[:, :-3:-1]
    leading = np.abs(axes).argmax(axis=0)
    axes = axes * np.sign(axes[leading, [0, 1]])
    kept = variances[-2:].sum() / variances.sum() if variances.sum() > 0 else 1
    flat = (
        f" This is a projection of {len(names)} features that keeps {percent(round(kept, 2))} "
        "of their spread, so people can be farther apart than they look."
    )
    titles = _blend(dataset, axes[:, 0]), _blend(dataset, axes[:, 1])
    return FlatView(dataset, shown, origin, axes, titles, flat + note)


def _blend(dataset: Dataset, axis: Floats) -> str:
    if dataset.categories:
        return "a blend of the features"
    return f"a blend, led by {dataset.features[np.abs(axis).argmax()]}"


def _circle_on_earth(middle: Floats, radius: float) -> Floats:
    longitude, latitude = np.radians(middle)
    arc = min(radius / EARTH_RADIUS_KM, np.pi)
    sine = np.sin(latitude) * np.cos(arc) + np.cos(latitude) * np.sin(arc) * np.cos(TURN)
    east = np.arctan2(
        np.sin(TURN) * np.sin(arc) * np.cos(latitude), np.cos(arc) - np.sin(latitude) * sine
    )
    return np.degrees(np.column_stack([longitude + east, np.arcsin(np.clip(sine, -1, 1))]))
