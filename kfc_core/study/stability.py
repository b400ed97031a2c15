"""How much of a result is chance: the same question, solved from other random starts."""

from dataclasses import dataclass

import numpy as np

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.constants import MAX_SEED
from kfc_core.model.result import Result
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings

OTHER_SEEDS = 5


@dataclass(frozen=True, eq=False)
class Stability:
    seeds: list[int]  # those that gave a plan, the current one first
    costs: Floats  # the goal's figure, for each seed
    failed: list[int]  # seeds that gave no plan
    pairs: Floats  # of people, in each of the current clusters
    kept: Floats  # other seeds x current clusters: the pairs that still share a cluster
    by_chance: float  # the share of pairs that shuffling people would keep
    same_center: Floats  # for each current cluster, the share of other seeds with its center

    @property
    def together(self) -> float:
        """How often two people who share a cluster now do so under another seed."""
        return float(_ratio(self.kept.sum(), self.pairs.sum() * len(self.kept)))

    @property
    def together_by_seed(self) -> Floats:
        return _ratio(self.kept.sum(axis=1), self.pairs.sum())

    @property
    def together_by_cluster(self) -> Floats:
        return _ratio(self.kept.sum(axis=0), self.pairs * len(self.kept))


def stability(study: Study, settings: Settings) -> Stability:
    now, seed = study.analyse(settings).result, settings.method.seed
    others: dict[int, Result] = {}
    failed = []
    for step in range(OTHER_SEEDS):
        progress.report("Solving from other random starts", step / OTHER_SEEDS)
        other = (seed + 1 + step) % (MAX_SEED + 1)
        try:
            others[other] = study.solve(now.problem, settings.changed(seed=other))
        except InputError:
            failed.append(other)
    k, results = now.problem.k, list(others.values())
    kept = [pairs_kept(now.labels, one.labels, now.people, k) for one in results]
    everyone = _pairs(now.people.sum())
    chance = [_ratio(_pairs(one.sizes).sum(), everyone) for one in results]
    chosen = [np.isin(now.center_indices, one.center_indices) for one in results]
    return Stability(
        [seed, *others],
        np.array([one.objective for one in (now, *results)]),
        failed,
        _pairs(now.sizes),
        np.reshape(kept, (len(results), k)),
        float(np.mean(chance)) if results else np.nan,
        np.mean(chosen, axis=0) if results else np.empty(0),
    )


def pairs_kept(labels: Ints, other: Ints, people: Floats, k: int) -> Floats:
    """For each cluster of `labels`, its pairs of people who also share a cluster of `other`."""
    both = np.bincount(labels * k + other, people, k * k).reshape(k, k)
    return _pairs(both).sum(axis=1)


def _pairs(people: Floats | Ints | float) -> Floats:
    return np.maximum(people * (people - 1) / 2, 0)


def _ratio(part: Floats | float, whole: Floats | float) -> Floats:
    """NaN where there is no pair."""
    return part / np.where(whole > 0, whole, np.nan)
