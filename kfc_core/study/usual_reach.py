"""A reach to start from, for a user who has not said how far is too far."""

import numpy as np

from kfc_core.preparing.dataset import Dataset

PEOPLE, SITES = 1_000, 300  # that are sampled
MOST_OPENED = 50
SHARE_REACHED = 0.6  # at much more or less, every choice of sites looks alike
ROUND = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


def usual_reach(dataset: Dataset, k: int) -> float:
    """A round distance within which k well-placed sites have somewhat over half of the people."""
    space, groups, rng = dataset.space, dataset.groups, np.random.default_rng(0)
    rows = rng.choice(len(groups.people), PEOPLE, p=groups.people / groups.population)
    sites = rng.permutation(len(space.sites))[:SITES]
    trips = space.between(space.sites[sites], space.people[rows])
    nearest = np.full(PEOPLE, trips.max(where=np.isfinite(trips), initial=0))
    for _ in range(min(k, MOST_OPENED)):
        with_each = np.minimum(trips, nearest)
        nearest = with_each[with_each.sum(axis=1).argmin()]
    reach = np.quantile(nearest, SHARE_REACHED) or nearest.max() or 1.0
    steps = ROUND * 10 ** np.floor(np.log10(reach))
    return float(f"{steps[np.abs(steps - reach).argmin()]:.2g}")
