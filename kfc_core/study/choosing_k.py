"""What each number of clusters costs, with fairness and without."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings

USUAL = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20)  # the numbers of clusters to try, if places allow
CLEAR_BEND = 0.15  # a share of the whole fall in cost
SAMPLE = 20_000  # rows that are searched for different places


@dataclass(frozen=True)
class CostAtK:
    """What one number of clusters gives. Its figures are NaN if it gives no plan."""

    k: int
    fair: float = np.nan  # the goal's figure
    blind: float = np.nan  # the same without fairness
    smallest: float = np.nan  # the people in the smallest cluster
    largest: float = np.nan
    max_violation: float = np.nan
    why_not: str = ""  # the refusal, if sizes, seats or sites to keep rule this k out


def numbers_to_try(study: Study, settings: Settings) -> list[int]:
    """The usual numbers of clusters and some around the current one, as far as places allow."""
    k = settings.request.k
    places = study.dataset(settings).space.sites
    most = min(len(np.unique(places[:SAMPLE], axis=0)), MAX_CLUSTERS)
    wanted = [*USUAL, k - 1, k + 1]
    if k > max(USUAL):
        wanted += [3 * k // 4, 5 * k // 4]
    return sorted({k, *(number for number in wanted if 2 <= number <= most)})


def bend(costs: list[CostAtK]) -> int | None:
    """The k whose cost lies farthest below the line from first to last, if one stands out."""
    solved = [cost for cost in costs if not cost.why_not]
    if len(solved) < 4 or solved[-1].fair >= solved[0].fair:
        return None
    first, last = solved[0], solved[-1]
    line = np.interp([cost.k for cost in solved], [first.k, last.k], [first.fair, last.fair])
    below = line - [cost.fair for cost in solved]
    if below.max() > CLEAR_BEND * (first.fair - last.fair):
        return solved[below.argmax()].k
    return None


def costs_by_k(study: Study, settings: Settings, numbers: list[int]) -> Iterator[CostAtK]:
    """Solves for each number of clusters in turn, so that a chart can grow as they come."""
    for done, k in enumerate(numbers):
        progress.report(f"Solving k = {k}", done / len(numbers))
        try:
            result = study.analyse(settings.changed(k=k)).result
        except InputError as error:
            yield CostAtK(k, why_not=str(error))
            continue
        yield CostAtK(
            k,
            fair=result.plain_objective,
            blind=result.baseline.plain_objective,
            smallest=float(result.sizes.min()),
            largest=float(result.sizes.max()),
            max_violation=result.max_violation,
        )
