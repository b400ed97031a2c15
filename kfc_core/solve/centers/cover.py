"""k-center as set cover: ask for ever smaller radii, and cover the hardest people at each."""

from collections.abc import Iterator

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.solve.centers.hardest import Hardest

# How much smaller a radius is asked for, and the share of the patience that it is given.
# Each failure moves on to the next pair. The last asks for any gain at all.
ASKS = ((0.04, 0.02), (0.012, 0.1), (0.004, 0.5), (0.0, 0.5))
PATIENCE = 100  # swaps at one radius, times k squared
WORK = 2_500_000  # table cells touched, times k squared; about a nanosecond each
LEAST_WORK = 200_000_000
MOST_WORK = 2_000_000_000
CHECK_WORK = 400_000_000  # distances, over all checks of everyone


def ever_smaller_covers(
    hardest: Hardest, centers: Ints, rng: np.random.Generator
) -> Iterator[tuple[Ints, float]]:
    """Centers, with the radius at which they cover everyone; each smaller than the last."""
    from kfc_core.solve.centers.swaps import Swaps  # numba is slow to import

    problem, columns = hardest.problem, hardest.columns(centers)
    radius, patience = hardest.radius_of(columns), PATIENCE * problem.k**2
    left = budget = min(max(WORK * problem.k**2, LEAST_WORK), MOST_WORK)
    checks = max(4, CHECK_WORK // (problem.n * problem.k))
    for gain, share in ASKS:
        reached = True
        while reached and left > 0 and checks > 0 and radius > 0:
            progress.report("Searching: covering the hardest people", 0.7 - 0.5 * left / budget)
            asked = np.nextafter(radius * (1 - gain), 0)
            swaps = Swaps(hardest.cost, asked, columns, len(problem.limits.keep))
            steps, work, reached = (
                50 + int(patience * share),
                min(left, int(budget * max(share, 0.25))),
                False,
            )
            while not reached and swaps.people < len(hardest.people) and checks > 0:
                swaps.admit(len(hardest.people))
                if not swaps.cover(steps, work, rng):
                    break
                if (found := hardest.check(swaps.centers, asked)) is not None:
                    checks, reached = checks - 1, found <= asked
                    if found < radius:
                        columns, radius = swaps.centers.copy(), found
                        yield hardest.candidates[columns], radius
            left -= swaps.work
