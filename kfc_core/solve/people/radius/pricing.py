"""The cheapest price that each person finds within a radius, read in blocks of rows."""

from itertools import chain
from typing import Any

import numpy as np

from kfc_core.model.arrays import Floats, Ints, first_true, rule_out
from kfc_core.model.blocks import fill_in_blocks, in_blocks
from kfc_core.model.problem import ANY_DISTANCE
from kfc_core.solve.people.assignment.growing import GrowingLP

SAME_PRICE = 1e-10
GAIN = 1e-9
SAMPLE = 20_000
HELD_STEPS = 8_000_000


class Pricing:
    """Only people who could gain are measured, and only to centers that could be cheaper."""

    def __init__(self, lp: GrowingLP, prices: Floats, radius: float) -> None:
        self.layout, self.prices, self.radius = lp.layout, prices, radius
        classes = lp.classes
        paid = prices[lp.main_centers, classes.signature]
        hopeful = paid > prices.min(axis=0)[classes.signature]
        self._others = float(classes.size @ (paid * ~hopeful))
        # Most people pay nothing, and then few centers are cheaper. They come first.
        kinds = [np.flatnonzero((hopeful & some)[classes.owner]) for some in (paid <= 0, paid > 0)]
        self._people, self._modest = np.concatenate(kinds), len(kinds[0])
        self._signature = lp.problem.groups.signature[self._people]
        self._paid = paid[classes.owner[self._people]]
        self._negative = np.flatnonzero((prices < 0).any(axis=1))
        self._cheapest = self._paid.copy()
        self._reprice(np.arange(len(self._people)))

    @property
    def total(self) -> float:
        return self._others + float(self._cheapest.sum())

    def widen(self, allowed: float) -> float:
        """Raise the radius until the total is at most `allowed`, or as low as it can get."""
        while (excess := self.total - allowed) > 0:
            places = np.flatnonzero(self._cheapest > self.prices.min(axis=0)[self._signature])
            # A sample says how far to look, so that few steps are held. It may fall short.
            stride, horizon = 1 + len(places) // SAMPLE, np.inf
            if stride > 1:
                reach, saving, _ = self._steps(places[::stride], np.inf)
                horizon = min(
                    _first_enough(reach, saving, 1.2 * excess / stride + 3 * saving.max(initial=0)),
                    _first_enough(reach, np.ones(len(reach)), HELD_STEPS / stride),
                )
            reach, saving, who = self._steps(places, horizon)
            enough = _first_enough(reach, saving, excess)
            taken = reach <= enough
            self.radius = float(reach[taken].max(initial=self.radius))
            self._reprice(np.flatnonzero(np.bincount(who[taken])))
            if enough < np.inf or horizon == np.inf:
                break
        return self.radius

    def offers(self) -> tuple[Ints, Ints, Floats]:
        """Who would gain, the nearest center at their cheapest price, and the gain."""
        gains = self._paid - self._cheapest
        keen = np.flatnonzero(gains > GAIN)
        centers = np.empty_like(keen)

        def choose(part: slice) -> None:
            some = keen[part]
            clusters, distances, prices = self._look(some)
            distances = distances + (prices > self._cheapest[some] + SAME_PRICE) * 1e300
            centers[part] = clusters[first_true(distances == distances.min(axis=0))]

        fill_in_blocks(choose, len(keen), len(self.prices))
        return self._people[keen], centers, gains[keen]

    def _look(self, some: Ints) -> tuple[Ints, Floats, Floats]:
        """For these places in `_people`: centers, and distances and prices (centers x places)."""
        clusters = self._negative if some[-1] < self._modest else np.arange(len(self.prices))
        prices = self.prices[clusters].take(self._signature[some], axis=1)
        return clusters, self.layout.block(self._people[some], clusters), prices

    def _reprice(self, places: Ints) -> None:
        def reprice(part: slice) -> None:
            some = places[part]
            _, distances, prices = self._look(some)
            rule_out(prices, distances > self.radius)
            self._cheapest[some] = np.minimum(prices.min(axis=0), self._paid[some])

        fill_in_blocks(reprice, len(places), len(self.prices))

    def _steps(self, places: Ints, horizon: float) -> tuple[Floats, Floats, Ints]:
        """Each radius up to `horizon` at which a cheapest price falls, by how much, and whose."""

        def steps(part: slice) -> list[Any]:
            some = places[part]
            _, distances, prices = self._look(some)
            price, found = self._cheapest[some], []
            while len(some):
                cheaper = distances + (prices >= price) * 1e300
                reach = cheaper.min(axis=0)
                on = np.flatnonzero(reach <= min(horizon, ANY_DISTANCE))
                lower = prices[first_true(cheaper.take(on, axis=1) == reach[on]), on]
                found.append((reach[on], price[on] - lower, some[on]))
                some, price = some[on], lower
                distances, prices = distances.take(on, axis=1), prices.take(on, axis=1)
            return found

        found = [(np.empty(0), np.empty(0), places[:0])]
        found += chain.from_iterable(in_blocks(steps, len(places), len(self.prices)))
        reach, saving, who = map(np.concatenate, zip(*found, strict=True))
        return reach, saving, who


def _first_enough(reach: Floats, saving: Floats, needed: float) -> float:
    """The smallest reach up to which the savings add up to what is needed; else infinite."""
    answer = np.inf
    while len(reach):  # each step halves what is in question, so the work is linear
        middle = float(np.partition(reach, len(reach) // 2)[len(reach) // 2])
        inside = reach <= middle
        if (saved := float(saving[inside].sum())) < needed:
            needed, keep = needed - saved, ~inside
        else:
            answer, keep = middle, reach < middle
        reach, saving = reach[keep], saving[keep]
    return answer
