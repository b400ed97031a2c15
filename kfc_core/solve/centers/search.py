"""Better centers for the radius: several starts, then a proof if sites are few, else covering."""

from dataclasses import dataclass

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.certificates import UNPROVEN, Certificate
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.cover import ever_smaller_covers
from kfc_core.solve.centers.greedy import greedy_centers, recenter, refine
from kfc_core.solve.centers.hardest import Hardest
from kfc_core.solve.centers.improve import effort, improve
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.people.rounding.iterative import round_iteratively
from kfc_core.solve.proof.certificate import best_of, shift_bound, witness_bound
from kfc_core.solve.proof.few_sites import FewSites, are_few, usable_sites
from kfc_core.solve.proof.fractional_cover import cover_bound

STARTS = 4  # further greedy ones
MOVES = 6  # of the centers toward their fair clusters
SMALL_CLUSTERS = 3  # that are each tried at the longest trip
SHORTLISTS = 4  # of candidates, each searched as if it were all of them
SHORTLIST = 24  # candidates beside the best centers
SHORTLIST_WORK = 120_000  # over all of them, as few_sites.py counts it
SEATED_WORK = 100_000  # likewise, for `seated_centers`
TIE_EFFORT = 0.15  # for shortening trips among choices with the best radius


@dataclass(frozen=True, eq=False)
class Searched:
    """What a search for centers has found and proven."""

    layout: Layout  # with the smallest fair radius found
    certificate: Certificate  # the best met on the way
    sites: FewSites | None  # what was learned of the sites, if they are few


def search_centers(
    problem: Problem, known: list[Layout], spread: Certificate, far_apart: Ints, seed: int
) -> Searched:
    """Look for centers with a smaller fair radius than the `known` ones.

    `spread` is a lower bound, and `far_apart` the people who prove it.
    """
    rng = np.random.default_rng([seed, 2])
    best = _Best(problem, known, spread)
    if not best.nearest_will_do:
        _try_other_starts(best, rng)
    usable = usable_sites(problem)
    sites = FewSites(problem, usable) if are_few(problem, len(usable)) else None
    if sites:
        best.learn(sites.search(best.certificate.lower_bound, best.radius, best.radius_with))
    if not best.optimal and best.layout.radius < np.inf:
        _cover(best, far_apart, rng)
    if not (sites or best.nearest_will_do):
        _try_shortlists(best, rng)
    # Covering knows nothing of sizes, and a proof nothing of the other trips.
    if sites or problem.limits.on_sizes:
        assigned = assign(problem, best.layout)
        if assigned:
            part = TIE_EFFORT if best.optimal else 2
            best.layout = improve(problem, assigned, *effort(problem, part)).layout
    return Searched(best.layout, best.certificate, sites)


def seated_centers(problem: Problem, known: Layout) -> Layout:
    """Better centers by a short search over all choices of sites; else `known` itself.

    Tight seats leave few choices, and no single swap leads from one to another.
    """
    best = _Best(problem, [known], UNPROVEN)
    usable = usable_sites(problem)
    if are_few(problem, len(usable)):
        FewSites(problem, usable, SEATED_WORK).descend(0.0, best.radius, best.radius_with)
    return best.layout


class _Best:
    """The best centers so far, with their fair radius and the best lower bound."""

    def __init__(self, problem: Problem, known: list[Layout], certificate: Certificate) -> None:
        self.problem = problem
        self.layout = known[0]
        self.certificate = certificate
        self.radius = np.inf
        self.tried: list[int] = []  # centers, the latest last
        self.nearest_will_do = not (problem.has_bounds or problem.limits.on_sizes)
        for layout in known:
            self.consider(layout)

    @property
    def optimal(self) -> bool:
        """Whether the radius has reached the lower bound."""
        return self.radius <= self.certificate.lower_bound * (1 + 1e-9)

    def learn(self, certificate: Certificate) -> None:
        self.certificate = best_of(self.certificate, certificate)

    def radius_with(self, centers: Ints) -> float:
        """Consider these centers, and return the best radius after that."""
        self.consider(Layout(self.problem.space, centers))
        return self.radius

    def consider(self, layout: Layout) -> bool:
        """Take these centers if their fair radius is the smallest so far, and say whether it is."""
        problem = self.problem
        radius = layout.radius
        self.tried += layout.centers.tolist()
        if radius < self.radius and not self.nearest_will_do:
            found = assign(problem, layout, nearest=False, cutoff=np.nextafter(self.radius, 0))
            radius = found.radius if found else self.radius  # lambda is at least that
            if radius < np.inf:
                self.learn(shift_bound(problem, layout, radius))
                self.learn(witness_bound(problem, layout, radius, self.certificate.lower_bound))
        if radius >= self.radius:
            return False
        self.layout, self.radius = layout, radius
        return True


