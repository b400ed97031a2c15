"""Noticing a brought plan that is nearly today's, but gives the zones other numbers or names."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.result import BROUGHT, Result
from kfc_core.model.statements import MARK, about
from kfc_core.model.today import Today
from kfc_core.notices import Notice, listing, percent
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.plans import Plan

NEARLY_TODAY = 1 / 3  # at most this share of people move, once the zones are paired


@dataclass(frozen=True, eq=False)
class Renumbering:
    """A pairing of a plan's zones with today's, under which far fewer people count as moved."""

    paired: Plan  # the same zones, each under the name of today's that it carries on
    pairs: str  # the pairing, in words
    moved_as_named: float  # the share of everyone who count as moved without the pairing
    moved_if_paired: float
    population: float

    @property
    def notice(self) -> Notice:
        finding = "The plan looks like today's with other numbers or names for the zones."
        advice = "Pair each zone with the one of today's that it resembles (--pair-zones)"
        difference = self.moved_as_named - self.moved_if_paired
        text = about(
            f"{finding} As they stand, {percent(self.moved_as_named)} of people count as moved. "
            f"{advice}, and {percent(self.moved_if_paired)} do.",
            people=self.population
            * np.array([self.moved_as_named, self.moved_if_paired, difference]),
            instead=f"{finding} {advice}, and fewer{MARK} people count as moved.",
        )
        return Notice(text)


def shared_people(zones: Ints, zone_count: int, today: Today, people: Floats) -> Floats:
    """Zones x today's zones: the people who are in both. Rows in zone -1 are left out."""
    is_placed = zones >= 0
    shared = np.zeros((zone_count, today.zones))
    np.add.at(shared, (zones[is_placed], today.labels[is_placed]), people[is_placed])
    return shared


def sites_of_numbered_zones(dataset: Dataset, plan: Plan) -> Ints | None:
    """The site of each zone of a brought plan that names none, if the plan is nearly today's."""
    today = dataset.today
    if plan.origin != BROUGHT or not today or today.sites is None or len(plan.names) > today.zones:
        return None
    people = dataset.groups.people
    shared = shared_people(plan.zones[dataset.rows], len(plan.names), today, people)
    zones, todays_zones = linear_sum_assignment(shared, maximize=True)
    share_moved = 1 - shared[zones, todays_zones].sum() / people.sum()
    return today.sites[todays_zones] if share_moved <= NEARLY_TODAY else None


def find_renumbering(dataset: Dataset, result: Result) -> Renumbering | None:
    """The pairing of a brought plan's zones with today's, if it explains most of the moves."""
    sites, today = dataset.sites, dataset.today
    if result.origin != BROUGHT or not (sites and today) or today.sites is None:
        return None
    row_shares = result.people / result.people.sum()
    named_sites = result.center_indices
    paired_sites = _paired_sites(result, today, row_shares)
    site_today = today.sites[today.labels]
    moved_as_named = float(row_shares[named_sites[result.labels] != site_today].sum())
    moved_if_paired = float(row_shares[paired_sites[result.labels] != site_today].sum())
    if moved_if_paired > NEARLY_TODAY or moved_as_named <= 2 * moved_if_paired:
        return None

    pairs = [
        f"“{sites.names[named]}” for today's “{sites.names[paired]}”"
        for named, paired in zip(named_sites, paired_sites, strict=True)
        if named != paired
    ]
    zones = np.full(len(dataset.table), -1, dtype=np.int16)
    zones[dataset.rows] = result.labels
    plan = Plan(zones, tuple(sites.keys[site] for site in paired_sites))
    population = dataset.groups.population
    return Renumbering(plan, listing(pairs, 6), moved_as_named, moved_if_paired, population)


def _paired_sites(result: Result, today: Today, people: Floats) -> Ints:
    """A site for each cluster, such that the most people keep today's."""
    assert today.sites is not None
    centers = result.center_indices
    shared = shared_people(result.labels, len(centers), today, people)
    renamable = np.arange(len(centers))
    if today.has_real_sites:
        # A real site that opens in place of another is a change, though it takes the same people.
        renamable = np.flatnonzero(np.isin(centers, today.sites))
    clusters, todays_zones = linear_sum_assignment(shared[renamable], maximize=True)
    paired = np.full(len(centers), -1)
    paired[renamable[clusters]] = today.sites[todays_zones]
    # Each other cluster keeps its own site if that is still free, and else takes one that is.
    keeps_its_site = (paired < 0) & ~np.isin(centers, paired)
    paired[keeps_its_site] = centers[keeps_its_site]
    is_left = paired < 0
    paired[is_left] = np.setdiff1d(centers, paired)[: is_left.sum()]
    return paired
