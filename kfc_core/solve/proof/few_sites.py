"""With few sites: is there any choice of k that works within a radius?

This is Benders decomposition. With y[j] = 1 for an open site, an integer program finds any y with

    sum_j y[j] = k, and y[j] = 1 for a site that must be kept
    sum of y[j] over the sites that class c can use  >=  1      for each class c
    sum_j gain[j] y[j] >= needed                                for each cut so far

A choice that fails adds a cut (site_cuts.py), until one works or none is left.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints, classify
from kfc_core.model.certificates import UNPROVEN, Certificate
from kfc_core.model.instance import ANY_DISTANCE
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.distributor import build_distributor
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import Model, WorkLimitError
from kfc_core.solve.people.radius.opening import opening_radii
from kfc_core.solve.people.rounding import integer_program
from kfc_core.solve.proof.site_cuts import Cut, SitesAtRadius

MOST_SITES = 62
MOST_SEATED_SITES = 400  # where seats are the only rule, as covering knows nothing of them
MOST_DISTANCES = 50_000_000
MOST_CELLS = 200_000  # sites x signatures
WORK = 1_500_000  # LP variables. The next two count the other steps in that unit.
PROPOSAL_WORK = 1_500  # one proposal, or one table
DISTANCES_A_VARIABLE = 1_000  # so many take as long as one variable
FOR_THE_BOUND = 0.25  # of the work, if the best choice cannot be proven
BOUND_PROBES = 6
PROPOSAL_OPTIONS = {"mip_max_nodes": 5_000, "mip_rel_gap": 1e6}
WHOLE_VARIABLES = 8_000  # in one program on whole rows
WHOLE_WORK = 40_000  # over all of them
WHOLE_PROBES = 12
WHOLE_OPTIONS = {**integer_program.OPTIONS, "mip_max_nodes": 500}

Consider = Callable[[Ints], float]  # is given centers, and returns the best radius so far


def are_few(problem: Problem, sites: int) -> bool:
    """Whether so many candidates are few enough for this search."""
    if sites * problem.n > MOST_DISTANCES:
        return False
    if problem.has_bounds:
        return sites <= MOST_SITES and sites * problem.groups.signature_count <= MOST_CELLS
    return sites <= (MOST_SITES if problem.limits.seats is None else MOST_SEATED_SITES)


def usable_sites(problem: Problem) -> Ints:
    """The candidates, without those whose seats are too few even beside the largest others."""
    sites = np.arange(len(problem.space.sites))
    groups = problem.groups
    if problem.limits.seats is None:
        return sites
    most = np.minimum(problem.size_limits(sites)[1], groups.population)
    largest = np.argsort(-most, kind="stable")[: problem.k]
    is_enough = most + most[largest[:-1]].sum() >= groups.population - groups.tolerance
    return np.union1d(sites[is_enough], np.append(largest, problem.limits.keep).astype(np.intp))


class FewSites:
    """The search among some candidates, which must be sorted.

    What it proves holds for choices among them. Inside, a site is a position in that list.
    """

    def __init__(self, problem: Problem, candidates: Ints, work: float | None = None) -> None:
        self.problem = problem
        self.layout = Layout(problem.space, candidates)
        self.count = len(candidates)
        self.distances = self.layout.distances
        self.kept = np.searchsorted(candidates, np.array(problem.limits.keep, dtype=np.intp))
        self.opening = opening_radii(problem, self.distances)
        self.cuts: list[Cut] = []
        self.work = self.work_left = WORK if work is None else work

    def descend(
        self, low: float, high: float, consider: Consider, reserve: float = 0
    ) -> tuple[float, bool]:
        """Give `consider` ever better choices, from under `high` down to `low` at most.

        Returns the radius reached, and whether no choice is better. It stops early when only
        `reserve` of the work is left.
        """
        try:
            while high > low:
                asked = self._below(high)
                sites = self._choice_within(asked, reserve)
                if sites is None:
                    break
                radius = consider(self.layout.centers[sites])
                if radius >= high:  # the two LPs differ by their tolerances
                    self.cuts.append(self._other_than(sites, asked))
                high = radius
        except WorkLimitError:
            return high, False
        return high, True

    def search(self, low: float, high: float, consider: Consider) -> Certificate:
        """Descend to the best choice; if the work runs short, bisect for a bound instead."""
        high, is_best = self.descend(low, high, consider, self.work * FOR_THE_BOUND)
        if is_best:
            return self._certificate(high)
        if not low < high < np.inf:
            return UNPROVEN
        proven = 0.0
        for probe in range(BOUND_PROBES):
            middle = (low + high) / 2
            reserve = self.work_left * (1 - 2 / (BOUND_PROBES - probe))
            with suppress(WorkLimitError):
                sites = self._choice_within(middle, max(reserve, 0))
                if sites is None:
                    low = proven = self._above(middle)
                    continue
                consider(self.layout.centers[sites])
            high = middle
        return self._certificate(proven)

    def search_whole(self, low: float, high: float) -> tuple[Ints | None, Certificate]:
        """A choice on which whole rows meet every rule under `high`, and what is proven of any.

        Probes alternate between the next radius down and the one halfway to `low`.
        """
        best = None
        proven = 0.0
        work_left = WHOLE_WORK
        undecided = np.inf  # a value of `high` just under which the solver could not tell
        for probe in progress.until_stopped(range(WHOLE_PROBES)):
            if high <= low or work_left <= 0:
                break
            progress.report("Searching: choosing sites for whole rows", probe / WHOLE_PROBES)
            goes_halfway = high < np.inf and (probe % 2 == 1 or high == undecided)
            radius = (low + high) / 2 if goes_halfway else self._below(high)
            table = self._table(radius, whole=True)
            work_left -= PROPOSAL_WORK + table.usable.sum()
            try:
                sites = self._whole_choice(table)
            except WorkLimitError:
                if goes_halfway or high == np.inf:
                    break
                undecided = high
                continue
            if sites is None:
                low = proven = self._above(radius)
            else:
                best = self.layout.centers[sites]
                high = self._below(np.nextafter(radius, np.inf))
        return best, self._certificate(proven)

    def _choice_within(self, radius: float, reserve: float) -> Ints | None:
        """Sites that allow a fair fractional assignment within this radius, or None if none do.

        Raises WorkLimitError once only `reserve` of the work is left.
        """
        table = self._table(radius)
        model = Model(**PROPOSAL_OPTIONS)
        self._add_choice(model, table, 0)
        while self.work_left > reserve and not progress.must_stop():
            progress.report("Searching: proving the best sites", 1 - self.work_left / self.work)
            if not model.solve():
                return None
            sites = self._chosen(model.values)
            work_before = table.work
            cut = table.cut_for(sites)
            self.work_left -= table.work - work_before + PROPOSAL_WORK
            if cut is None:
                return sites
            if cut.gains[sites].sum() > cut.needed - 1e-5 * np.abs(cut.gains).max():
                cut = self._other_than(sites, radius)  # too close for the solver to tell
            self.cuts.append(cut)
            self._add_cuts(model, [cut], 0)
        raise WorkLimitError("The search over sites reached its work limit.")

    def _whole_choice(self, table: SitesAtRadius) -> Ints | None:
        """Sites on which whole rows meet every rule at the table's radius, or None if none do.

        To the assignment LP on all sites, this adds y and whole totals t[signature, j]. Those are
        enough, as the rest is a transport problem.
        """
        problem, count = self.problem, self.count
        if table.usable.sum() > WHOLE_VARIABLES:
            raise WorkLimitError("The program on whole rows is too large.")
        all_open = problem.on_clusters(count).with_limits(min_size=None)
        lp = build_distributor(
            all_open, table.signature, table.sizes, table.usable, sites=self.layout.centers
        )
        model = lp.model
        cell, example = classify(table.signature[lp.classes], lp.centers)  # each pair's t
        cells = len(example)
        available = np.bincount(cell, table.sizes[lp.classes], cells)
        model.add_columns(np.zeros(cells), available)
        self._add_choice(model, table, lp.width + cells)

        fewest, most = problem.size_limits(self.layout.centers)
        fewest = fewest / problem.groups.typical
        most = np.minimum(most / problem.groups.typical, problem.n)
        sizes = sparse.eye_array(count)
        totals = sparse.eye_array(cells)
        only_if_open = indicator(lp.centers[example], count).T * available[:, None]
        links = sparse.block_array([
            [indicator(cell, cells), None, -totals, None],  # t is the sum of its pairs
            [None, None, totals, -only_if_open],  # t <= available y
            [None, -sizes, None, sparse.diags_array(fewest)],  # size >= fewest y
            [None, sizes, None, -sparse.diags_array(most)],  # size <= most y
        ])  # fmt: skip
        height = 2 * cells + 2 * count
        model.add_rows(np.where(np.arange(height) < cells, 0, -np.inf), np.zeros(height), links)
        model.make_integer(lp.width + np.arange(cells))
        model.set_options(**WHOLE_OPTIONS)
        return self._chosen(model.values[-count:]) if model.solve() else None

    def _add_choice(self, model: Model, table: SitesAtRadius, first: int) -> None:
        """Add the columns y, from column `first` on, and their constraints at this radius."""
        columns = first + np.arange(self.count)
        k = float(self.problem.k)
        model.add_columns(np.zeros(self.count), upper=1)
        model.make_integer(columns)
        model.set_column_bounds(columns[self.kept], 1, 1)
        model.add_rows(k, np.array([k]), _shifted(np.ones((1, self.count)), first))
        covers = [Cut(sites.astype(float), 1, table.radius) for sites in table.covers()]
        still_valid = [cut for cut in self.cuts if cut.radius >= table.radius]
        self._add_cuts(model, covers + still_valid, first)

    def _add_cuts(self, model: Model, cuts: list[Cut], first: int) -> None:
        gains = np.array([cut.gains for cut in cuts])
        needed = np.array([cut.needed for cut in cuts])
        scale = np.maximum(np.abs(gains).max(axis=1), np.abs(needed) / self.problem.k) + 1e-12
        rows = _shifted(gains / scale[:, None], first)
        model.add_rows(needed / scale, np.full(len(cuts), np.inf), rows)

    def _table(self, radius: float, whole: bool = False) -> SitesAtRadius:
        self.work_left -= PROPOSAL_WORK + self.distances.size / DISTANCES_A_VARIABLE
        pooled = self.problem.groups.are_areas and not (whole or self.problem.has_bounds)
        return SitesAtRadius(self.problem, self.layout, self.opening, radius, pooled)

    def _other_than(self, sites: Ints, radius: float) -> Cut:
        """A cut that rules out only this one choice."""
        return Cut(np.isin(np.arange(self.count), sites, invert=True).astype(float), 1, radius)

    def _chosen(self, y: Floats) -> Ints:
        """The open sites, with the kept ones first."""
        return np.append(self.kept, np.setdiff1d(np.flatnonzero(y > 0.5), self.kept))

    def _below(self, radius: float) -> float:
        """The largest distance under this radius, or -1."""
        is_shorter = self.distances < min(radius, ANY_DISTANCE)
        return float(self.distances.max(where=is_shorter, initial=-1))

    def _above(self, radius: float) -> float:
        """The smallest distance over this radius, or infinity."""
        return float(self.distances.min(where=self.distances > radius, initial=np.inf))

    def _certificate(self, bound: float) -> Certificate:
        k = self.problem.k
        count = len(self.problem.space.sites)
        reason = f"under it, no {k} of the {count} candidates meet the rules"
        return Certificate(bound, reason) if bound else UNPROVEN


def _shifted(rows: Floats, first: int) -> sparse.csr_array:
    """These rows of a matrix, after `first` empty columns."""
    return sparse.hstack([sparse.csr_array((len(rows), first)), sparse.csr_array(rows)], "csr")
