"""The cheapest price that each person finds within a radius, read in blocks of rows.

This is the pricing step of the column generation in search.py. The sum of those prices is `total`.
While it is above 0, no fair assignment exists within the radius.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from kfc_core.model.arrays import Floats, Ints, first_true, rule_out
from kfc_core.model.blocks import fill_in_blocks, in_blocks
from kfc_core.model.instance import ANY_DISTANCE
from kfc_core.solve.people.assignment.growing import GrowingLP

SAME_PRICE = 1e-10  # prices this close are equal
GAIN = 1e-9  # a smaller gain is not worth an offer
SAMPLE = 20_000  # people, from whom we estimate how far the radius must rise
HELD_STEPS = 8_000_000  # at one time, at most


class _Steps(NamedTuple):
    """The moments, as the radius grows, at which someone's cheapest price falls."""

    radii: Floats
    savings: Floats  # by how much it falls
    places: Ints  # whose it is


class Pricing:
    """Each person's cheapest price, within a radius that `widen` can raise.

    Only people who could gain are measured, and only to centers that could be cheaper. A *place* is
    a position in the list of those people.
    """

    def __init__(self, lp: GrowingLP, prices: Floats, radius: float) -> None:
        self.layout = lp.layout
        self.prices = prices  # centers x signatures
        self.radius = radius
        classes = lp.classes
        paid = prices[lp.main_centers, classes.signature]
        could_gain = paid > prices.min(axis=0)[classes.signature]
        self._paid_by_others = float(classes.size @ (paid * ~could_gain))

        # Most people pay nothing, and then only the few centers with a negative price are cheaper.
        # They come first in the list.
        not_paying = np.flatnonzero((could_gain & (paid <= 0))[classes.owner])
        paying = np.flatnonzero((could_gain & (paid > 0))[classes.owner])
        self._people = np.concatenate([not_paying, paying])
        self._first_paying = len(not_paying)
        self._negative_centers = np.flatnonzero((prices < 0).any(axis=1))

        self._signature = lp.problem.groups.signature[self._people]
        self._paid = paid[classes.owner[self._people]]
        self._cheapest = self._paid.copy()
        self._reprice(np.arange(len(self._people)))

    @property
    def total(self) -> float:
        """The sum of everyone's cheapest price within the radius."""
        return self._paid_by_others + float(self._cheapest.sum())

    def widen(self, allowed: float) -> float:
        """Raise the radius until the total is at most `allowed`, or as low as it can get."""
        while (excess := self.total - allowed) > 0:
            places = np.flatnonzero(self._cheapest > self.prices.min(axis=0)[self._signature])
            horizon = self._horizon(places, excess)
            steps = self._steps(places, horizon)
            enough = _first_enough(steps.radii, steps.savings, excess)
            taken = steps.radii <= enough
            self.radius = float(steps.radii[taken].max(initial=self.radius))
            self._reprice(np.flatnonzero(np.bincount(steps.places[taken])))
            if enough < np.inf or horizon == np.inf:
                break
        return self.radius

    def offers(self) -> tuple[Ints, Ints, Floats]:
        """Who would gain, the nearest center at their cheapest price, and the gain."""
        gains = self._paid - self._cheapest
        keen = np.flatnonzero(gains > GAIN)
        chosen = np.empty_like(keen)

        def choose(part: slice) -> None:
            places = keen[part]
            centers, distances, prices = self._options(places)
            distances = distances + (prices > self._cheapest[places] + SAME_PRICE) * 1e300
            chosen[part] = centers[first_true(distances == distances.min(axis=0))]

        fill_in_blocks(choose, len(keen), len(self.prices))
        return self._people[keen], chosen, gains[keen]

    def _horizon(self, places: Ints, excess: float) -> float:
        """How far to look for savings of `excess`, so that few steps are held.

        It comes from a sample, so it may fall short.
        """
        stride = 1 + len(places) // SAMPLE
        if stride == 1:
            return np.inf
        radii, savings, _ = self._steps(places[::stride], np.inf)
        with_margin = 1.2 * excess / stride + 3 * savings.max(initial=0)
        return min(
            _first_enough(radii, savings, with_margin),
            _first_enough(radii, np.ones(len(radii)), HELD_STEPS / stride),
        )

    def _options(self, places: Ints) -> tuple[Ints, Floats, Floats]:
        """The centers that could be cheaper for these sorted places; their distances and prices.

        The last two are centers x places.
        """
        if places[-1] < self._first_paying:
            centers = self._negative_centers
        else:
            centers = np.arange(len(self.prices))
        prices = self.prices[centers].take(self._signature[places], axis=1)
        return centers, self.layout.block(self._people[places], centers), prices

    def _reprice(self, places: Ints) -> None:
        """Find the cheapest price at these places again, within the present radius."""

        def reprice(part: slice) -> None:
            block = places[part]
            _, distances, prices = self._options(block)
            rule_out(prices, distances > self.radius)
            self._cheapest[block] = np.minimum(prices.min(axis=0), self._paid[block])

        fill_in_blocks(reprice, len(places), len(self.prices))

    def _steps(self, places: Ints, horizon: float) -> _Steps:
        """Every step at these places, up to a radius of `horizon`."""

        def steps_in(part: slice) -> list[_Steps]:
            block = places[part]
            _, distances, prices = self._options(block)
            price = self._cheapest[block]
            found = []
            while len(block):  # each pass finds everyone's next step, and drops those with none
                to_cheaper = distances + (prices >= price) * 1e300
                radii = to_cheaper.min(axis=0)
                going = np.flatnonzero(radii <= min(horizon, ANY_DISTANCE))
                lower = prices[first_true(to_cheaper.take(going, axis=1) == radii[going]), going]
                found.append(_Steps(radii[going], price[going] - lower, block[going]))
                block = block[going]
                price = lower
                distances = distances.take(going, axis=1)
                prices = prices.take(going, axis=1)
            return found

        found = [_Steps(np.empty(0), np.empty(0), places[:0])]
        found += chain.from_iterable(in_blocks(steps_in, len(places), len(self.prices)))
        return _Steps(*map(np.concatenate, zip(*found, strict=True)))


def _first_enough(radii: Floats, savings: Floats, needed: float) -> float:
    """The smallest radius up to which the savings add up to what is needed; else infinite."""
    answer = np.inf
    while len(radii):  # each step halves what is in question, so the work is linear
        middle = float(np.partition(radii, len(radii) // 2)[len(radii) // 2])
        inside = radii <= middle
        saved = float(savings[inside].sum())
        if saved < needed:
            needed -= saved
            in_question = ~inside
        else:
            answer = middle
            in_question = radii < middle
        radii, savings = radii[in_question], savings[in_question]
    return answer
