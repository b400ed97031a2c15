"""A score cut into bands that k teams can share out evenly."""

from itertools import pairwise

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Floats
from kfc_core.preparing.people.bands import band_names, round_cut
from kfc_core.preparing.teams.scores import Score

MOST_BANDS = 6  # of all the scores together
NO_SCORE = "no score"


def banded(score: Score, k: int, score_count: int) -> pd.Categorical:
    """Each person's band, from the lowest. Those with no score are a last band of their own."""
    has_score = ~np.isnan(score.values)
    cuts = _cuts(score.values[has_score], k, max(2, MOST_BANDS // score_count))
    names = _names(score, cuts)
    codes = np.where(has_score, np.searchsorted(cuts, score.values, side="right"), len(names))
    return pd.Categorical.from_codes(codes, [*names, NO_SCORE]).remove_unused_categories()


def _cuts(values: Floats, k: int, most_bands: int) -> list[float]:
    """Cuts that give each band as near a multiple of k people as ties allow."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) <= most_bands:
        places = list(range(1, len(distinct)))
    else:
        from_here_up = np.cumsum(counts[::-1])[::-1]
        rounds = max(len(values) // k, 2)  # a round gives each team one person
        bands = min(most_bands, rounds)
        targets = [k * round(rounds * band / bands) for band in range(1, bands)]
        places = sorted({int(np.abs(from_here_up[1:] - target).argmin()) + 1 for target in targets})
    return [round_cut(distinct[place - 1], distinct[place]) for place in places]


def _names(score: Score, cuts: list[float]) -> list[str]:
    """A band is named by its grades or its few values, or else by its cuts."""
    distinct = np.unique(score.values[~np.isnan(score.values)])
    if not score.levels:
        if len(distinct) > len(cuts) + 1:
            return band_names(cuts)
        return [f"{value:.15g}" for value in distinct]
    names = []
    for start, end in pairwise([0, *np.searchsorted(distinct, cuts), len(distinct)]):
        lowest, highest = score.levels[distinct[start]], score.levels[distinct[end - 1]]
        names.append(lowest if lowest == highest else f"{lowest} to {highest}")
    return names
