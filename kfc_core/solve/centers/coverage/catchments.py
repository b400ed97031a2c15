"""Who reaches which sites, with rows that reach the same ones merged into a class."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints, chunks, classify
from kfc_core.model.blocks import in_blocks
from kfc_core.model.constants import MAX_DISTANCES
from kfc_core.model.problem import Problem
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.solve.lp.fairness_rows import indicator

MOST_ENTRIES = 40_000_000  # classes x the sites that each reaches


@dataclass(frozen=True, eq=False)
class Catchments:
    """The table of the covering program: classes of rows, and the sites that cover each.

    A class that no open site covers adds its `tallies` to those of the choice. The first tally is
    people. Each other has a limit: one for each group under a floor, and last the rows with no
    allowed trip at all, which are classes of their own. The methods take sites as columns.
    """

    problem: Problem
    sites: Ints  # the candidates in its columns, in order
    covers: Any  # classes x sites, sparse
    tallies: Floats  # classes x tallies
    limits: Floats  # the most of each tally that may be left uncovered

    @classmethod
    def of(cls, problem: Problem, sites: Ints, keep_groups_apart: bool = False) -> Self:
        """The table for these sorted sites. With `keep_groups_apart`, a class has one signature."""
        groups = problem.groups
        within = problem.limits.within
        assert within is not None
        bits = _bits(problem, sites, min(within, problem.longest_trip))
        keys = list(bits.view(np.int64).T)
        if keep_groups_apart:
            keys.append(groups.signature)
        owner, example = classify(*keys)

        tallies = [groups.cluster_sizes(owner, len(example))]
        group_limits: Any = []
        if problem.limits.min_coverage:
            tallies.extend(groups.counts(owner, len(example)).T)
            group_limits = LEAST_COVERAGE.most_beyond(problem) + groups.tolerance
        needed = _sites_with_allowed_trips(problem, sites)
        return cls(
            problem,
            sites,
            sparse.vstack([_unpacked(bits[example], len(sites)), needed], "csr"),
            block_diag(np.column_stack(tallies).astype(float), np.ones((needed.shape[0], 1))),
            np.r_[np.inf, group_limits, 0],
        )

    @property
    def kept(self) -> Ints:
        """The columns of the sites that must be kept."""
        return np.searchsorted(self.sites, np.array(self.problem.limits.keep, np.intp))

    @property
    def seats(self) -> Floats:
        """Each site's seats. One that is too small to open has none."""
        fewest, most = self.problem.size_limits(self.sites)
        return np.minimum(most, self.problem.groups.population) * (most >= fewest)

    def beyond(self, columns: Ints) -> Floats:
        """The summed tallies of the classes that this choice of sites leaves uncovered."""
        return (self.covers[:, columns].sum(axis=1) == 0) @ self.tallies

    def allows(self, columns: Ints) -> bool:
        """Whether this choice of sites seats everyone and keeps every tally within its limit."""
        groups = self.problem.groups
        has_room = self.seats[columns].sum() >= groups.population - groups.tolerance
        return bool(has_room and (self.beyond(columns) <= self.limits).all())

    def only(self, columns: Ints, merge: bool = True) -> Self:
        """The table of only these sites. With `merge`, classes that now look alike become one."""
        covers = self.covers[:, columns]
        if not merge:
            return replace(self, sites=self.sites[columns], covers=covers)
        bits = np.vstack([
            _packed(covers[part].toarray() > 0) for part in chunks(covers.shape[0], len(columns))
        ])  # fmt: skip
        owner, example = classify(*bits.view(np.int64).T)
        tallies = indicator(owner, len(example)) @ self.tallies
        return replace(self, sites=self.sites[columns], covers=covers[example], tallies=tallies)


def _sites_with_allowed_trips(problem: Problem, sites: Ints) -> Any:
    """Sets x sites, sparse: one site of each set must be open, or a row has no allowed trip."""
    if problem.limits.max_distance is None and problem.space.is_metric:
        return sparse.csr_array((0, len(sites)))
    sets = _unpacked(np.unique(_bits(problem, sites, problem.longest_trip), axis=0), len(sites))
    return sets[sets.sum(axis=1) <= len(sites) - problem.k]  # any choice meets the larger sets


def _bits(problem: Problem, sites: Ints, radius: float) -> Any:
    """Rows x bytes: the sites within this radius of each row, as bits."""
    space = problem.space
    if problem.n * len(sites) > MAX_DISTANCES:
        raise InputError(
            f"{problem.n:,} rows times {len(sites):,} sites is over the limit of "
            f"{MAX_DISTANCES:,} for the coverage goal. Add the rows up into areas."
        )

    def block(rows: slice) -> Any:
        return _packed(radius >= space.between(space.sites[sites], space.people[rows]).T)

    return np.vstack(list(in_blocks(block, problem.n, len(sites))))


def _packed(near: Any) -> Any:
    """Each row of booleans as bits, padded to whole 64-bit words."""
    bits = np.packbits(near, axis=1)
    return np.ascontiguousarray(np.pad(bits, ((0, 0), (0, -bits.shape[1] % 8))))


def _unpacked(bits: Any, sites: int) -> Any:
    """Packed rows as a sparse matrix of ones."""
    blocks = [sparse.csr_array((0, sites))]
    entries = 0
    for part in chunks(len(bits), sites):
        blocks.append(sparse.csr_array(np.unpackbits(bits[part], axis=1, count=sites)))
        entries += blocks[-1].nnz
        if entries > MOST_ENTRIES:
            raise InputError(
                f"Over {MOST_ENTRIES:,} pairs of a row and a site are within reach, the limit for "
                "the coverage goal. Add the rows up into areas, or offer fewer sites."
            )
    return sparse.vstack(blocks, "csr").astype(float)
