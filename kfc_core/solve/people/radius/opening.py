"""How far a center must reach before it can hold any fair cluster at all."""

from functools import reduce

import numpy as np

from kfc_core.model.arrays import Floats, Ints, chunks
from kfc_core.model.blocks import in_blocks
from kfc_core.model.constants import PEOPLE_TOLERANCE
from kfc_core.model.layout import Layout
from kfc_core.model.problem import ANY_DISTANCE, Problem

SAMPLE = 100_000


def opening_radii(problem: Problem, distances: Floats, signature: Ints | None = None) -> Floats:
    """For each row of `distances`, a radius under which a fair cluster there must be empty.

    It must reach every group with a minimum share and, for each attribute, enough groups that
    their largest shares add up to 1. `signature` is for columns that are only some of the people.
    """
    signature = problem.groups.signature if signature is None else signature
    return _opening(problem, _to_groups(problem, distances, signature))


def _to_groups(
    problem: Problem, distances: Floats, signature: Ints, within: Floats | None = None
) -> Floats:
    """Centers x groups: the nearest member. It may be left infinite if that is not `within`."""
    groups = problem.groups
    to_signature = np.full((len(distances), groups.signature_count), np.inf)
    for center, row in enumerate(distances):
        some = slice(None) if within is None else np.flatnonzero(row <= within[center])
        np.minimum.at(to_signature[center], signature[some], row[some])
    return np.column_stack(
        [to_signature[:, has].min(axis=1, initial=np.inf) for has in groups.membership.T > 0]
    )


def _opening(problem: Problem, to_group: Floats) -> Floats:
    groups, bounds = problem.groups, problem.bounds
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


def opening_at_most(problem: Problem, layout: Layout) -> Floats:
    """`opening_radii` of these centers. On a long table it is from a sample, so it may be more."""
    rows = slice(0, problem.n, 1 + problem.n // SAMPLE)
    return opening_radii(problem, layout.block(rows), problem.groups.signature[rows])


def radius_to_cover(distances: Floats, opening: Floats) -> float:
    """The smallest radius at which everyone reaches a center that can open."""
    parts = chunks(distances.shape[1], len(distances))
    return max(
        float(np.maximum(distances[:, p], opening[:, None]).min(axis=0).max()) for p in parts
    )


def radius_to_open(problem: Problem, layout: Layout, floor: float) -> float:
    """`radius_to_cover` in blocks, and at least `floor`, which must cover everyone already."""
    if floor >= ANY_DISTANCE and layout.space.is_metric:
        return floor
    opening = opening_at_most(problem, layout)
    late = np.flatnonzero(opening > floor)
    if len(late) and problem.n >= SAMPLE:

        def nearest_of_each(rows: slice) -> Floats:
            signature = problem.groups.signature[rows]
            return _to_groups(problem, layout.block(rows, late), signature, opening[late])

        to_group = reduce(np.minimum, in_blocks(nearest_of_each, problem.n, len(late)))
        opening[late] = _opening(problem, to_group)
    if opening.max() <= floor:
        return floor
    waiting = np.flatnonzero((opening > floor)[layout.nearest])

    def needed(part: slice) -> float:
        return radius_to_cover(layout.block(waiting[part]), opening)

    return max([floor, *in_blocks(needed, len(waiting), problem.k)])
