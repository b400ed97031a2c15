"""Today's plan: the zone that each row is in now, and each zone's site."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from kfc_core.model.arrays import Bools, Floats, Ints, places_among
from kfc_core.model.layout import Layout
from kfc_core.model.space import Space


@dataclass(frozen=True, eq=False)
class Today:
    labels: Ints  # each row's zone, counted from 0
    sites: Ints | None = None  # each zone's candidate; None where zones are only labels
    has_real_sites: bool = True  # else each stands in the middle of its zone
    pairing: tuple[int, ...] | None = None  # if given, each zone's heir; see `heirs`

    @classmethod
    def at_sites(cls, site_of_row: Ints, new_sites: tuple[int, ...] = ()) -> Self:
        """The plan that sends each row to its site. `new_sites` are empty, but may take people."""
        sites = np.union1d(site_of_row, np.array(new_sites, dtype=np.intp))
        return cls(np.searchsorted(sites, site_of_row), sites)

    def with_new_sites(self, new_sites: tuple[int, ...]) -> Self:
        """The same plan with these empty sites, in place of any that it has."""
        assert self.sites is not None
        renewed = self.at_sites(self.sites[self.labels], new_sites)
        return replace(renewed, has_real_sites=self.has_real_sites)

    @property
    def zones(self) -> int:
        """The number of zones."""
        return int(self.labels.max()) + 1 if self.sites is None else len(self.sites)

    def layout(self, space: Space, people: Floats) -> Layout:
        """Today's centers: its sites, or else the middle of each zone."""
        if self.sites is None:
            return Layout.at(space, zone_means(space.points, self.labels, people))
        return Layout(space, self.sites)

    def heirs(self, layout: Layout, labels: Ints, people: Floats) -> Ints:
        """The cluster that carries on each zone, or -1. Zones that are only labels pair off with
        the clusters so that most people stay."""
        if self.sites is not None:
            return places_among(self.sites, layout.centers)
        if self.pairing is not None:
            return np.array(self.pairing)
        shared = np.zeros((self.zones, len(layout.centers)))
        np.add.at(shared, (self.labels, labels), people)
        zones, clusters = scipy.optimize.linear_sum_assignment(shared, maximize=True)
        heirs = np.full(self.zones, -1)
        heirs[zones] = clusters
        return heirs

    def closed_to(self, open_sites: Ints) -> Bools:
        """For each row, whether its site is not among these. Zones that are only labels stay."""
        if self.sites is None:
            return np.zeros(len(self.labels), dtype=bool)
        return ~np.isin(self.sites, open_sites)[self.labels]

    @property
    def used_sites(self) -> Ints:
        """The sites that some row goes to; none where zones are only labels."""
        return self.labels[:0] if self.sites is None else self.sites[np.unique(self.labels)]

    def open_sites(self, closed: tuple[int, ...]) -> Ints:
        """Today's sites but for these."""
        assert self.sites is not None
        return self.sites[~np.isin(self.sites, closed)]


def zone_means(points: Floats, labels: Ints, people: Floats, zones: int = 0) -> Floats:
    """The middle of each zone's people, or of its rows if nobody lives in it."""
    weights = np.where(np.bincount(labels, people)[labels] > 0, people, 1)
    sizes = np.maximum(np.bincount(labels, weights, zones), 1e-300)
    means = [np.bincount(labels, weights * column, zones) / sizes for column in points.T]
    return np.reshape(means, (-1, len(sizes))).T.copy()


def sites_in_zones(space: Space, today: Today, people: Floats) -> tuple[Space, Today]:
    """The space and the plan with a site in the middle of each zone, for zones that have none."""
    with_sites = replace(Today.at_sites(today.labels), has_real_sites=False)
    return today.layout(space, people).space, with_sites
