"""k-center as set cover: ask for ever smaller radii, and cover the hardest people at each.

At a radius r, we look for y[j] = 1 at k candidates such that, for each person i in the table of
hardest.py,

    sum of y[j] over the candidates that cover i at r  >=  1

swaps.py searches for such a cover. Anyone whom it misses joins the table (constraint generation).
"""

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

    problem = hardest.problem
    columns = hardest.columns(centers)
    radius = hardest.radius_of(columns)
    patience = PATIENCE * problem.k**2
    budget = min(max(WORK * problem.k**2, LEAST_WORK), MOST_WORK)
    work_left = budget
    checks_left = max(4, CHECK_WORK // (problem.n * problem.k))
    for gain, share in ASKS:
        is_covered = True  # at the last radius that was asked for
        while is_covered and min(work_left, checks_left, radius) > 0 and not progress.must_stop():
            done = 0.7 - 0.5 * work_left / budget
            progress.report("Searching: covering the hardest people", done)
            asked = np.nextafter(radius * (1 - gain), 0)
            swaps = Swaps(hardest.cost, asked, columns, len(problem.limits.keep))
            most_steps = 50 + int(patience * share)
            most_work = min(work_left, int(budget * max(share, 0.25)))
            is_covered = False
            # Cover the table, check everyone, and go on while that adds people to the table.
            while not is_covered and swaps.people < len(hardest.people) and checks_left > 0:
                swaps.admit(len(hardest.people))
                if not swaps.cover(most_steps, most_work, rng):
                    break
                found = hardest.check(swaps.centers, asked)
                if found is None:
                    continue
                checks_left -= 1
                is_covered = found <= asked
                if found < radius:
                    columns = swaps.centers.copy()
                    radius = found
                    yield hardest.candidates[columns], radius
            work_left -= swaps.work
