"""What each number of clusters costs, with fairness and without."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings

USUAL = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20)
CLEAR_BEND = 0.15  # of the whole fall in cost
SAMPLE = 20_000  # rows that are searched for different places


@dataclass(frozen=True)
class CostAtK:
    k: int
    fair: float = np.nan  # the goal's figure
    blind: float = np.nan
    smallest: float = np.nan  # people in a cluster
    largest: float = np.nan
    max_violation: float = np.nan
    why_not: str = ""  # if sizes, seats or sites to keep rule this k out


def numbers_to_try(study: Study, settings: Settings) -> list[int]:
    """The usual ones, and some around the current one."""
    k, sites = settings.request.k, study.dataset(settings).space.sites
    most = min(len(np.unique(sites[:SAMPLE], axis=0)), MAX_CLUSTERS)
    around = (k - 1, k + 1, *((3 * k // 4, 5 * k // 4) if k > USUAL[-1] else ()))
    return sorted({k, *(one for one in (*USUAL, *around) if 2 <= one <= most)})


def bend(costs: list[CostAtK]) -> int | None:
    """The k whose cost lies farthest below the line from first to last, if one stands out."""
    ks, fair = np.array([(c.k, c.fair) for c in costs if not c.why_not]).reshape(-1, 2).T
    if len(ks) < 4 or fair[-1] >= fair[0]:
        return None
    below = np.interp(ks, ks[[0, -1]], fair[[0, -1]]) - fair
    return int(ks[below.argmax()]) if below.max() > CLEAR_BEND * (fair[0] - fair[-1]) else None


def costs_by_k(study: Study, settings: Settings, numbers: list[int]) -> Iterator[CostAtK]:
    for done, k in enumerate(numbers):
        progress.report(f"Solving k = {k}", done / len(numbers))
        try:
            result = study.analyse(settings.changed(k=k)).result
        except InputError as error:
            yield CostAtK(k, why_not=str(error))
            continue
        sizes = float(result.sizes.min()), float(result.sizes.max())
        yield CostAtK(k, result.objective, result.baseline.objective, *sizes, result.max_violation)
