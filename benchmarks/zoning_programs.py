"""Yardsticks for districts: plain integer programs that share no code with the package."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import dijkstra

from kfc_core.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Solved:
    total: float  # infinite if no plan was found
    bound: float


def best_plan(
    costs: Floats,
    counts: Floats,
    delta: float,
    seats: Floats | None = None,
    nearer: list[list[Ints | None]] | None = None,
    seconds: float = 60,
) -> Solved:
    """A yes-or-no variable for each area and site. `costs` is areas x sites, inf if forbidden."""
    (areas, sites), people = costs.shape, counts.sum(axis=1)
    shares = counts.sum(axis=0) / people.sum()
    over, under = (
        counts - np.outer(people, shares / (1 - delta)),
        np.outer(people, shares * (1 - delta)) - counts,
    )
    each_site = sparse.eye_array(sites)
    rules = [
        LinearConstraint(sparse.kron(sparse.eye_array(areas), np.ones((1, sites))), 1, 1),
        LinearConstraint(sparse.kron(np.hstack([over, under]).T, each_site), ub=0),
    ]
    if seats is not None:
        rules.append(LinearConstraint(sparse.kron(people[None], each_site), ub=seats))
    if nearer is not None:
        joined = sparse.lil_array((costs.size, costs.size))
        for area, site in np.ndindex(areas, sites):
            if (others := nearer[site][area]) is not None:
                joined[area * sites + site, others * sites + site] = -1
                joined[area * sites + site, area * sites + site] = 1
        rules.append(LinearConstraint(joined.tocsr(), ub=0))
    allowed = np.isfinite(costs).ravel()
    found = milp(
        np.where(allowed, costs.ravel(), 0),
        integrality=np.ones(costs.size),
        bounds=Bounds(0, allowed),
        constraints=rules,
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if found.x is None:
        return Solved(np.inf, np.inf if found.status == 2 else 0)
    return Solved(found.fun, found.mip_dual_bound)


def nearer_neighbours(pairs: Ints, trips: Floats) -> list[list[Ints | None]]:
    """After Mehrotra, Johnson and Nemhauser: an area may join a site only with a nearer neighbour.

    For each site and area, those neighbours; None for the site's own area. Of equal trips, the one
    fewer borders away is nearer.
    """
    areas = len(trips)
    ends = np.concatenate([pairs, pairs[:, ::-1]]).T
    beside = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (areas, areas))
    lists = np.split(beside.indices, beside.indptr[1:-1])
    found: list[list[Ints | None]] = []
    for column in trips.T:
        home = int(column.argmin())
        far = column + 1e-9 * dijkstra(beside, indices=home)
        found.append([None if a == home else o[far[o] < far[a]] for a, o in enumerate(lists)])
    return found
