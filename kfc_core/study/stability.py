"""How much of a result is chance: the same question, solved from other random starts."""

from dataclasses import dataclass

import numpy as np

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.constants import MAX_SEED
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings

OTHER_SEEDS = 5


@dataclass(frozen=True, eq=False)
class Stability:
    """How the current clusters compare with those from other seeds, by pairs of people."""

    seeds: list[int]  # those that gave a plan, the current one first
    costs: Floats  # the goal's figure, for each seed
    worst_costs: Floats  # the worst-off group's cost, for each seed
    objectives: Floats  # what each seed made small, which counts that cost as the priority says
    failed: list[int]  # seeds that gave no plan
    pairs: Floats  # the pairs of people in each of the current clusters
    kept: Floats  # other seeds x current clusters: the pairs that still share a cluster
    by_chance: float  # the share of pairs that shuffling people would keep
    same_center: Floats  # for each current cluster, the share of other seeds with its center

    @property
    def together(self) -> float:
        """How often two people who share a cluster now do so under another seed."""
        return float(_ratio(self.kept.sum(), self.pairs.sum() * len(self.kept)))

    @property
    def together_by_seed(self) -> Floats:
        """For each other seed, the share of all current pairs that it keeps together."""
        return _ratio(self.kept.sum(axis=1), self.pairs.sum())

    @property
    def together_by_cluster(self) -> Floats:
        """For each current cluster, the share of its pairs that other seeds keep together."""
        return _ratio(self.kept.sum(axis=0), self.pairs * len(self.kept))


def stability(study: Study, settings: Settings) -> Stability:
    """Solves from the next few seeds, and compares their results with the current one."""
    current = study.analyse(settings).result
    by_seed, failed = _solve_from_other_seeds(study, settings, current.problem)
    others = list(by_seed.values())
    results = [current, *others]
    k = current.problem.k
    kept = [pairs_kept(current.labels, other.labels, current.people, k) for other in others]
    all_pairs = _pairs_among(current.people.sum())
    by_chance = [_ratio(_pairs_among(other.sizes).sum(), all_pairs) for other in others]
    same_center = [np.isin(current.center_indices, other.center_indices) for other in others]
    return Stability(
        seeds=[settings.method.seed, *by_seed],
        costs=np.array([result.plain_objective for result in results]),
        worst_costs=np.array([result.worst_cost for result in results]),
        objectives=np.array([result.objective for result in results]),
        failed=failed,
        pairs=_pairs_among(current.sizes),
        kept=np.reshape(kept, (len(others), k)),
        by_chance=float(np.mean(by_chance)) if others else np.nan,
        same_center=np.mean(same_center, axis=0) if others else np.empty(0),
    )


def _solve_from_other_seeds(
    study: Study, settings: Settings, problem: Problem
) -> tuple[dict[int, Result], list[int]]:
    """The result of each seed that gave one, and the seeds that gave none."""
    results = {}
    failed = []
    for step in range(OTHER_SEEDS):
        progress.report("Solving from other random starts", step / OTHER_SEEDS)
        seed = (settings.method.seed + 1 + step) % (MAX_SEED + 1)
        try:
            results[seed] = study.solve(problem, settings.changed(seed=seed))
        except InputError:
            failed.append(seed)
    return results, failed


def pairs_kept(labels: Ints, other_labels: Ints, people: Floats, k: int) -> Floats:
    """For each cluster of `labels`, its pairs of people who share one of `other_labels` too."""
    in_both = np.bincount(labels * k + other_labels, people, k * k).reshape(k, k)
    return _pairs_among(in_both).sum(axis=1)


def _pairs_among(people: Floats | Ints | float) -> Floats:
    return np.maximum(people * (people - 1) / 2, 0)


def _ratio(part: Floats | float, whole: Floats | float) -> Floats:
    """The part over the whole, or NaN where the whole is 0."""
    return part / np.where(whole > 0, whole, np.nan)
