"""Moving each center to the middle of the people assigned to it, as the goal measures it."""

import numpy as np

from kfc_core.model.arrays import Floats, Ints, chunks
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.today import zone_means
from kfc_core.solve.centers.greedy import recenter
from kfc_core.solve.people.assignment.flow import Flow, sum_by_class

ALL_TRIED = 300_000  # candidates x members, up to which every candidate is tried
SHORTLIST = 16  # else so many, nearest to the cluster's geometric median
MEDIAN_STEPS = 6
HALVINGS = 8


def move_centers(problem: Problem, layout: Layout, flow: Flow, stride: float = 1.0) -> Layout:
    """Means go `stride` times the way; other centers go all of it."""
    if layout.free:
        return _toward_means(problem, layout, flow, stride)
    kept = len(problem.limits.keep)
    if problem.goal.minimax:
        return Layout(layout.space, recenter(layout, flow.main_center, kept))
    centers, parts = layout.centers.copy(), flow.parts
    for cluster in range(kept, problem.k):
        weights = parts[flow.owner, cluster] * problem.groups.people
        if len(members := np.flatnonzero(weights > 1e-9)):
            centers[cluster] = _best_candidate(problem, centers, cluster, members, weights[members])
    return Layout(layout.space, centers)


def centers_amid(problem: Problem, labels: Ints) -> Layout:
    """For clusters that have no centers: their means, or under other goals their best rows."""
    space, people, clusters = problem.space, problem.groups.people, np.arange(problem.k)
    if problem.today:  # measured as today's zones are, so that their trips can be compared
        return Layout.at(space, zone_means(space.points, labels, people, problem.k))
    means = Layout.at(space, space.coordinates(zone_means(space.people, labels, people, problem.k)))
    if problem.centers_are_means:
        return means
    members = Flow(labels, np.zeros(problem.k, np.intp), np.eye(problem.k))
    rows = np.where(labels == clusters[:, None], means.distances, np.inf).argmin(axis=1)
    return move_centers(problem.with_limits(max_distance=None), Layout(space, rows), members)


def _toward_means(problem: Problem, layout: Layout, flow: Flow, stride: float) -> Layout:
    space, people, parts = problem.space, problem.groups.people, flow.parts
    weighted = space.people.T * people if problem.groups.are_areas else space.people.T
    sums = parts.T @ sum_by_class(flow.owner, weighted, len(parts))
    sizes = parts.T @ np.bincount(flow.owner, people, len(parts))
    here = layout.space.sites[layout.centers]
    steps = (
        np.where(sizes[:, None] > 1e-9, sums / np.maximum(sizes, 1e-9)[:, None] - here, 0) * stride
    )
    for _ in range(HALVINGS):  # a step must not leave a member beyond the longest distance
        moved = Layout.at(space, space.coordinates(here + steps))
        if problem.limits.max_distance is None:
            return moved
        too_far = np.any(
            (moved.distances > problem.longest_trip) & (parts[flow.owner].T > 1e-9), axis=1
        )
        if not too_far.any():
            return moved
        steps[too_far] /= 2
    return Layout.at(space, np.where(too_far[:, None], layout.positions, moved.positions))


def _best_candidate(
    problem: Problem, centers: Ints, cluster: int, members: Ints, weights: Floats
) -> int:
    space, seats = problem.space, problem.limits.seats
    there = space.people.take(members, axis=0)
    usable = (
        np.ones(len(space.sites), dtype=bool) if seats is None else seats >= weights.sum() - 1e-6
    )
    usable[centers] = False
    pool = np.flatnonzero(usable)
    if space.is_metric and len(pool) > SHORTLIST and len(pool) * len(members) > ALL_TRIED:
        middle = _middle(there, weights, problem.goal.power)
        apart = np.where(usable, space.between(middle, space.sites)[0], np.inf)
        pool = np.sort(np.argpartition(apart, SHORTLIST)[:SHORTLIST])
    pool, totals = np.append(centers[cluster], pool), []
    for part in chunks(len(pool), len(members)):
        distances = space.between(space.sites[pool[part]], there)
        possible = distances.max(axis=1) <= problem.longest_trip
        costs = problem.goal.costs(np.where(possible[:, None], distances, 0))
        totals.append(np.where(possible, costs @ weights, np.inf))
    return int(pool[np.concatenate(totals).argmin()])


def _middle(points: Floats, weights: Floats, power: int) -> Floats:
    """The mean; for plain distances, Weiszfeld's steps from it toward the geometric median."""
    middle = weights @ points / weights.sum()
    for _ in range(MEDIAN_STEPS if power == 1 else 0):
        gaps = points - middle
        apart = np.sqrt(np.einsum("ij,ij->i", gaps, gaps))
        pulls = weights / (apart + (apart.mean() or 1) * 1e-3)
        middle = pulls @ points / pulls.sum()
    return middle
