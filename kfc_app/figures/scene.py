"""Two results made ready for the real map: their zones' names, places, colours and hovers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kfc_app.figures.chart import GREY, group_colour, label, tinted
from kfc_app.figures.district import District, district_of, has_degrees, places_in
from kfc_app.figures.map_frame import Frame
from kfc_app.figures.site_marks import SiteMark
from kfc_app.figures.zone_colours import zone_colours
from kfc_app.figures.zone_map import Classes, Zones
from kfc_core.audit.before import TODAY, Before, overall_before, same_clusters_before
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

MOST_UNUSED_SITES = 200  # with more, none is drawn
SHADES = 5  # on a map of one group's share


@dataclass(frozen=True, eq=False)
class Scene:
    """An analysis and the earlier result that its map is set beside."""

    analysis: Analysis
    earlier: Before
    most_unused: int = MOST_UNUSED_SITES
    gate: Gate = OPEN

    @classmethod
    def of(cls, analysis: Analysis, gate: Gate = OPEN) -> Self:
        """The analysis beside today's plan, or else beside its own clusters without the rules."""
        result = analysis.result
        earlier = overall_before(result) if result.problem.today else same_clusters_before(result)
        return cls(analysis, earlier, gate=gate)

    @cached_property
    def district(self) -> District:
        district = district_of(self.analysis.dataset)
        # Large areas lose their people too: their sum would leave the small ones' people.
        return district.anonymous if self.gate.withholds else district

    @property
    def rows(self) -> Ints:
        """The rows that are drawn."""
        return self.district.rows

    @property
    def today(self) -> Ints | None:
        """Each drawn row's zone today, or None if there are no such borders to draw."""
        today = self.analysis.result.problem.today
        return today.labels[self.rows] if today and self.district.has_shapes else None

    def frame(self, size: tuple[int, int]) -> Frame:
        """A frame around the rows and the sites that matter. Unused sites may be too far off."""
        marked = [mark.place for mark in self.marks(self.analysis.result)]
        places = [self.district.corners, self.before.sites, self.after.sites, *marked]
        return Frame(np.vstack(places), size)

    @cached_property
    def before(self) -> Zones:
        """The zones of the earlier result."""
        colours, _ = self._colours
        return self._zones(self.earlier.result, self._earlier_names(), colours)

    @cached_property
    def after(self) -> Zones:
        """The zones of the analysis's own result."""
        _, colours = self._colours
        return self._zones(self.analysis.result, self.analysis.cluster_names, colours)

    def _zones(self, result: Result, names: list[str], colours: list[str]) -> Zones:
        return Zones(result.labels[self.rows], names, colours, self._site_places(result))

    @cached_property
    def _colours(self) -> tuple[list[str], list[str]]:
        result = self.analysis.result
        labels_before = self.earlier.result.labels[self.rows]
        labels_after = result.labels[self.rows]
        return paired_colours(
            self.district, labels_before, labels_after, self.heirs, result.problem.k
        )

    def _site_places(self, result: Result) -> Floats:
        """The places of a result's sites, with NaN for any that the gate withholds.

        A site that is only the middle of a few people is withheld, as any mean of them is.
        """
        places = site_places(self.analysis, result)
        sites = self.analysis.dataset.sites
        if sites and sites.table:
            return places
        has_enough = self.gate.can_describe(result.labels, result.problem.k)
        return np.where(has_enough[:, None], places, np.nan)

    def _earlier_names(self) -> list[str]:
        dataset = self.analysis.dataset
        if dataset.sites:
            return dataset.cluster_names(self.earlier.result)
        if self.earlier.name == TODAY:
            return list(dataset.zone_names)
        names = self.analysis.cluster_names
        return [names[heir] if heir >= 0 else "A center" for heir in self.heirs]

    @cached_property
    def heirs(self) -> Ints:
        """For each earlier zone, the cluster that carries it on, or -1."""
        result = self.analysis.result
        earlier = self.earlier.result
        is_today = self.earlier.name == TODAY
        if not is_today and earlier.layout.is_like(result.layout):
            return np.arange(result.problem.k)
        if self.analysis.dataset.sites or not is_today:
            is_same_center = earlier.layout.centers[:, None] == result.layout.centers
            return np.where(is_same_center.any(axis=1), is_same_center.argmax(axis=1), -1)
        # Today's zones have no centers to go by, so each follows those of its people who stay.
        assert result.switched is not None
        stays = ~result.switched
        heirs = np.full(earlier.problem.k, -1)
        heirs[earlier.labels[stays]] = result.labels[stays]
        return heirs

    def unused_sites(self, result: Result) -> list[tuple[str, Floats]]:
        """The name and place of each site that is neither used nor closed; none if too many."""
        sites = self.analysis.dataset.sites
        if not (sites and has_degrees(self.analysis.dataset)):
            return []
        drawn_otherwise = np.union1d(result.center_indices, result.closed_sites)
        unused = np.setdiff1d(np.arange(len(sites.names)), drawn_otherwise)
        if len(unused) > self.most_unused:
            return []
        return [(sites.names[site], sites.values[site]) for site in unused]

    def marks(self, result: Result) -> list[SiteMark]:
        """The sites that a result closes or opens. Today's has those that the analysis closes."""
        own = self.analysis.result
        if result is own.today:
            return [mark for mark in self.marks(own) if mark.closes]
        if not (len(result.closed_sites) or len(result.opened_sites)):
            return []
        assert own.today
        closing = self._marks_among(own.today, result.closed_sites, closes=True)
        return closing + self._marks_among(result, result.opened_sites, closes=False)

    def _marks_among(self, result: Result, sites: Ints, closes: bool) -> list[SiteMark]:
        """Marks for some of a result's sites, at the places where it labels their zones."""
        names = self.analysis.dataset.cluster_names(result)
        places = self._zones(result, names, []).places(self.district)
        is_marked = np.isin(result.center_indices, sites) & np.isfinite(places[:, 0])
        return [SiteMark(names[zone], places[zone], closes) for zone in np.flatnonzero(is_marked)]

    def hovers(self, zones: Zones) -> list[str]:
        """Each drawn row's hover. On the map of today, it does not name today's zone twice."""
        is_today = zones is self.before and self.earlier.name == TODAY
        return hovers(self.district, zones, None if is_today else self.analysis.dataset)

    def shading(self, group: int) -> Classes:
        """The drawn rows, sorted into equal bands of one group's share. Empty rows are grey."""
        groups = self.analysis.dataset.groups
        people = groups.people[self.rows]
        shares = groups.membership[groups.signature[self.rows], group] / np.maximum(people, 1e-12)
        step = max(np.ceil(shares.max() * 100 / SHADES - 1e-9), 1)  # in whole percent
        bands = np.minimum(shares * 100 // step, SHADES - 1).astype(int)
        names = [f"{band * step:g} to {(band + 1) * step:g}%" for band in range(SHADES)]
        tint = group_colour(groups, group)
        shades = [tinted(tint, depth) for depth in np.linspace(0.1, 1.15, SHADES)]
        if people.all():
            return Classes(bands, names, shades)
        return Classes(np.where(people > 0, bands, SHADES), [*names, "nobody"], [*shades, GREY])


def renumbered(heirs: Ints, k: int) -> Ints:
    """For each earlier zone, the number of its heir. Those with none get k, k + 1 and so on."""
    is_gone = heirs < 0
    return np.where(is_gone, k - 1 + np.cumsum(is_gone), heirs)


def paired_colours(
    district: District, labels_before: Ints, labels_after: Ints, heirs: Ints, k: int
) -> tuple[list[str], list[str]]:
    """The colours of the earlier zones, and of the k later ones. A zone has its heir's colour."""
    numbers = renumbered(heirs, k)
    zone_count = k + int(np.count_nonzero(heirs < 0))
    colours = zone_colours(district, [numbers[labels_before], labels_after], zone_count)
    return [colours[number] for number in numbers], colours[:k]


def site_places(analysis: Analysis, result: Result) -> Floats:
    """The latitude and longitude of each center, or NaN if it has no place on the map."""
    dataset = analysis.dataset
    if has_degrees(dataset):
        return result.cluster_centers
    if dataset.sites or result.layout.free or dataset.geometries is None:
        return np.full((result.problem.k, 2), np.nan)
    return places_in(dataset.geometries[result.center_indices])


def hovers(district: District, zones: Zones, dataset: Dataset | None) -> list[str]:
    """For each row: its caption, its zone, and its zone today if `dataset` has a plan in force."""
    zone_lines = np.array([f"<br><b>{label(name, 50)}</b>" for name in zones.names], object)
    texts = np.array(district.captions, object) + zone_lines[zones.labels]
    if dataset and dataset.today:
        todays_lines = [f"<br>Today: {label(name, 50)}" for name in dataset.zone_names]
        texts += np.array(todays_lines, object)[dataset.today.labels[district.rows]]
    return [text.removeprefix("<br>") for text in texts]  # an anonymous row has no caption
