"""A result on the real map, beside today's plan or whatever else it is compared with."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from kfc_app.figures.chart import GREY, Chart, colour, group_colour, label
from kfc_app.figures.district import Classes, District, Zones, zone_map
from kfc_app.figures.projection import drawn_people
from kfc_core.audit.before import TODAY, Before, overall_before, same_clusters_before
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.result import Result
from kfc_core.notices import counted, people_text
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.geo.outlines import inner_points
from kfc_core.study.analysis import Analysis

MOST_DOTS = 10_000  # of areas; a browser draws no more at the pace of a slider
MOST_UNUSED_SITES = 200
SHADES = 5


def can_be_drawn(dataset: Dataset) -> bool:
    return _has_degrees(dataset) or dataset.geometries is not None


def plan_maps(analysis: Analysis, group: int | None = None, tiles: bool = False) -> Chart:
    """Coloured by zone, or shaded by one group's share of each row."""
    result = analysis.result
    then = overall_before(result) if result.today else same_clusters_before(result)
    scene = Scene(analysis, then)
    district, before, after = scene.district, scene.before, scene.after
    shading, changed = None if group is None else scene.shading(group), then.moved[scene.rows]
    alone = not (result.today or result.problem.has_bounds or then.moved.any())
    title = "After: this plan" if result.today else "After: within the rules"
    figure = zone_map(
        district,
        after,
        "" if alone else title,
        scene.hovers(after, before),
        changed=changed,
        shading=shading,
        unused=scene.unused(result),
        tiles=tiles,
    )
    how, table = _how_to_read(scene, group, tiles), _sizes(scene)
    if alone:
        figure.update_layout(height=figure.layout.height + 130)  # it has the full width
        return Chart("The clusters on the map", how, figure, table.iloc[:, [0, -1]])
    first = zone_map(
        district,
        before,
        f"Before: {then.name}",
        scene.hovers(before, before),
        shading=shading,
        unused=scene.unused(then.result),
        tiles=tiles,
    )
    title = "The zones today and after" if result.today else "The map before and after"
    return Chart(title, how, figure, table, first)


def _has_degrees(dataset: Dataset) -> bool:
    return dataset.space.metric == "haversine"


