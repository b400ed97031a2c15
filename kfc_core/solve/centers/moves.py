"""Moving each center to the middle of the people assigned to it, as the goal measures it."""

import numpy as np

from kfc_core.model.arrays import Floats, Ints, chunks
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.today import zone_means
from kfc_core.solve.centers.fair_lloyd import balancing_weights
from kfc_core.solve.centers.greedy import recenter
from kfc_core.solve.people.assignment.flow import Flow, sum_by_class

ALL_TRIED = 300_000  # candidates x members, up to which every candidate is tried
SHORTLIST = 16  # else so many, nearest to the cluster's geometric median
MEDIAN_STEPS = 6  # toward that median
HALVINGS = 8  # of a mean's step, at most, to keep it within the longest distance


def move_centers(
    problem: Problem,
    layout: Layout,
    flow: Flow,
    stride: float = 1.0,
    group_weights: Floats | None = None,
) -> Layout:
    """Move each center to the middle of the people whom this flow gives it.

    A mean goes `stride` times the way there. Other centers jump to the best candidate. Under a
    priority, people count by these `group_weights`; without them, means find their own.
    """
    if problem.sharing and layout.free and group_weights is None:
        group_weights = balancing_weights(problem, layout, flow)
    pulls = problem.groups.people
    if problem.sharing and group_weights is not None:
        row_weights = problem.sharing.with_ties().row_weights(group_weights)
        pulls = pulls * row_weights[problem.groups.signature]
    if layout.free:
        return _toward_means(problem, layout, flow, stride, pulls)
    kept = len(problem.limits.keep)
    if problem.goal.minimax:
        return Layout(layout.space, recenter(layout, flow.main_center, kept))
    centers = layout.centers.copy()
    parts = flow.parts
    for cluster in range(kept, problem.k):
        part = parts[flow.owner, cluster]
        people = part * problem.groups.people
        members = np.flatnonzero(people > 1e-9)
        if len(members):
            weights = part[members] * pulls[members]
            size = people[members].sum()
            centers[cluster] = _best_candidate(problem, centers, cluster, members, weights, size)
    return Layout(layout.space, centers)


def centers_amid(problem: Problem, labels: Ints) -> Layout:
    """Centers for clusters that have none: their means, or under other goals their best rows."""
    space = problem.space
    people = problem.groups.people
    if problem.today:  # measured as today's zones are, so that their trips can be compared
        return Layout.at(space, zone_means(space.points, labels, people, problem.k))
    means = Layout.at(space, space.coordinates(zone_means(space.people, labels, people, problem.k)))
    if problem.centers_are_means:
        return means
    members = Flow.of_labels(labels, problem.k)
    is_member = labels == np.arange(problem.k)[:, None]
    rows = np.where(is_member, means.distances, np.inf).argmin(axis=1)
    return move_centers(problem.with_limits(max_distance=None), Layout(space, rows), members)


def _toward_means(
    problem: Problem, layout: Layout, flow: Flow, stride: float, pulls: Floats
) -> Layout:
    """Move each center `stride` times the way to its cluster's mean. An empty cluster's stays.

    `pulls` says how much each row counts.
    """
    space = problem.space
    parts = flow.parts
    are_uneven = problem.groups.are_areas or problem.sharing
    weighted = space.people.T * pulls if are_uneven else space.people.T
    sums = parts.T @ sum_by_class(flow.owner, weighted, len(parts))
    sizes = parts.T @ np.bincount(flow.owner, pulls, len(parts))
    here = layout.space.sites[layout.centers]
    means = sums / np.maximum(sizes, 1e-9)[:, None]
    steps = np.where(sizes[:, None] > 1e-9, means - here, 0) * stride
    for _ in range(HALVINGS):  # a step must not leave a member beyond the longest distance
        moved = Layout.at(space, space.coordinates(here + steps))
        if problem.limits.max_distance is None:
            return moved
        is_member = parts[flow.owner].T > 1e-9
        too_far = np.any((moved.distances > problem.longest_trip) & is_member, axis=1)
        if not too_far.any():
            return moved
        steps[too_far] /= 2
    return Layout.at(space, np.where(too_far[:, None], layout.positions, moved.positions))


def _best_candidate(
    problem: Problem, centers: Ints, cluster: int, members: Ints, weights: Floats, size: float
) -> int:
    """The candidate with the least total cost for these members, who count by their `weights`.

    It must have `size` seats.
    """
    space = problem.space
    seats = problem.limits.seats
    there = space.people.take(members, axis=0)
    usable = np.ones(len(space.sites), dtype=bool) if seats is None else seats >= size - 1e-6
    usable[centers] = False
    pool = np.flatnonzero(usable)
    if space.is_metric and len(pool) > SHORTLIST and len(pool) * len(members) > ALL_TRIED:
        middle = _middle(there, weights, problem.goal.power)
        to_middle = np.where(usable, space.between(middle, space.sites)[0], np.inf)
        pool = np.sort(np.argpartition(to_middle, SHORTLIST)[:SHORTLIST])
    pool = np.append(centers[cluster], pool)  # the present center comes first, and so wins a tie
    totals = []
    for part in chunks(len(pool), len(members)):
        distances = space.between(space.sites[pool[part]], there)
        possible = distances.max(axis=1) <= problem.longest_trip
        costs = problem.goal.costs(np.where(possible[:, None], distances, 0))
        totals.append(np.where(possible, costs @ weights, np.inf))
    return int(pool[np.concatenate(totals).argmin()])


def _middle(points: Floats, weights: Floats, power: int) -> Floats:
    """The mean; for plain distances, Weiszfeld's steps from it toward the geometric median."""
    middle = weights @ points / weights.sum()
    if power != 1:
        return middle
    for _ in range(MEDIAN_STEPS):
        gaps = points - middle
        distances = np.sqrt(np.einsum("ij,ij->i", gaps, gaps))
        pulls = weights / (distances + (distances.mean() or 1) * 1e-3)
        middle = pulls @ points / pulls.sum()
    return middle
