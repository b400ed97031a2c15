"""Dealing people into teams of one size, with an even mix of groups and close averages.

People are dealt like cards, group by group and score by score. Pairs then swap teams while that
evens the mix, or keeps it and brings the averages closer.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints

POOL = 1_000  # the most people who may swap; in a longer list, dealing does nearly all
STEPS = 3_000  # searches for one person's best swap, after which no new round starts
STEPS_A_PERSON = 80  # the same, for a short list
SHAKES = 2  # random swaps that start each round but the first
NOISE = 1e-12


def deal(members: Ints, weights: Floats, scores: Floats, k: int, seed: int) -> Ints:
    """Each person's team. Sizes differ by one at most.

    `members` is people x attributes, with group numbers that no two attributes share. `weights`
    says how much an even spread of each attribute counts. `scores` is people x scores.
    """
    random = np.random.default_rng(seed)
    count = len(members)
    order = np.lexsort([random.random(count), *scores.T, *members.T[::-1]])
    labels = np.empty(count, dtype=np.intp)
    labels[order] = np.arange(count) % k
    if not 1 < k < count:
        return labels
    standard = (scores - scores.mean(axis=0)) / np.where(np.ptp(scores, axis=0), scores.std(0), 1)
    pool = _pool(members, labels, random)
    counts = np.zeros((k, members.max() + 1))
    np.add.at(counts, (labels[:, None], members), 1)
    sums = np.zeros((k, scores.shape[1]))
    np.add.at(sums, labels, standard)
    teams = _Teams(members[pool], weights, standard[pool], labels[pool], counts, sums)
    labels[pool] = _searched(teams, random).labels
    return labels


def _pool(members: Ints, labels: Ints, random: np.random.Generator) -> Ints:
    """The people who may swap: as far as there is room, some of every kind in every team."""
    shuffled = random.permutation(len(labels))
    kinds = pd.DataFrame(np.column_stack([labels, members])[shuffled])
    place_in_kind = kinds.groupby(list(kinds)).cumcount().to_numpy()
    return shuffled[np.argsort(place_in_kind, kind="stable")[:POOL]]


@dataclass(eq=False)
class _Teams:
    """The people who may swap, and the totals of the whole teams.

    Counts and sums have fixed totals, so they are most even where their squares add up least.
    """

    members: Ints
    weights: Floats
    scores: Floats
    labels: Ints
    counts: Floats  # teams x groups
    sums: Floats  # teams x scores

    def copy(self) -> "_Teams":
        changing = self.labels.copy(), self.counts.copy(), self.sums.copy()
        return _Teams(self.members, self.weights, self.scores, *changing)

    def unevenness(self) -> tuple[float, float]:
        """That of the mix, which counts first, and that of the scores."""
        weight_of_group = np.ones(self.counts.shape[1])
        weight_of_group[self.members] = self.weights
        return float((self.counts**2).sum(axis=0) @ weight_of_group), float((self.sums**2).sum())

    def best_partner(self, person: int) -> int | None:
        """Whom this person does best to swap with, if any swap makes the teams more even."""
        team, own = self.labels[person], self.members[person]
        lead = self.counts[team] - self.counts  # of this team over each other
        others = self.labels[:, None]
        by_attribute = lead[others, self.members] - lead[others, own] + 2
        mix = ((self.members != own) * by_attribute) @ self.weights
        gain = self.scores - self.scores[person]
        spread = (gain * (self.sums[team] - self.sums[self.labels] + gain)).sum(axis=1)
        mix[self.labels == team] = np.inf
        partner = int(np.where(mix == mix.min(), spread, np.inf).argmin())
        return partner if (mix[partner], spread[partner]) < (0, -NOISE) else None

    def swap(self, first: int, second: int) -> None:
        old, new = self.labels[first], self.labels[second]
        for person, source, target in ((first, old, new), (second, new, old)):
            self.counts[source, self.members[person]] -= 1
            self.counts[target, self.members[person]] += 1
            self.sums[source] -= self.scores[person]
            self.sums[target] += self.scores[person]
            self.labels[person] = target


def _searched(teams: _Teams, random: np.random.Generator) -> _Teams:
    """The best teams of some rounds, each of which shakes the best so far and mends it."""
    count = len(teams.labels)
    best = teams
    steps = _swap_while_it_helps(best)
    while steps < min(STEPS, STEPS_A_PERSON * count):
        trial = best.copy()
        for first, second in random.integers(count, size=(SHAKES, 2)):
            trial.swap(first, second)
        steps += _swap_while_it_helps(trial)
        if trial.unevenness() <= best.unevenness():
            best = trial
    return best


def _swap_while_it_helps(teams: _Teams) -> int:
    """Swaps until nobody has a good swap left, and returns the number of steps that took."""
    count = len(teams.labels)
    steps = since_a_swap = 0
    while since_a_swap < count and steps < 2 * STEPS:
        person = steps % count
        if person == 0:
            progress.report("Making teams")
        steps += 1
        since_a_swap += 1
        if (partner := teams.best_partner(person)) is not None:
            teams.swap(person, partner)
            since_a_swap = 0
    return steps
