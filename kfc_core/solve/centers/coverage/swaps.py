"""Local search for covering sites: the best swap of one for another, until none gains."""

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.solve.centers.coverage.reach import Reach

PENALTIES = (3.0, 100.0, 1e6)  # of a broken limit; each is tried if the last left one broken


class CoverSwaps:
    def __init__(self, reach: Reach, fairest: bool) -> None:
        self.reach, self.fairest, self.by_site = reach, fairest, reach.covers.T.tocsr()
        self.seats, self.kept = reach.seats, len(reach.kept)
        sizes = reach.tallies.sum(axis=0)
        self.sizes = np.where(sizes > 0, sizes, 1)
        self.in_use = np.flatnonzero(sizes)

    def descend(self, columns: Ints) -> Ints:
        """The kept sites come first, and stay."""
        columns = columns.copy()
        for penalty in PENALTIES if self.kept < len(columns) else ():
            while self._swap(columns, penalty):
                progress.report()
            if self.reach.allows(columns):
                break
        return columns

    def _swap(self, columns: Ints, penalty: float) -> bool:
        k, held = len(columns), self.by_site[columns]
        times, owner = held.sum(axis=0), (held.T @ np.arange(k)).astype(np.intp)
        alone, shape = np.flatnonzero(times == 1), (len(times), k)
        # New site x old site. Where the old one is also the new, nothing changes.
        seats = self.seats[columns].sum() + self.seats[:, None] - self.seats[columns]
        score = penalty * np.maximum(1 - seats / self.sizes[0], 0)
        worst = np.zeros(score.shape)
        for number in self.in_use:
            tally = self.reach.tallies[:, number] / self.sizes[number]
            bare = tally * (times == 0)
            own = sparse.csr_array((tally[alone], (alone, owner[alone])), shape)
            after = (bare.sum() - self.by_site @ bare)[:, None] + own.sum(axis=0)
            after -= (self.by_site @ own).toarray()
            if number == 0:
                score += after * (1e-3 if self.fairest else 1)
            elif self.fairest and number < len(self.sizes) - 1:
                np.maximum(worst, after, out=worst)
            else:
                limit = self.reach.limits[number] / self.sizes[number]
                score += penalty * np.maximum(after - limit, 0)
        score += worst
        now = score[columns[0], 0]
        score[columns], score[:, : self.kept] = np.inf, np.inf
        new, old = np.unravel_index(score.argmin(), score.shape)
        if gains := bool(score[new, old] < now - 1e-13 * max(penalty, now)):
            columns[old] = new
        return gains


def drawn_sites(reach: Reach, openness: Floats, rng: np.random.Generator | None) -> Ints:
    """The kept sites, then those most open in the LP; with `rng`, drawn by their openness."""
    appeal = (openness + 1e-4) / (1 if rng is None else rng.exponential(size=len(openness)))
    order = np.argsort(-appeal, kind="stable")
    return np.append(reach.kept, order[~np.isin(order, reach.kept)])[: reach.problem.k]
