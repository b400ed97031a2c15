"""How far a center must reach before it can hold any fair cluster at all."""

import numpy as np

from kfc_core.model.arrays import Floats, Ints, chunks
from kfc_core.model.bounds import PEOPLE_TOLERANCE
from kfc_core.model.problem import Problem


def opening_radii(problem: Problem, distances: Floats, signature: Ints | None = None) -> Floats:
    """For each row of `distances`, a radius under which a fair cluster there must be empty.

    It must reach every group with a minimum share and, for each attribute, enough groups that
    their largest shares add up to 1. `signature` is for columns that are only some of the people.
    """
    groups, bounds = problem.groups, problem.bounds
    signature = groups.signature if signature is None else signature
    to_signature = np.full((len(distances), groups.signature_count), np.inf)
    for nearest, row in zip(to_signature, distances, strict=True):
        np.minimum.at(nearest, signature, row)
    to_group = np.column_stack(
        [to_signature[:, has].min(axis=1, initial=np.inf) for has in groups.membership.T > 0]
    )
    radii = to_group[:, bounds.beta > 0].max(axis=1, initial=0)
    for members in groups.by_attribute:
        order = np.argsort(to_group[:, members], axis=1)
        enough = (np.cumsum(bounds.alpha[members][order], axis=1) >= 1 - 1e-9).argmax(axis=1)
        rows = np.arange(len(order))
        radii = np.maximum(radii, to_group[rows, members[order[rows, enough]]])
    return radii


def smallest_fair_size(problem: Problem) -> int:
    """The fewest whole people that could meet the bounds. A rare group can make this large."""
    bounds = problem.bounds
    for part in chunks(problem.n, len(bounds.alpha)):
        sizes = np.arange(part.start, min(part.stop, problem.n)) + 1
        least = np.ceil(np.outer(sizes, bounds.beta) - PEOPLE_TOLERANCE)
        most = np.floor(np.outer(sizes, bounds.alpha) + PEOPLE_TOLERANCE)
        fits = (least <= most).all(axis=1)
        for members in problem.groups.by_attribute:
            fits &= (least[:, members].sum(axis=1) <= sizes) & (
                sizes <= most[:, members].sum(axis=1)
            )
        if fits.any():
            return int(sizes[fits.argmax()])
    return problem.n


def radius_to_cover(distances: Floats, opening: Floats) -> float:
    """The smallest radius at which everyone reaches a center that can open."""
    parts = chunks(distances.shape[1], len(distances))
    return max(
        float(np.maximum(distances[:, p], opening[:, None]).min(axis=0).max()) for p in parts
    )
