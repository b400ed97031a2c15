"""Two plans made ready for the real map: their zones' names, places, colours and hovers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kfc_app.figures.chart import GREY, group_colour, label, tinted
from kfc_app.figures.district import District, district_of, has_degrees
from kfc_app.figures.map_frame import Frame
from kfc_app.figures.zone_colours import zone_colours
from kfc_app.figures.zone_map import Classes, Zones
from kfc_core.audit.before import TODAY, Before, overall_before, same_clusters_before
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.geo.outlines import inner_points
from kfc_core.study.analysis import Analysis

MOST_UNUSED_SITES = 200
SHADES = 5


@dataclass(frozen=True, eq=False)
class Scene:
    analysis: Analysis
    then: Before
    most_unused: int = MOST_UNUSED_SITES
    gate: Gate = OPEN

    @classmethod
    def of(cls, analysis: Analysis, gate: Gate = OPEN) -> Self:
        """Beside today's plan, or else these same clusters without the rules."""
        result = analysis.result
        before = overall_before if result.problem.today else same_clusters_before
        return cls(analysis, before(result), gate=gate)

    @cached_property
    def district(self) -> District:
        district = district_of(self.analysis.dataset)
        # Large areas lose their people too: their sum would leave the small ones' people.
        return district.anonymous if self.gate.withholds else district

    @property
    def rows(self) -> Ints:
        return self.district.rows

    @property
    def today(self) -> Ints | None:
        """Each drawn row's zone today, where there are borders to draw."""
        today = self.analysis.result.problem.today
        return today.labels[self.rows] if today and self.district.shaped.any() else None

    def frame(self, size: tuple[int, int]) -> Frame:
        """Unused sites do not widen it, or a distant one would shrink the areas."""
        return Frame(np.vstack([self.district.corners, self.before.sites, self.after.sites]), size)

    @property
    def before(self) -> Zones:
        return self._zones[0]

    @property
    def after(self) -> Zones:
        return self._zones[1]

    @cached_property
    def _zones(self) -> tuple[Zones, Zones]:
        analysis, plans = self.analysis, (self.then.result, self.analysis.result)
        labels = [plan.labels[self.rows] for plan in plans]
        colours = paired_colours(self.district, labels, self.heirs, analysis.result.problem.k)
        names = self._earlier_names(), analysis.cluster_names
        places = map(self._site_places, plans)
        before, after = map(Zones, labels, names, colours, places)
        return before, after

    def _site_places(self, plan: Result) -> Floats:
        """A site that is only the middle of a few people is left out, as any mean of them is."""
        places, sites = site_places(self.analysis, plan), self.analysis.dataset.sites
        if sites and sites.table:
            return places
        has_enough = self.gate.can_describe(plan.labels, plan.problem.k)
        return np.where(has_enough[:, None], places, np.nan)

    def _earlier_names(self) -> list[str]:
        dataset, earlier = self.analysis.dataset, self.then.result
        if dataset.sites:
            return dataset.cluster_names(earlier)
        if self.then.name == TODAY:
            return list(dataset.zone_names)
        return [
            self.analysis.cluster_names[heir] if heir >= 0 else "A center" for heir in self.heirs
        ]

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

    def unused(self, result: Result) -> list[tuple[str, Floats]]:
        dataset = self.analysis.dataset
        if not (dataset.sites and has_degrees(dataset)):
            return []
        spare = np.setdiff1d(np.arange(len(dataset.sites.names)), result.center_indices)
        spare = spare if len(spare) <= self.most_unused else spare[:0]
        return [(dataset.sites.names[site], dataset.sites.values[site]) for site in spare]

    def hovers(self, zones: Zones) -> list[str]:
        is_today = zones is self.before and self.then.name == TODAY
        return hovers(self.district, zones, None if is_today else self.analysis.dataset)

    def shading(self, group: int) -> Classes:
        groups = self.analysis.dataset.groups
        people = groups.people[self.rows]
        shares = groups.membership[groups.signature[self.rows], group] / np.maximum(people, 1e-12)
        step = max(np.ceil(shares.max() * 100 / SHADES - 1e-9), 1)
        bins = np.minimum(shares * 100 // step, SHADES - 1).astype(int)
        names = [f"{low * step:g} to {(low + 1) * step:g}%" for low in range(SHADES)]
        shades = [tinted(group_colour(groups, group), d) for d in np.linspace(0.1, 1.15, SHADES)]
        if people.all():
            return Classes(bins, names, shades)
        return Classes(np.where(people > 0, bins, SHADES), [*names, "nobody"], [*shades, GREY])


def paired_colours(
    district: District, labels: Sequence[Ints], heirs: Ints, k: int
) -> tuple[list[str], list[str]]:
    """Of an earlier plan's zones, and of the k of a later one. A zone has its heir's."""
    gone = heirs < 0
    same = np.where(gone, k - 1 + np.cumsum(gone), heirs)
    colours = zone_colours(district, [same[labels[0]], labels[1]], k + gone.sum())
    return [colours[zone] for zone in same], colours[:k]


def site_places(analysis: Analysis, plan: Result) -> Floats:
    dataset = analysis.dataset
    if has_degrees(dataset):
        return plan.cluster_centers
    if dataset.sites or plan.layout.free or dataset.geometries is None:
        return np.full((plan.problem.k, 2), np.nan)  # they have features, but no place on the map
    return inner_points(dataset.geometries[plan.center_indices])[:, ::-1]


def hovers(district: District, zones: Zones, dataset: Dataset | None) -> list[str]:
    """Each row, its people and its zone; and its zone today, if `dataset` has a plan in force."""
    lines = np.array([f"<br><b>{label(name, 50)}</b>" for name in zones.names], object)
    said = np.array(district.about, object) + lines[zones.labels]
    if dataset and (today := dataset.today):
        lines = np.array([f"<br>Today: {label(name, 50)}" for name in dataset.zone_names], object)
        said += lines[today.labels[district.rows]]
    return [hover.removeprefix("<br>") for hover in said]
