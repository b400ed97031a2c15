"""With few sites: is there any choice of k that works within a radius?

An integer program proposes a choice: y[j] is 1 for an open site, k are open, and everyone reaches
one. A choice that fails adds a cut (site_cuts.py), until one works or none is left.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints, classify
from kfc_core.model.layout import Layout
from kfc_core.model.problem import ANY_DISTANCE, Problem
from kfc_core.model.result import UNPROVEN, Certificate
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
WORK = 1_500_000  # LP variables, with the other steps counted as about so many:
PROPOSAL_WORK = 1_500
DISTANCES_A_VARIABLE = 1_000
FOR_THE_BOUND = 0.25  # of the work, if the best choice cannot be proven
BOUND_PROBES = 6
PROPOSAL_OPTIONS = {"mip_max_nodes": 5_000, "mip_rel_gap": 1e6}
WHOLE_VARIABLES = 8_000  # in one program on whole rows
WHOLE_WORK = 40_000  # over all of them
WHOLE_PROBES = 12
WHOLE_OPTIONS = {**integer_program.OPTIONS, "mip_max_nodes": 500}

Consider = Callable[[Ints], float]  # is given centers, and returns the best radius so far


def are_few(problem: Problem, sites: int) -> bool:
    small = sites * problem.n <= MOST_DISTANCES
    if not problem.has_bounds:
        return small and sites <= (
            MOST_SITES if problem.limits.seats is None else MOST_SEATED_SITES
        )
    return sites <= MOST_SITES and small and sites * problem.groups.signature_count <= MOST_CELLS


def usable_sites(problem: Problem) -> Ints:
    """Without those whose seats are too few, even beside the largest of the others."""
    sites, (k, groups) = np.arange(len(problem.space.sites)), (problem.k, problem.groups)
    if problem.limits.seats is None:
        return sites
    most = np.minimum(problem.size_limits(sites)[1], groups.population)
    largest = np.argsort(-most, kind="stable")[:k]
    is_enough = most + most[largest[:-1]].sum() >= groups.population - groups.tolerance
    return np.union1d(sites[is_enough], np.append(largest, problem.limits.keep).astype(np.intp))


class FewSites:
    """The candidates are sorted. What is proven holds for choices among them."""

    def __init__(self, problem: Problem, candidates: Ints, work: float | None = None) -> None:
        self.problem, self.layout = problem, Layout(problem.space, candidates)
        self.count, self.distances = len(candidates), self.layout.distances
        self.kept = np.searchsorted(candidates, np.array(problem.limits.keep, dtype=np.intp))
        self.opening = opening_radii(problem, self.distances)
        self.cuts: list[Cut] = []
        self.work = self.work_left = WORK if work is None else work

    def descend(
        self, low: float, high: float, consider: Consider, reserve: float = 0
    ) -> tuple[float, bool]:
        """Offers ever better choices. Returns the radius reached, and whether none is better."""
        try:
            while (
                high > low
                and (sites := self._choice_within(self._below(high), reserve)) is not None
            ):
                if (radius := consider(self.layout.centers[sites])) >= high:
                    # The two LPs differ by their tolerances.
                    self.cuts.append(self._other_than(sites, self._below(high)))
                high = radius
        except WorkLimitError:
            return high, False
        return high, True

    def search(self, low: float, high: float, consider: Consider) -> Certificate:
        """Descends to the best choice; if the work runs short, bisects for a bound instead."""
        high, is_best = self.descend(low, high, consider, self.work * FOR_THE_BOUND)
        if is_best:
            return self._certificate(high)
        proven = 0.0
        for probe in range(BOUND_PROBES if low < high < np.inf else 0):
            middle, reserve = (low + high) / 2, self.work_left * (1 - 2 / (BOUND_PROBES - probe))
            with suppress(WorkLimitError):
                if (sites := self._choice_within(middle, max(reserve, 0))) is None:
                    low = proven = self._above(middle)
                    continue
                consider(self.layout.centers[sites])
            high = middle
        return self._certificate(proven)

    def search_whole(self, low: float, high: float) -> tuple[Ints | None, Certificate]:
        """A choice on which whole rows meet every rule under `high`, and what is proven of any."""
        best, proven, work, undecided = None, 0.0, WHOLE_WORK, np.inf
        for probe in range(WHOLE_PROBES):
            if high <= low or work <= 0:
                break
            progress.report("Searching: choosing sites for whole rows", probe / WHOLE_PROBES)
            halfway = (probe % 2 or high == undecided) and high < np.inf
            table = self._table((low + high) / 2 if halfway else self._below(high), whole=True)
            work -= PROPOSAL_WORK + table.reach.sum()
            try:
                sites = self._whole_choice(table)
            except WorkLimitError:
                if halfway or high == np.inf:
                    break
                undecided = high
                continue
            if sites is None:
                low = proven = self._above(table.radius)
            else:
                best, high = (
                    self.layout.centers[sites],
                    self._below(np.nextafter(table.radius, np.inf)),
                )
        return best, self._certificate(proven)

    def _choice_within(self, radius: float, reserve: float) -> Ints | None:
        """Raises WorkLimitError once only `reserve` of the work is left."""
        table, model = self._table(radius), Model(**PROPOSAL_OPTIONS)
        self._add_choice(model, table, 0)
        while self.work_left > reserve:
            progress.report("Searching: proving the best sites", 1 - self.work_left / self.work)
            if not model.solve():
                return None
            sites, before = self._chosen(model.values), table.work
            cut = table.cut_for(sites)
            self.work_left -= table.work - before + PROPOSAL_WORK
            if cut is None:
                return sites
            if cut.gains[sites].sum() > cut.needed - 1e-5 * np.abs(cut.gains).max():
                cut = self._other_than(sites, radius)  # too close for the solver to tell
            self.cuts.append(cut)
            self._add_cuts(model, [cut], 0)
        raise WorkLimitError("The search over sites reached its work limit.")

    def _whole_choice(self, table: SitesAtRadius) -> Ints | None:
        """The assignment LP on all sites, with whole totals t[signature, j] <= reachable y[j] and
        size[j] >= fewest[j] y[j]. Whole totals are enough: the rest is a transport problem."""
        problem, count = self.problem, self.count
        if table.reach.sum() > WHOLE_VARIABLES:
            raise WorkLimitError("The program on whole rows is too large.")
        all_open = problem.on_clusters(count).with_limits(min_size=None)
        lp = build_distributor(
            all_open, table.signature, table.sizes, table.reach, sites=self.layout.centers
        )
        cell, example = classify(table.signature[lp.classes], lp.centers)
        cells, model = len(example), lp.model
        reachable = np.bincount(cell, table.sizes[lp.classes], cells)
        fewest, most = problem.size_limits(self.layout.centers)
        typical, each = problem.groups.typical, sparse.eye_array(count)
        fewest, most = fewest / typical, np.minimum(most / typical, problem.n)
        model.add_columns(np.zeros(cells), reachable)
        self._add_choice(model, table, lp.width + cells)
        totals = sparse.eye_array(cells)
        only_if_open = indicator(lp.centers[example], count).T * reachable[:, None]
        links = sparse.block_array([
            [indicator(cell, cells), None, -totals, None],
            [None, None, totals, -only_if_open],
            [None, -each, None, sparse.diags_array(fewest)],
            [None, each, None, -sparse.diags_array(most)],
        ])  # fmt: skip
        height = 2 * cells + 2 * count
        model.add_rows(np.where(np.arange(height) < cells, 0, -np.inf), np.zeros(height), links)
        model.make_integer(lp.width + np.arange(cells))
        model.set_options(**WHOLE_OPTIONS)
        return self._chosen(model.values[-count:]) if model.solve() else None

    def _add_choice(self, model: Model, table: SitesAtRadius, first: int) -> None:
        """The columns y, from column `first` on, and all that is known of them at this radius."""
        columns, k = first + np.arange(self.count), float(self.problem.k)
        model.add_columns(np.zeros(self.count), upper=1)
        model.make_integer(columns)
        model.set_column_bounds(columns[self.kept], 1, 1)
        model.add_rows(k, np.array([k]), _shifted(np.ones((1, self.count)), first))
        covers = [Cut(sites.astype(float), 1, table.radius) for sites in table.covers()]
        self._add_cuts(model, covers + [c for c in self.cuts if c.radius >= table.radius], first)

    def _add_cuts(self, model: Model, cuts: list[Cut], first: int) -> None:
        gains, needed = np.array([c.gains for c in cuts]), np.array([c.needed for c in cuts])
        scale = np.maximum(np.abs(gains).max(axis=1), np.abs(needed) / self.problem.k) + 1e-12
        rows = _shifted(gains / scale[:, None], first)
        model.add_rows(needed / scale, np.full(len(cuts), np.inf), rows)

    def _table(self, radius: float, whole: bool = False) -> SitesAtRadius:
        self.work_left -= PROPOSAL_WORK + self.distances.size / DISTANCES_A_VARIABLE
        pooled = self.problem.groups.are_areas and not (whole or self.problem.has_bounds)
        return SitesAtRadius(self.problem, self.layout, self.opening, radius, pooled)

    def _other_than(self, sites: Ints, radius: float) -> Cut:
        return Cut(np.isin(np.arange(self.count), sites, invert=True).astype(float), 1, radius)

    def _chosen(self, y: Floats) -> Ints:
        return np.append(self.kept, np.setdiff1d(np.flatnonzero(y > 0.5), self.kept))

    def _below(self, radius: float) -> float:
        return float(
            self.distances.max(where=self.distances < min(radius, ANY_DISTANCE), initial=-1)
        )

    def _above(self, radius: float) -> float:
        return float(self.distances.min(where=self.distances > radius, initial=np.inf))

    def _certificate(self, bound: float) -> Certificate:
        k, count = self.problem.k, len(self.problem.space.sites)
        reason = f"under it, no {k} of the {count} candidates meet the rules"
        return Certificate(bound, reason) if bound else UNPROVEN


def _shifted(rows: Floats, first: int) -> sparse.csr_array:
    return sparse.hstack([sparse.csr_array((len(rows), first)), sparse.csr_array(rows)], "csr")
