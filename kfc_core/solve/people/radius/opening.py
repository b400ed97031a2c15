"""A center's *opening radius*: how large its circle must be to hold any fair cluster at all."""

from functools import reduce

import numpy as np

from kfc_core.model.arrays import Floats, Ints, chunks
from kfc_core.model.blocks import in_blocks
from kfc_core.model.constants import PEOPLE_TOLERANCE
from kfc_core.model.instance import ANY_DISTANCE
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem

SAMPLE = 100_000  # rows; a longer table's opening radii are first estimated from a sample


def opening_radii(problem: Problem, distances: Floats, signature: Ints | None = None) -> Floats:
    """For each row of `distances`, a radius under which a fair cluster there must be empty.

    The circle must hold every group with a minimum share and, for each attribute, enough
    groups that their largest shares add up to 1. Give `signature` if the columns are only some of
    the people.
    """
    signature = problem.groups.signature if signature is None else signature
    return _opening_from(problem, _to_groups(problem, distances, signature))


def _to_groups(
    problem: Problem, distances: Floats, signature: Ints, horizons: Floats | None = None
) -> Floats:
    """Centers x groups: the distance to the group's nearest member.

    It may be left infinite if it is beyond the center's entry in `horizons`.
    """
    groups = problem.groups
    to_signature = np.full((len(distances), groups.signature_count), np.inf)
    for center, row in enumerate(distances):
        people = slice(None) if horizons is None else np.flatnonzero(row <= horizons[center])
        np.minimum.at(to_signature[center], signature[people], row[people])
    return np.column_stack(
        [to_signature[:, has].min(axis=1, initial=np.inf) for has in groups.membership.T > 0]
    )


def _opening_from(problem: Problem, to_group: Floats) -> Floats:
    """The opening radii, given each center's distance to each group."""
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
            fits &= least[:, members].sum(axis=1) <= sizes
            fits &= sizes <= most[:, members].sum(axis=1)
        if fits.any():
            return int(sizes[fits.argmax()])
    return problem.n


def opening_at_most(problem: Problem, layout: Layout) -> Floats:
    """These centers' opening radii. A long table is sampled, which can only make them larger."""
    rows = slice(0, problem.n, 1 + problem.n // SAMPLE)
    return opening_radii(problem, layout.block(rows), problem.groups.signature[rows])


def radius_to_cover(distances: Floats, opening: Floats) -> float:
    """The smallest radius at which everyone reaches a center that can open."""
    return max(
        float(np.maximum(distances[:, part], opening[:, None]).min(axis=0).max())
        for part in chunks(distances.shape[1], len(distances))
    )


def radius_to_open(problem: Problem, layout: Layout, floor: float) -> float:
    """The smallest radius, from `floor` up, at which everyone has a center that can open.

    This is `radius_to_cover` without the whole matrix of distances. Everyone must have some center
    within `floor` already.
    """
    if floor >= ANY_DISTANCE and layout.space.is_metric:
        return floor
    opening = opening_at_most(problem, layout)
    late = np.flatnonzero(opening > floor)
    if len(late) and problem.n >= SAMPLE:  # the sample may have missed nearer members

        def nearest_of_each(rows: slice) -> Floats:
            signature = problem.groups.signature[rows]
            return _to_groups(problem, layout.block(rows, late), signature, opening[late])

        to_group = reduce(np.minimum, in_blocks(nearest_of_each, problem.n, len(late)))
        opening[late] = _opening_from(problem, to_group)
    if opening.max() <= floor:
        return floor
    # Only people whose nearest center opens late can need more.
    waiting = np.flatnonzero((opening > floor)[layout.nearest])

    def needed(part: slice) -> float:
        return radius_to_cover(layout.block(waiting[part]), opening)

    return max([floor, *in_blocks(needed, len(waiting), problem.k)])
