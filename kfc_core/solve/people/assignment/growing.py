"""The frequency-distributor LP, grown on demand.

The paper has a class for each joiner and signature, and a variable for each center that a class
reaches. Most are never used. This LP starts with few classes and pairs, and splits off people only
when its prices show that they should move. Its objective is first the shortfall against the rules,
then the goal's total cost. This is column generation; lp/distributor.py states the full LP, and
lp/simplex.py or lp/interior.py solves each round's.

Under a priority, each solve also gives a weight to each row's cost. Prices are then divided by it,
so that a person's best center is still the one with the least cost plus price.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Floats, Ints, chunks, classify
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.classes import Classes, Solution
from kfc_core.solve.lp.interior import Path, follow
from kfc_core.solve.lp.quotas import Quotas
from kfc_core.solve.lp.shared_interior import SharedPath
from kfc_core.solve.lp.shared_simplex import SharedSimplex
from kfc_core.solve.lp.simplex import Simplex
from kfc_core.solve.people.assignment.flow import Flow, sum_by_class
from kfc_core.solve.people.assignment.lp_choice import has_quick_steps, suits_interior
from kfc_core.solve.people.assignment.scaling import estimate_prices
from kfc_core.solve.people.assignment.trips import Trips
from kfc_core.solve.people.assignment.warm import in_bands, one_by_one

OFFERS_PER_ROUND = 500
USED = 1e-9  # people; a smaller amount is the solver's noise
LONG = 60_000  # rows; from here on they are banded, at estimated prices
SPARSE = 50  # rows for each center and signature; fewer gain nothing from bands
ALL_PAIRS = 60_000  # rows x k, up to which an LP that finds weights may take them all at once
MOST_SINGLE_DISTANCES = 50_000_000  # rows x k, up to which each row may be a class of its own


class GrowingLP:
    """The LP on given centers. A caller alternates `solve` and `offer` until nobody gains."""

    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        cold_cost: bool = False,
        group_weights: Floats | None = None,
        holds_weights: bool = False,
    ) -> None:
        """`cold_cost` announces that cost will be minimised, with no prices to start from.

        Under a priority, `group_weights` are a first guess. With `holds_weights` they stay, and the
        LP minimises the plain sum that they weigh, which is quicker.
        """
        self.problem = problem
        self.layout = layout
        self.trips = Trips(problem, layout)
        self.sharing = problem.sharing and problem.sharing.with_ties()
        self.group_weights = group_weights  # the latest
        if self.sharing and group_weights is None:
            self.group_weights = self.sharing.even_weights
        self.finds_weights = self.sharing is not None and not holds_weights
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
        # Whether `aim` makes each row a class of its own, and does not band them. New weights can
        # move whole crowds, which bands hold in a few variables.
        suits_bands = self.is_long or (self.sharing is not None and not is_sparse)
        self._has_class_per_row = self._by_interior and not suits_bands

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
        """What the LP makes small, in the last solution."""
        totals = self.group_totals
        if totals is None:
            return float((self._solved.amounts * self._mean_costs()).sum())
        return self.total_of(totals)

    @property
    def group_totals(self) -> Floats | None:
        """Under a priority, each group's total in the last solution."""
        if self.sharing is None:
            return None
        costs = (self._solved.amounts * self._mean_costs()).sum(axis=1)
        by_signature = np.bincount(self.classes.signature, costs, len(self.sharing.stakes))
        return by_signature @ self.sharing.stakes

    def total_of(self, group_totals: Floats) -> float:
        """The shared total; or their weighted mean, if the weights are held."""
        if self.finds_weights or self.group_weights is None:
            return float(group_totals.max())
        return float(group_totals @ self.group_weights)

    @property
    def row_weights(self) -> Floats | None:
        """For each signature, what a row's cost counts for. None without a priority."""
        if self.sharing is None or self.group_weights is None:
            return None
        return self.sharing.row_weights(self.group_weights)

    def paid(self, prices: Floats) -> tuple[float, float]:
        """What all rows pay in the last solution, unweighted: in costs, and in these prices."""
        amounts = self._solved.amounts
        in_prices = (amounts * prices.T[self.classes.signature]).sum()
        return float((amounts * self._mean_costs()).sum()), float(in_prices)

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
            estimate = estimate_prices(self.trips, self._quotas, radius, self.row_weights)
            if self._has_class_per_row:
                self.classes, bound = one_by_one(self.trips, estimate, radius)
            else:
                self.classes, bound = in_bands(self.trips, estimate.prices, radius)
            if self.sharing is None:  # else that bound lacks the weights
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
        if self._needs_most_pairs:
            self.classes.allowed |= (self.layout.distances <= radius).T
        self._cost_sums = self.trips.cost_sums(self.classes)
        if self.finds_weights:
            self._simplex = None  # the costs now enter the constraints
            # Each change of the weights moves many bands, and so takes many pivots.
            if self.is_long and has_quick_steps(self.problem):
                self._by_interior = True

    def solve(self) -> Floats:
        """Solve, and return the price of a person at each center (centers x signatures)."""
        if self._seeks_cost:
            return self._solve_for_cost()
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
    def _needs_most_pairs(self) -> bool:
        """Whether one LP with every pair is quicker than the many rounds that new weights take."""
        has_row_classes = self._has_class_per_row and not self.starts_nearest
        is_small = self.problem.n * self.problem.k <= ALL_PAIRS
        return self.finds_weights and has_row_classes and is_small

    def _solve_for_cost(self) -> Floats:
        unit = self.trips.unit
        costs = self._mean_costs() / unit
        if self.row_weights is not None and not self.finds_weights:
            costs *= self.row_weights[self.classes.signature, None]
        self._solution = self._solve_for(costs)
        if self.finds_weights:
            self.group_weights = self._solution.group_weights
        prices = self._solution.prices * unit
        return prices if self.row_weights is None else prices / self.row_weights

    def _solve_for(self, costs: Floats | None) -> Solution:
        """By the interior-point method if that suits and converges, and else by simplex."""
        if self._by_interior:
            solution = follow(self._new_path(costs))
            if solution is not None:
                return solution
            self._by_interior = False
        if self._simplex is None:
            self._simplex = self._new_simplex(costs)
            if costs is not None:
                self._simplex.solve(None)  # it needs a feasible basis first
        return self._simplex.solve(costs)

    def _new_path(self, costs: Floats | None) -> Path:
        if costs is None or not self.finds_weights:
            return Path(self._quotas, self.classes, costs)
        assert self.sharing and self.group_weights is not None
        return SharedPath(self._quotas, self.classes, costs, self.sharing, self.group_weights)

    def _new_simplex(self, costs: Floats | None) -> Simplex:
        if costs is None or not self.finds_weights:
            return Simplex(self.problem, self.layout.centers, self.classes)
        assert self.sharing
        return SharedSimplex(self.problem, self.layout.centers, self.classes, self.sharing, costs)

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
