"""Noticing a brought plan that is nearly today's, but gives the zones other numbers or names."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from kfc_core.model.arrays import Ints
from kfc_core.model.result import BROUGHT, Result
from kfc_core.model.statements import MARK, about
from kfc_core.notices import Notice, listing, percent
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.plans import Plan

NEARLY_TODAY = 1 / 3  # at most this share of people move, once the zones are paired


@dataclass(frozen=True, eq=False)
class Renumbering:
    paired: Plan  # the same zones, each under the name of today's that it carries on
    pairs: str  # in words
    moved_as_named: float  # a share of everyone
    moved_if_paired: float
    population: float

    @property
    def notice(self) -> Notice:
        looks = "The plan looks like today's with other numbers or names for the zones."
        pair = "Pair each zone with the one of today's that it resembles (--pair-zones)"
        as_named, if_paired = self.moved_as_named, self.moved_if_paired
        said = about(
            f"{looks} As they stand, {percent(as_named)} of people count as moved. {pair}, and "
            f"{percent(if_paired)} do.",
            people=self.population * np.array([as_named, if_paired, as_named - if_paired]),
            instead=f"{looks} {pair}, and fewer{MARK} people count as moved.",
        )
        return Notice(said)


def sites_of_numbered_zones(dataset: Dataset, plan: Plan) -> Ints | None:
    """For a brought plan that names no site: the site of each zone, if it is nearly today's."""
    today = dataset.today
    if plan.origin != BROUGHT or not today or today.sites is None or len(plan.names) > today.zones:
        return None
    zones, people = plan.zones[dataset.rows], dataset.groups.people
    placed, shared = zones >= 0, np.zeros((len(plan.names), today.zones))
    np.add.at(shared, (zones[placed], today.labels[placed]), people[placed])
    own, todays = linear_sum_assignment(shared, maximize=True)
    moved = 1 - shared[own, todays].sum() / people.sum()
    return today.sites[todays] if moved <= NEARLY_TODAY else None


def find_renumbering(dataset: Dataset, result: Result) -> Renumbering | None:
    """None unless pairing the zones with today's explains most of a brought plan's moves."""
    sites, today = dataset.sites, dataset.today
    if result.origin != BROUGHT or not (sites and today) or today.sites is None:
        return None
    centers, people = result.center_indices, result.people / result.people.sum()
    shared = np.zeros((len(centers), today.zones))
    np.add.at(shared, (result.labels, today.labels), people)
    # A real site that opens in place of another is a change, though it takes the same people.
    may_be_renamed = np.isin(centers, today.sites) | (not today.has_real_sites)
    clusters, zones = linear_sum_assignment(shared[may_be_renamed], maximize=True)
    clusters = np.flatnonzero(may_be_renamed)[clusters]
    paired = np.full(len(centers), -1)
    paired[clusters] = today.sites[zones]
    is_kept = (paired < 0) & ~np.isin(centers, paired)
    paired[is_kept] = centers[is_kept]
    paired[paired < 0] = np.setdiff1d(centers, paired)[: (paired < 0).sum()]

    site_today = today.sites[today.labels]
    as_named = float(people[centers[result.labels] != site_today].sum())
    if_paired = float(people[paired[result.labels] != site_today].sum())
    if if_paired > NEARLY_TODAY or as_named <= 2 * if_paired:
        return None
    pairs = (
        f"“{sites.names[old]}” for today's “{sites.names[new]}”"
        for old, new in zip(centers, paired, strict=True)
        if old != new
    )
    zones_of_rows = np.full(len(dataset.table), -1, dtype=np.int16)
    zones_of_rows[dataset.rows] = result.labels
    plan = Plan(zones_of_rows, tuple(sites.keys[site] for site in paired))
    return Renumbering(plan, listing(pairs, 6), as_named, if_paired, dataset.groups.population)
