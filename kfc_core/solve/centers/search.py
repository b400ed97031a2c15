"""Better centers: several starts, then moves that take the bounds into account."""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.result import Certificate
from kfc_core.solve.assign.fractional import assign, has_room
from kfc_core.solve.assign.nearest import keep_people_near
from kfc_core.solve.centers.cover import Cover
from kfc_core.solve.centers.greedy import greedy_centers, recenter, refine
from kfc_core.solve.centers.improve import effort, improve
from kfc_core.solve.lp.growing import GrowingLP
from kfc_core.solve.proof.certificate import best_of, shift_bound, witness_bound
from kfc_core.solve.radius.search import smallest_radius
from kfc_core.solve.rounding.iterative import round_iteratively

STARTS = 4
COVER_STEPS = 14
MOVES = 6


def search_centers(
    problem: Problem, known: list[Layout], spread: Certificate, outposts: Ints, seed: int
) -> tuple[Layout, Certificate]:
    """The centers with the smallest fair radius found, and the best lower bound met on the way."""
    rng = np.random.default_rng([seed, 2])
    best, keep = _Best(problem, known[0], spread), problem.limits.keep
    for layout in known[1:]:
        best.consider(layout)
    for number in range(STARTS):
        progress.report("Searching: trying other starts", 0.2 * number / STARTS)
        if not best.optimal:
            first = int(rng.integers(problem.n))
            best.consider(
                refine(greedy_centers(problem.space, problem.k, first, keep).layout, len(keep))
            )
    if not best.optimal and best.radius < np.inf:
        progress.report("Searching: covering the hardest people", 0.2)
        cover = Cover(problem, outposts, rng)
        _shrink(best, cover)
        _follow_fair_clusters(best)
        progress.report("Searching: proving a lower bound", 0.9)
        bound = cover.lower_bound(best.certificate.lower_bound, best.radius)
        best.certificate = best_of(best.certificate, bound)
    # The cover search knows nothing of sizes.
    if problem.limits.on_sizes and (assigned := assign(problem, best.layout)):
        return improve(problem, assigned, *effort(problem, 2)).layout, best.certificate
    return best.layout, best.certificate


class _Best:
    def __init__(self, problem: Problem, layout: Layout, certificate: Certificate) -> None:
        self.problem, self.layout, self.certificate = problem, layout, certificate
        self.radius = np.inf
        self.consider(layout)

    @property
    def optimal(self) -> bool:
        return self.radius <= self.certificate.lower_bound * (1 + 1e-9)

    def consider(self, layout: Layout) -> bool:
        if layout.radius >= self.radius or not has_room(self.problem, layout):
            return False
        lp = GrowingLP(self.problem, layout)
        radius = smallest_radius(lp, cutoff=self.radius)
        if radius == np.inf:
            return False
        known = best_of(self.certificate, shift_bound(self.problem, layout, radius))
        witness = witness_bound(self.problem, layout, radius, known.lower_bound)
        self.certificate = best_of(known, witness)
        if radius >= self.radius:
            return False
        self.layout, self.radius, self.lp = layout, radius, lp
        return True


def _shrink(best: _Best, cover: Cover) -> None:
    """Ask the cover search for ever smaller radii, in smaller steps after each failure."""
    centers, step = best.layout.centers, 0.04
    reached = float(cover.radius_of(centers).max())
    for number in range(COVER_STEPS):
        progress.report("Searching: covering the hardest people", 0.2 + 0.5 * number / COVER_STEPS)
        if best.optimal or step < 0.004:
            return
        found = cover.shrink(centers, reached * (1 - step))
        if found is None:
            step /= 2
        else:
            centers, reached = found, float(cover.radius_of(found).max())
            best.consider(Layout(best.problem.space, centers))


def _follow_fair_clusters(best: _Best) -> None:
    """Move centers to the middle of their fair clusters, or a small one to the longest trip."""
    problem, kept = best.problem, len(best.problem.limits.keep)
    for number in range(MOVES):
        progress.report("Searching: moving centers to fair clusters", 0.7 + 0.2 * number / MOVES)
        if best.optimal:
            return
        layout = best.layout
        keep_people_near(best.lp, best.radius)
        labels = round_iteratively(best.lp.flow, problem.groups.members, best.lp.costs)
        centers = recenter(layout, labels, kept)
        trials = [centers]
        wanted = problem.space.nearest_site[layout.distance_to(labels).argmax()]
        if wanted not in centers:
            for small in (
                kept
                + np.argsort(np.bincount(labels, minlength=problem.k)[kept:], kind="stable")[:3]
            ):
                trials.append(np.where(np.arange(problem.k) == small, wanted, centers))
        if not any(best.consider(Layout(problem.space, trial)) for trial in trials):
            return
