"""A reach to start from, for a user who has not said how far is too far."""

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.preparing.dataset import Dataset

SAMPLED_PEOPLE = 1_000
SAMPLED_SITES = 300
MOST_OPENED = 50  # sites
SHARE_REACHED = 0.6  # at much more or less, every choice of sites looks alike
ROUND_NUMBERS = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])  # times any power of ten


def usual_reach(dataset: Dataset, k: int) -> float:
    """A round distance within which k well-placed sites have somewhat over half of the people."""
    trips = _trips_to_greedy_sites(_sampled_trips(dataset), min(k, MOST_OPENED))
    reach = np.quantile(trips, SHARE_REACHED) or trips.max() or 1.0  # 0 would be of no use
    choices = ROUND_NUMBERS * 10 ** np.floor(np.log10(reach))
    return float(f"{choices[np.abs(choices - reach).argmin()]:.2g}")


def _sampled_trips(dataset: Dataset) -> Floats:
    """Sites x people: the distances between a sample of each."""
    space, groups = dataset.space, dataset.groups
    random = np.random.default_rng(0)
    rows = random.choice(len(groups.people), SAMPLED_PEOPLE, p=groups.people / groups.population)
    sites = random.permutation(len(space.sites))[:SAMPLED_SITES]
    return space.between(space.sites[sites], space.people[rows])


def _trips_to_greedy_sites(trips: Floats, count: int) -> Floats:
    """Each person's trip once so many sites are open, each the one that shortened trips most."""
    nearest = np.full(trips.shape[1], trips.max(where=np.isfinite(trips), initial=0))
    for _ in range(count):
        with_each_site = np.minimum(trips, nearest)
        nearest = with_each_site[with_each_site.sum(axis=1).argmin()]
    return nearest