@dataclass(frozen=True, eq=False)
class Scene:
    analysis: Analysis
    then: Before
    most_unused: int = MOST_UNUSED_SITES

    @cached_property
    def points(self) -> Floats:
        dataset = self.analysis.dataset
        if _has_degrees(dataset):
            return dataset.values
        assert dataset.geometries is not None
        return inner_points(dataset.geometries)[:, ::-1]

    @cached_property
    def rows(self) -> Ints:
        """Those that are drawn."""
        dataset, count = self.analysis.dataset, len(self.points)
        if dataset.geometries is not None:
            return np.flatnonzero(np.isfinite(self.points[:, 0]))
        if dataset.groups.are_areas:
            return np.arange(0, count, -(-count // MOST_DOTS))
        return drawn_people(count)[0]

    @cached_property
    def district(self) -> District:
        dataset, rows = self.analysis.dataset, self.rows
        shapes = (
            np.full(len(rows), None) if dataset.geometries is None else dataset.geometries[rows]
        )
        spare = [place for _, place in self.unused(self.analysis.result)]
        sites = np.vstack([self.before.sites, self.after.sites, *spare])
        return District(self.points[rows], dataset.groups.people[rows], shapes, sites)

    @cached_property
    def after(self) -> Zones:
        result, sites = self.analysis.result, self.analysis.dataset.sites
        clusters = range(result.problem.k)
        return Zones(
            result.labels[self.rows],
            self.analysis.cluster_names,
            [colour(cluster) for cluster in clusters],
            self._places(result),
            [str(cluster + 1) for cluster in clusters],
            [sites.names[result.center_indices[c]] if sites else "" for c in clusters],
        )

    @cached_property
    def before(self) -> Zones:
        earlier, after = self.then.result, self.after
        if self._has_same_centers:
            return replace(after, labels=earlier.labels[self.rows])
        dataset, k = self.analysis.dataset, len(after.names)
        is_today = self.then.name == TODAY
        names = list(dataset.zone_names) if is_today else ["A center"] * earlier.problem.k
        if dataset.sites:
            names = [dataset.sites.names[site] for site in earlier.center_indices]
        closed = iter(range(k, k + len(names)))
        return Zones(
            earlier.labels[self.rows],
            names,
            [colour(heir if heir >= 0 else next(closed)) for heir in self.heirs],
            self._places(earlier),
            [str(heir + 1) if heir >= 0 else "" for heir in self.heirs],
            names if is_today or dataset.sites else [""] * len(names),
        )

    @property
    def _has_same_centers(self) -> bool:
        earlier = self.then.result.layout
        return self.then.name != TODAY and earlier.is_like(self.analysis.result.layout)

    @cached_property
    def heirs(self) -> Ints:
        """The cluster that carries on each earlier zone, or -1."""
        result, earlier = self.analysis.result, self.then.result
        if self._has_same_centers:
            return np.arange(result.problem.k)
        if self.analysis.dataset.sites or self.then.name != TODAY:
            same = earlier.layout.centers[:, None] == result.layout.centers
            return np.where(same.any(axis=1), same.argmax(axis=1), -1)
        assert result.switched is not None
        heirs, stays = np.full(earlier.problem.k, -1), ~result.switched
        heirs[earlier.labels[stays]] = result.labels[stays]
        return heirs

    def _places(self, result: Result) -> Floats:
        dataset, centers = self.analysis.dataset, result.center_indices
        if _has_degrees(dataset):
            return result.cluster_centers
        if dataset.sites or result.layout.free:  # they have features, but no place on the map
            return np.full((result.problem.k, 2), np.nan)
        return self.points[centers]

    def unused(self, result: Result) -> list[tuple[str, Floats]]:
        dataset = self.analysis.dataset
        if not (dataset.sites and _has_degrees(dataset)):
            return []
        spare = np.setdiff1d(np.arange(len(dataset.sites.names)), result.center_indices)
        spare = spare if len(spare) <= self.most_unused else spare[:0]
        return [(dataset.sites.names[site], dataset.sites.values[site]) for site in spare]

    @cached_property
    def _about_rows(self) -> list[str]:
        dataset = self.analysis.dataset
        names = [label(name, 40) for name in dataset.row_names(self.rows)]
        if not dataset.groups.are_areas:
            return names
        people = dataset.groups.people[self.rows].tolist()
        return [f"{name}: {people_text(size)}" for name, size in zip(names, people, strict=True)]

    def hovers(self, zones: Zones, before: Zones) -> list[str]:
        now, earlier = ([label(name, 50) for name in one.names] for one in (zones, before))
        moved = self.then.moved[self.rows] & (zones is not before)
        ways = zip(self._about_rows, moved, before.labels, zones.labels, strict=True)
        return [
            f"{row}<br>{f'{earlier[a]} → ' if went else ''}{now[b]}" for row, went, a, b in ways
        ]

    def shading(self, group: int) -> Classes:
        groups = self.analysis.dataset.groups
        people = groups.people[self.rows]
        shares = groups.membership[groups.signature[self.rows], group] / np.maximum(people, 1e-12)
        step = max(np.ceil(shares.max() * 100 / SHADES - 1e-9), 1)
        bins = np.minimum(shares * 100 // step, SHADES - 1).astype(int)
        names = [f"{low * step:g} to {(low + 1) * step:g}%" for low in range(SHADES)]
        tint = np.array(list(bytes.fromhex(group_colour(groups, group)[1:])))
        depths = np.linspace(0.1, 1.15, SHADES)[:, None]
        mixes = np.clip(255 + depths * (tint - 255), 0, 255).astype(np.uint8)
        shades = [f"#{mix.tobytes().hex()}" for mix in mixes]
        if people.all():
            return Classes(bins, names, shades)
        return Classes(np.where(people > 0, bins, SHADES), [*names, "nobody"], [*shades, GREY])


def _how_to_read(scene: Scene, group: int | None, tiles: bool) -> str:
    dataset, then = scene.analysis.dataset, scene.then
    groups, shaped = dataset.groups, scene.district.shaped.any()
    row = "area" if shaped or groups.are_areas else "person"
    center = "site" if dataset.sites else "center"
    said = [f"Each {'area' if shaped else 'dot'} has the colour of its {center}."]
    if group is not None:
        zones = "dark lines are the zones' borders" if shaped else f"lines lead to the {center}s"
        said = [f"Deeper colour is a larger share of “{groups.names[group]}”, and {zones}."]
    if groups.are_areas and not shaped:
        said.append("A larger dot holds more people.")
    if then.moved.any():
        mark = "A black dot" if tiles else "Hatching" if shaped else "A ×"
        who = people_text(groups.people_in(then.moved))
        if groups.are_areas:
            who = f"{counted(int(then.moved.sum()), row)}, with {who}"
        what = "changes site" if then.name == TODAY else "was moved"
        # The headline counts as moved all who are not at their nearest center.
        if then.name != TODAY and (then.moved != scene.analysis.result.moved).any():
            what = f"has another {center} than {then.name}"
            who += ". “People moved” counts something else: all who are not at their nearest one"
        said.append(f"{mark} marks who {what}: {who}.")
    return " ".join(said + map_notes(scene, tiles))


def map_notes(scene: Scene, tiles: bool) -> list[str]:
    dataset, said = scene.analysis.dataset, []
    if scene.unused(scene.analysis.result):
        said.append(f"Grey {'dots' if tiles else 'squares'} are sites that are not used.")
    if tiles:
        said.append("If the map stays blank, the streets could not be fetched: turn them off.")
    if _sites_are_placeless(dataset):
        said.append("Sites have no coordinates, so each is drawn at the row nearest to it.")
    if len(scene.rows) < len(dataset.rows):
        said.append(
            f"{len(scene.rows):,} of {len(dataset.rows):,} rows are drawn; all are counted."
        )
    return said


def _sites_are_placeless(dataset: Dataset) -> bool:
    if not (dataset.sites and dataset.travel_unit and _has_degrees(dataset)):
        return False
    return not dataset.sites.are_placed


def _sizes(scene: Scene) -> pd.DataFrame:
    """A line for each cluster, then for each earlier zone that is gone."""
    result, then, gone = scene.analysis.result, scene.then, scene.heirs < 0
    names = [*scene.after.names, *np.array(scene.before.names)[gone]]
    lines = np.where(gone, result.problem.k - 1 + np.cumsum(gone), scene.heirs)
    earlier, moved = lines[then.result.labels], np.where(then.moved, result.people, 0)
    return pd.DataFrame(
        {
            "Cluster": names,
            f"People {then.name}": np.bincount(earlier, result.people, len(names)),
            "Moved out": np.bincount(earlier, moved, len(names)),
            "Moved in": np.bincount(result.labels, moved, len(names)),
            "People after": np.bincount(result.labels, result.people, len(names)),
        }
    )
