"""The frequency-distributor LP, grown on demand.

The paper has a class for each joiner and signature, and a variable for each center that a class
reaches. Most are never used. This LP starts with few classes and pairs, and splits off people only
when its prices show that they should move. Its objective is first the shortfall against the rules,
then the goal's total cost. This is column generation; lp/distributor.py states the full LP, and
lp/simplex.py or lp/interior.py solves each round's.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Floats, Ints, chunks, classify
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.classes import Classes, Solution
from kfc_core.solve.lp.interior import solve_interior
from kfc_core.solve.lp.quotas import Quotas
from kfc_core.solve.lp.simplex import Simplex
from kfc_core.solve.people.assignment.flow import Flow, sum_by_class
from kfc_core.solve.people.assignment.lp_choice import suits_interior
from kfc_core.solve.people.assignment.scaling import estimate_prices
from kfc_core.solve.people.assignment.trips import Trips
from kfc_core.solve.people.assignment.warm import in_bands, one_by_one

OFFERS_PER_ROUND = 500
USED = 1e-9  # people; a smaller amount is the solver's noise
LONG = 60_000  # rows; from here on they are banded, at estimated prices
SPARSE = 50  # rows for each center and signature; fewer gain nothing from bands
MOST_SINGLE_DISTANCES = 50_000_000  # rows x k, up to which each row may be a class of its own


class GrowingLP:
    """The LP on given centers. A caller alternates `solve` and `offer` until nobody gains."""

    def __init__(self, problem: Problem, layout: Layout, cold_cost: bool = False) -> None:
        """`cold_cost` announces that cost will be minimised, with no prices to start from."""
        self.problem = problem
        self.layout = layout
        self.trips = Trips(problem, layout)
        self.proof: tuple[float, Floats] | None = None  # a bound on the total, with its prices
        self._aimed_at: float | None = None  # the radius of the last call of `aim`
        self._simplex: Simplex | None = None
        self._solution: Solution | None = None
        self._cost_sums: Floats | None = None  # classes x centers; right for the allowed pairs

        # How to solve depends on how many rules break if everyone goes to the nearest center.
        n, k = problem.n, problem.k
        rules = problem.rules_at(layout.centers)
        totals = problem.groups.totals(layout.nearest, k)
        broken = (totals @ rules.weights > rules.limits + problem.groups.tolerance).sum(axis=1)
        self.nearest_will_do = not broken.any()
        self._by_interior = suits_interior(problem, broken, totals.sum(axis=1), cold_cost)
        is_sparse = n < SPARSE * totals.size and n * k <= MOST_SINGLE_DISTANCES
        self.is_long = n >= LONG and not (is_sparse and self._by_interior)

    @cached_property
    def classes(self) -> Classes:
        """The classes so far. Unless `aim` sets others, they start at their nearest centers."""
        return Classes.by_nearest(self.problem, self.layout)

    @property
    def starts_nearest(self) -> bool:
        """Whether the first classes are those of the nearest centers."""
        return self._aimed_at is None

    @property
    def needs_aim(self) -> bool:
        """Whether estimated prices are worth their cost."""
        is_hard = self._by_interior or (self.is_long and not self.nearest_will_do)
        return is_hard and self.starts_nearest

    @property
    def costs(self) -> Floats:
        """Centers x people: what each pair adds to the goal's total."""
        return self.trips.costs

    @property
    def shortfall(self) -> float:
        """People by which the last solution misses the rules, summed."""
        return self._solved.shortfall

    @property
    def total_cost(self) -> float:
        return float((self._solved.amounts * self._mean_costs()).sum())

    @property
    def main_centers(self) -> Ints:
        """For each class, where most of it went."""
        return self._solved.amounts.argmax(axis=1)

    @property
    def flow(self) -> Flow:
        return Flow(self.classes.owner, self.classes.signature, self._solved.amounts)

    def zero_prices(self) -> Floats:
        """Centers x signatures: the prices if no rule binds."""
        return np.zeros((self.problem.k, self.problem.groups.signature_count))

    def aim(self, radius: float, prices: Floats | None = None) -> None:
        """Start from the pairs that are best, or nearly so, at these prices or estimated ones."""
        if prices is not None and not self._has_class_per_row:
            self.classes, _ = in_bands(self.trips, prices, radius)  # their bound is another LP's
        else:
            estimate = estimate_prices(self.trips, self._quotas, radius)
            if self._has_class_per_row:
                self.classes, bound = one_by_one(self.trips, estimate, radius)
            else:
                self.classes, bound = in_bands(self.trips, estimate.prices, radius)
            self.proof = bound, estimate.prices
        self._aimed_at = radius
        self._simplex = None

    def minimise_cost(self, radius: float) -> None:
        """From now on, hold the rules and minimise the goal's total within this radius."""
        if self._aimed_at is not None and self._aimed_at < radius:
            self.proof = None  # it held only for the smaller radius
            if self._has_class_per_row:
                feasible_pairs = self.classes.allowed
                self.aim(radius)
                self.classes.allowed |= feasible_pairs
        self._cost_sums = self.trips.cost_sums(self.classes)

    def solve(self) -> Floats:
        """Solve, and return the price of a person at each center (centers x signatures)."""
        if self._seeks_cost:
            unit = self.trips.unit
            self._solution = self._solve_for(self._mean_costs() / unit)
            return self._solution.prices * unit
        if self.nearest_will_do and self.starts_nearest:
            at_home = self.classes.allowed * self.classes.size[:, None]
            self._solution = Solution(at_home, 0.0, self.zero_prices())
        else:
            self._solution = self._solve_for(None)
        return self._solution.prices

    def offer(self, people: Ints, centers: Ints, gains: Floats) -> bool:
        """Let these people go to these centers, best gains first. False if nothing is new.

        A *party* is the people of one class who want one center. If it is the whole class, the
        class is allowed that center. Otherwise it is split off as a new class.
        """
        classes = self.classes
        amounts = self._solved.amounts
        k = self.problem.k
        party, example = classify(classes.owner[people] * k + centers)  # each person's party
        source = classes.owner[people[example]]
        target = centers[example]
        size = np.bincount(party)
        is_whole_class = size == classes.size[source]
        is_no_news = is_whole_class & classes.allowed[source, target]
        worth = np.where(is_no_news, 0, np.bincount(party, gains))
        taken = self._worth_taking(worth, size, classes.signature[source] * k + target)
        if not len(taken):
            return False

        split = taken[~is_whole_class[taken]]
        parents = source[split]
        first_new = len(classes)
        receiver = source.copy()  # the class that each party will be in
        receiver[split] = first_new + np.arange(len(split))
        if self._cost_sums is not None:
            place = np.full(len(source), -1)  # of each party in `taken`
            place[taken] = np.arange(len(taken))
            is_taken = place[party] >= 0
            sums = self._sum_costs(people[is_taken], place[party[is_taken]], len(taken))
            np.subtract.at(self._cost_sums, parents, sums[place[split]])
            self._cost_sums = np.vstack([self._cost_sums, np.empty((len(split), k))])
            self._cost_sums[receiver[taken]] = sums

        leaving = receiver[party] >= first_new
        homes = amounts[parents].argmax(axis=1)
        classes.split(parents, homes, people[leaving], receiver[party[leaving]])
        classes.allowed[receiver[taken], target[taken]] = True
        # A new class may go wherever its parent went, so the last solution stays feasible.
        classes.allowed[first_new:] |= amounts[parents] > USED
        return True

    @property
    def _seeks_cost(self) -> bool:
        """Whether the objective is the goal's total by now, and no longer the shortfall."""
        return self._cost_sums is not None

    @property
    def _has_class_per_row(self) -> bool:
        """Whether `aim` makes each row a class of its own, and does not band them."""
        return self._by_interior and not self.is_long

    def _solve_for(self, costs: Floats | None) -> Solution:
        """By the interior-point method if that suits and converges, and else by simplex."""
        if self._by_interior:
            solution = solve_interior(self._quotas, self.classes, costs)
            if solution is not None:
                return solution
            self._by_interior = False
        if self._simplex is None:
            self._simplex = Simplex(self.problem, self.layout.centers, self.classes)
            if costs is not None:
                self._simplex.solve(None)  # it needs a feasible basis first
        return self._simplex.solve(costs)

    @cached_property
    def _quotas(self) -> Quotas:
        return Quotas(self.problem, self.layout.centers)

    @property
    def _solved(self) -> Solution:
        assert self._solution is not None
        return self._solution

    def _worth_taking(self, worth: Floats, size: Ints, cell: Ints) -> Ints:
        """The parties to add now, the best first. `cell` numbers their signature and center."""
        taken = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]
        most = max(OFFERS_PER_ROUND, self.problem.k * (len(self.problem.share_rows.group) + 1) // 2)
        if not self._by_interior:
            return taken[:most]
        if not self._seeks_cost:
            # Prices for shortfall tie whole crowds, of which a center needs only some.
            ahead = pd.Series(size[taken]).groupby(cell[taken]).cumsum().to_numpy() - size[taken]
            taken = taken[ahead < 50 + 4 * self.shortfall]
        # More pairs cost the interior method little and more rounds much; the last 1% is noise.
        gained = np.cumsum(worth[taken])
        return taken[: max(most, np.count_nonzero(gained < 0.99 * gained.max(initial=0)))]

    def _sum_costs(self, people: Ints, owners: Ints, count: int) -> Floats:
        """Owners x centers: the total cost of each owner's people."""
        sums = np.zeros((count, self.problem.k))
        for part in chunks(len(people), 1):
            sums += sum_by_class(owners[part], self.trips.block(people[part])[1], count)
        return sums

    def _mean_costs(self) -> Floats:
        """Classes x centers: what one row of a class costs there, on average."""
        assert self._cost_sums is not None
        return self._cost_sums / np.maximum(self.classes.size, 1)[:, None]
