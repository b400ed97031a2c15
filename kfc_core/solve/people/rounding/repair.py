"""Local search that moves single people, within a radius, to remove what rounding left."""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.blocks import in_blocks
from kfc_core.model.constants import PEOPLE_TOLERANCE
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.people.assignment.trips import Trips
from kfc_core.solve.people.rounding.spending import spending_of

WORK_PER_STEP = 500_000  # larger tables of moves get proportionally fewer steps
WHOLE_MISS = 20  # more penalty for missing a share by a whole person, so that is mended first
CACHED_MOVES = 2**17  # are compared at a time, as a larger table would leave the cache
POLISH_STEPS = 200  # detours that are taken back at the end, at most
POOL = 50_000  # in a large table, about this many people are considered for a move
FEW = 200  # people; a center with fewer in that sample gets up to so many more of each signature


def repair(
    problem: Problem,
    layout: Layout,
    labels: Ints,
    radius: float,
    patience: int,
    budget: float = np.inf,
) -> Ints:
    """Labels whose largest violation is no larger, with nobody beyond `radius`.

    Stops at zero, or after `patience` steps without a new best. Once every violation is under
    one person, the total cost stays within `budget`. When no move helps, the broken rules gain
    weight until one does, which leads the search out of local minima. A size may be broken on the
    way, which lets people swap places, but never in the answer.

    Under a priority the total is the shared one. Rounding can upset that, so it is always polished.
    """
    if problem.max_violation(labels) == 0 and not problem.sharing:
        return labels
    state = _Repair(problem, layout, labels, radius)
    patience = max(10, patience * WORK_PER_STEP // max(WORK_PER_STEP, state.extra.size))
    if problem.sharing:  # a move that leaves the worst-off group as it is should stay possible
        budget = max(budget, state.total)
    # No move is free, so fewer people are moved.
    toll = radius / 20 if problem.goal.minimax else state.total / problem.n / 10
    _descend(state, patience, budget, toll or 1.0)
    _polish(state)
    labels = labels.copy()
    labels[state.pool] = state.labels
    return labels


def _descend(state: "_Repair", patience: int, budget: float, toll: float) -> None:
    """Make the moves that mend most for their cost, and end at the best labels seen."""
    best = state.score()
    since_best: list[tuple[int, int]] = []  # the moves to undo
    idle = 0
    while best.largest > 0 and idle < patience:
        progress.report()
        is_budgeted = best.largest < 1
        room = budget - state.total if is_budgeted else np.inf
        added = state.spending.added_by(state.extra)
        moves, gains = state.mending_moves(added, room)
        if len(moves):
            cost = np.maximum(added.flat[moves], state.extra.flat[moves]).clip(0)
            since_best.append(state.take(moves[(gains / (cost + toll)).argmax()]))
        else:
            state.stress_broken_rules()
        idle += 1
        score = state.score()
        if score < best and (state.total <= budget or not is_budgeted):
            best = score
            since_best = []
            idle = 0
    for person, center in reversed(since_best):
        state.move(person, center)


def _movable(problem: Problem, layout: Layout, labels: Ints, radius: float) -> Ints:
    """The people who may be moved: everyone, or on a long table an even sample.

    The sample has few people at a small cluster, or within the radius of a remote center. So some
    of those are added, of each signature.
    """
    n, signature = problem.n, problem.groups.signature
    picked = np.zeros(n, dtype=bool)
    sample = slice(0, n, max(1, n // POOL))
    picked[sample] = True
    if sample.step == 1:
        return np.arange(n)
    remote = np.flatnonzero((layout.block(sample) <= radius).sum(axis=1) < FEW)
    small = np.bincount(labels[sample], minlength=problem.k) < FEW

    def near_remote(rows: slice) -> tuple[Ints, Ints]:
        centers, people = np.nonzero(layout.block(rows, remote) <= radius)
        return people + rows.start, centers

    members = np.flatnonzero(small[labels])
    # Adding k keeps a cluster's members apart from those who are only near its center.
    found: list[tuple[Ints, Ints]] = [(members, labels[members] + problem.k)]
    if len(remote):
        found += in_blocks(near_remote, n, len(remote))
    people, centers = map(np.concatenate, zip(*found, strict=True))
    cells = pd.Series(centers * problem.groups.signature_count + signature[people])
    picked[people[cells.groupby(cells).cumcount().to_numpy() < FEW]] = True
    return np.flatnonzero(picked)


def _polish(state: "_Repair") -> None:
    """Take back detours: moves that lower the total and leave both clusters within bounds."""
    for _ in range(POLISH_STEPS):
        clean = (state.leave[:, :, None] == 0) & (state.join[:, None, :] == 0)
        saving = np.where(clean, state.spending.added_by(state.extra), 0)
        if saving.min() >= 0:
            return
        state.take(int(saving.argmin()))


class _Score(NamedTuple):
    """The violations of some labels, in people. A lower score is better."""

    largest: float
    summed: float


class _Repair:
    """The labels being repaired, with what each move would cost and mend.

    Moves are indexed (signature, from, to), and each stands for its cheapest person. People are
    numbered by their position in `pool`.
    """

    def __init__(self, problem: Problem, layout: Layout, labels: Ints, radius: float) -> None:
        self.k = k = problem.k
        signatures = problem.groups.signature_count
        trips = Trips(problem, layout)
        self.totals = problem.groups.totals(labels, k).astype(float)  # centers x signatures
        self.spending = spending_of(problem, trips.cost_at(labels))

        rules = problem.rules_at(layout.centers)
        self.weights = rules.weights
        self.limits = rules.limits
        self.first_size_rule = len(problem.share_rows.group)
        self._is_share = np.arange(self.weights.shape[1]) < self.first_size_rule

        self.pool = pool = _movable(problem, layout, labels, radius)
        distances, costs = trips.block(pool)
        self.costs = np.where(distances <= radius, costs, np.inf)
        self.labels = labels[pool]
        self.signature = problem.groups.signature[pool]
        self.cell = (self.signature * k + self.labels).astype(np.int32)  # (signature, from)

        # For each move, what it adds to that person's cost.
        current = costs[self.labels, np.arange(len(pool))]
        extra = np.full((k, signatures * k), np.inf)
        for target, row in zip(extra, self.costs, strict=True):
            np.minimum.at(target, self.cell, row - current)
        self.extra = np.ascontiguousarray(extra.T).reshape(signatures, k, k)
        self.extra[:, np.arange(k), np.arange(k)] = np.inf

        # Centers x rules: each rule's weight in the penalty, and the people by which it is missed.
        self.stress = np.ones((k, self.weights.shape[1]))
        self.excess = np.zeros_like(self.stress)
        # Each center's penalty: now, and if one person of a signature joins or leaves.
        self.now = np.zeros(k)
        self.join = np.zeros((signatures, k))
        self.leave = np.zeros((signatures, k))
        for center in range(k):
            self._rescore(center)

    @property
    def total(self) -> float:
        return self.spending.total

    def score(self) -> _Score:
        """The violations of the share bounds; infinite while a limit on size is broken."""
        if (self.excess[:, self.first_size_rule :] > PEOPLE_TOLERANCE).any():
            return _Score(np.inf, np.inf)
        broken = self.excess[self.excess > PEOPLE_TOLERANCE]
        return _Score(round(broken.max(initial=0), 9), round(broken.sum(), 9))

    def mending_moves(self, added: Floats, room: float) -> tuple[Ints, Floats]:
        """The possible moves that lower the penalties and add at most `room`; and by how much."""
        leave, join = self.leave - self.now, self.join - self.now
        moves, gains = [], []
        step = max(1, CACHED_MOVES // self.k**2)
        for first in range(0, len(leave), step):
            part = slice(first, first + step)  # of the signatures
            change = leave[part, :, None] + join[part, None, :]
            found = np.flatnonzero(
                (change < -1e-9) & (added[part] <= min(room, sys.float_info.max))
            )
            moves.append(found + first * self.k**2)
            gains.append(-change.flat[found])
        return np.concatenate(moves), np.concatenate(gains)

    def stress_broken_rules(self) -> None:
        broken = self.excess > PEOPLE_TOLERANCE
        self.stress[broken] = self.stress[broken] * 1.1 + 1
        for center in np.flatnonzero(broken.any(axis=1)).tolist():
            self._rescore(center)

    def take(self, move: int) -> tuple[int, int]:
        """Make a move, and return the person with the center that they left."""
        cell, target = divmod(int(move), self.k)
        source = cell % self.k
        people = np.flatnonzero(self.cell == cell)
        person = int(people[self._detours(people, source)[target].argmin()])
        self.move(person, target)
        return person, source

    def move(self, person: int, target: int) -> None:
        k = self.k
        source = self.labels[person]
        signature = self.signature[person]
        self.spending.add(signature, self.costs[target, person] - self.costs[source, person])
        self.labels[person] = target
        self.cell[person] = signature * k + target
        for center, step in ((source, -1), (target, 1)):
            self.totals[center, signature] += step
            people = np.flatnonzero(self.cell == signature * k + center)
            self.extra[signature, center] = self._detours(people, center).min(1, initial=np.inf)
            self.extra[signature, center, center] = np.inf
            self._rescore(center)

    def _detours(self, people: Ints, center: int) -> Floats:
        """Centers x these people: what going there costs more than staying at this center."""
        costs = self.costs.take(people, axis=1)
        return costs - costs[center]

    def _rescore(self, center: int) -> None:
        """Work out this center's excess and penalties again."""

        def penalty(excess: Floats) -> Floats:
            size = np.where(excess > PEOPLE_TOLERANCE, 0.25 + excess + excess**2, 0)
            size += WHOLE_MISS * (excess >= 1) * self._is_share
            return size @ self.stress[center]

        self.excess[center] = excess = self.totals[center] @ self.weights - self.limits[center]
        self.now[center] = penalty(excess)
        self.join[:, center] = penalty(excess + self.weights)
        self.leave[:, center] = penalty(excess - self.weights)