def _try_other_starts(best: _Best, rng: np.random.Generator) -> None:
    """Consider refined greedy centers from other first rows."""
    problem = best.problem
    keep = problem.limits.keep
    for number in progress.until_stopped(range(STARTS)):
        progress.report("Searching: trying other starts", 0.2 * number / STARTS)
        if not best.optimal:
            greedy = greedy_centers(problem.space, problem.k, int(rng.integers(problem.n)), keep)
            best.consider(refine(greedy.layout, len(keep)))


def _cover(best: _Best, far_apart: Ints, rng: np.random.Generator) -> None:
    """Search by set cover at ever smaller radii, and then prove a bound by fractional cover."""
    problem = best.problem
    centers = best.layout.centers
    hardest = Hardest(problem, best.layout, far_apart)
    reached = hardest.radius_of(hardest.columns(centers))
    for centers, reached in ever_smaller_covers(hardest, best.layout.centers, rng):
        if not best.nearest_will_do:
            best.radius_with(centers)
        if best.optimal or reached <= best.certificate.lower_bound:
            break
    # A center with room to spare stands anywhere, so it is moved to the middle of its cluster.
    best.consider(refine(Layout(problem.space, centers), len(problem.limits.keep)))
    if not best.nearest_will_do and best.radius < np.inf:
        _follow_fair_clusters(best)
    high = min(best.radius, reached)
    if not best.optimal and high < np.inf:
        best.learn(cover_bound(hardest, centers, best.certificate.lower_bound, high))


def _follow_fair_clusters(best: _Best) -> None:
    """Move centers to the middle of their fair clusters, or a small one to the longest trip."""
    problem = best.problem
    kept = len(problem.limits.keep)
    for number in progress.until_stopped(range(MOVES)):
        progress.report("Searching: moving centers to fair clusters", 0.7 + 0.2 * number / MOVES)
        if best.optimal:
            return
        layout = best.layout
        assigned = assign(problem, layout, floor=best.radius)
        if assigned is None:
            return
        labels = round_iteratively(assigned.flow, problem.groups.members, problem.costs(layout))
        centers = recenter(layout, labels, kept)
        trials = [centers]
        wanted = problem.space.nearest_site[layout.distance_to(labels).argmax()]
        if wanted not in centers:
            by_size = np.argsort(np.bincount(labels, minlength=problem.k)[kept:], kind="stable")
            for small in kept + by_size[:SMALL_CLUSTERS]:
                trials.append(np.where(np.arange(problem.k) == small, wanted, centers))
        if not any(best.consider(Layout(problem.space, trial)) for trial in trials):
            return


def _try_shortlists(best: _Best, rng: np.random.Generator) -> None:
    """Covering knows little of fairness, so some candidates are searched as if they were all."""
    problem = best.problem
    if not are_few(problem, problem.k + SHORTLIST):
        return
    work_left = float(SHORTLIST_WORK)
    for number in progress.until_stopped(range(SHORTLISTS)):
        if best.optimal or work_left <= 0:
            return
        is_last = number == SHORTLISTS - 1
        work = work_left if is_last else min(work_left, SHORTLIST_WORK / 2)
        sites = FewSites(problem, _shortlist(best, rng), work)
        sites.descend(best.certificate.lower_bound, best.radius, best.radius_with)
        work_left -= work - sites.work_left


def _shortlist(best: _Best, rng: np.random.Generator) -> Ints:
    """The best centers, others that were tried, and some at every range from the best."""
    space, layout = best.problem.space, best.layout
    chosen = set(rng.choice(best.tried, SHORTLIST // 4).tolist())
    for cluster in np.resize(rng.permutation(len(layout.centers)), SHORTLIST - len(chosen)):
        neighbour = space.people[layout.distances[cluster].argmin()]
        to_sites = space.between(neighbour, space.sites)[0]
        rank = int((len(to_sites) - 1) * rng.random() ** 3) + 1  # mostly near, sometimes far
        chosen.add(int(np.argpartition(to_sites, rank)[rank]))
    return np.union1d(layout.centers, list(chosen))
