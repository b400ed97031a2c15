"""A table of the people who are hardest to cover, against the candidates.

A candidate covers a person at radius r if it is within r and can hold a fair cluster by r.
A few hundred people decide the radius, so only they get a row, as they are found.
"""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints, chunks
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.people.radius.opening import opening_radii

OPENING_WORK = 30_000_000  # distances
TABLE_CELLS = 30_000_000  # people x candidates; memory is taken only as rows are filled
MOST_CANDIDATES = 40_000
ROWS_A_CENTER = 30  # candidates are sampled to leave room for so many
MOST_ROWS = 4_000
WATCHED = 5_000  # people who are checked before everyone is
THIN = 0.1  # a person who lacks this part of a center is thinly covered
SPREAD_AMONG = 1_000  # new rows are picked among so many of the farthest people missed


class Hardest:
    """The table. `cost[row, column]` is the radius at which that candidate covers that person.

    `people` names the person in each filled row, and `candidates` the site in each column. The
    methods take centers as columns.
    """

    def __init__(self, problem: Problem, layout: Layout, seeds: Ints) -> None:
        """`seeds` are the first people in the table."""
        self.problem = problem
        self.space = problem.space
        self.opening = _opening_radii(problem)  # of every site
        self.candidates = _candidates(problem, layout)
        self._sites = self.space.sites[self.candidates]
        rows = min(problem.n, MOST_ROWS, TABLE_CELLS // len(self.candidates))
        self.cost = np.empty((rows, len(self.candidates)))
        self.people = np.empty(0, dtype=np.intp)
        self._watched: Ints = np.arange(0, problem.n, 1 + problem.n // WATCHED)
        self._add(np.unique(seeds))

    @property
    def table(self) -> Floats:
        """The rows of `cost` that are filled."""
        return self.cost[: len(self.people)]

    def columns(self, centers: Ints) -> Ints:
        """The columns of these sites."""
        return np.searchsorted(self.candidates, centers)

    def radius_of(self, columns: Ints) -> float:
        """The radius at which these centers cover everyone."""
        return float(self._needs(columns, self.space.people).max())

    def check(self, columns: Ints, radius: float) -> float | None:
        """The radius at which these centers cover everyone, and not only the table.

        If that is above `radius`, some of the people whom they miss join the table. Returns None if
        a quick look at the watched people has found enough of those.
        """
        people, watched = self.space.people, self._watched
        if len(watched) < len(people):
            needs = self._needs(columns, people.take(watched, axis=0))
            if needs.max() > radius:
                self._add_missed(watched, needs, radius)
                return None
        needs = self._needs(columns, people)
        if len(watched) < len(people):
            self._watched = np.union1d(watched, _largest(needs, WATCHED // 5))
        self._add_missed(np.arange(len(needs)), needs, radius)
        return float(needs.max())

    def add_thinly_covered(self, columns: Ints, parts: Floats, radius: float) -> bool:
        """Add people whom these parts of centers leave well short of a whole one, if any."""
        before = len(self.people)
        watched = np.setdiff1d(self._watched, self.people)
        near = self.space.between(self._sites[columns], self.space.people[watched]) <= radius
        parts = parts * (self.opening[self.candidates[columns]] <= radius)
        lacking = 1 - np.einsum("i,ij->j", parts, near)
        self._add_apart(watched[lacking > THIN], lacking[lacking > THIN], radius)
        return len(self.people) > before

    def _needs(self, columns: Ints, people: Floats) -> Floats:
        """For each of these people, the radius at which these centers cover them."""
        sites = self._sites[columns]
        opening = self.opening[self.candidates[columns], None]
        return np.concatenate([
            np.maximum(self.space.between(sites, people[part]), opening).min(axis=0)
            for part in chunks(len(people), len(sites))
        ])  # fmt: skip

    def _add_missed(self, people: Ints, needs: Floats, radius: float) -> None:
        self._add_apart(people[needs > radius], needs[needs > radius], radius)

    def _add_apart(self, people: Ints, urgency: Floats, radius: float) -> None:
        """Add the most urgent of these people, but no near neighbours, who would say the same."""
        most = _largest(urgency, SPREAD_AMONG)
        missed = people[most[np.argsort(-urgency[most], kind="stable")]]
        added: list[int] = []
        while len(missed) and len(added) < max(8, self.problem.k):
            added.append(missed[0])
            there = self.space.people.take(missed, axis=0)
            missed = missed[self.space.between(there[0], there)[0] > radius / 2]
        self._add(np.array(added, dtype=np.intp))

    def _add(self, people: Ints) -> None:
        """Give these people a row each, as far as there is room."""
        filled = len(self.people)
        people = people[: len(self.cost) - filled]
        if len(people):
            distances = self.space.between(self.space.people[people], self._sites)
            rows = self.cost[filled : filled + len(people)]
            np.maximum(distances, self.opening[self.candidates], out=rows)
            self.people = np.concatenate([self.people, people])


def _largest(values: Floats, count: int) -> Ints:
    """The positions of the `count` largest values, in any order."""
    if len(values) <= count:
        return np.arange(len(values))
    return np.argpartition(values, -count)[-count:]


def _candidates(problem: Problem, layout: Layout) -> Ints:
    """The table's sites: all, or an even sample and those that the outskirts may need."""
    space = problem.space
    most = min(MOST_CANDIDATES, TABLE_CELLS // (ROWS_A_CENTER * problem.k))
    if len(space.sites) <= most:
        return np.arange(len(space.sites))
    far = _largest(layout.nearest_distance, most // 8)
    sample = np.linspace(0, len(space.sites) - 1, most - len(far)).astype(np.intp)
    outskirts = far if space.facilities is None else space.nearest_site[far]
    return np.unique(np.concatenate([layout.centers, outskirts, sample]))


def _opening_radii(problem: Problem) -> Floats:
    """Each site's opening radius; or, if that is too much work, a safe 0 for most of them.

    The radius is then exact for the sites that look worst on a sample of the people.
    """
    space = problem.space
    sites = space.sites
    opening = np.zeros(len(sites))
    if not problem.has_bounds:
        return opening

    def radii(rows: Ints, people: Ints) -> Floats:
        progress.report()
        there = space.people[people]
        signature = problem.groups.signature[people]
        return np.concatenate([
            opening_radii(problem, space.between(sites[rows[part]], there), signature)
            for part in chunks(len(rows), len(people) // 16)
        ])  # fmt: skip

    rows = np.arange(len(sites))
    everyone = np.arange(problem.n)
    affordable = max(1, OPENING_WORK // problem.n)
    if affordable < len(rows):
        rough = radii(rows, everyone[:: max(1, problem.n * len(rows) // OPENING_WORK)])
        if np.isinf(rough).any():  # the sample lacks a group, so fall back on isolation
            rough = space.between(space.people.mean(axis=0), sites)[0]
        rows = np.argsort(-rough, kind="stable")[:affordable]
    opening[rows] = radii(rows, everyone)
    return opening
