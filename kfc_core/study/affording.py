"""Questions that a curve of share bounds answers: how much fairness is free, or affordable?"""

from functools import partial
from itertools import takewhile

import numpy as np

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.notices import increase
from kfc_core.study.analysis import Study
from kfc_core.study.curve import Point
from kfc_core.study.sweeps import BoundCurve

GRID_CLUSTERS = (2, 3, 5, 8, 12, 20)
GRID_STRIDE = 3
SITES_COUNTED = 20_000  # enough to tell whether there are as many different ones as k


def is_free(curve: BoundCurve, point: Point) -> bool:
    """Whether the goal's figure at this point is no higher than without fairness."""
    return point.objective <= curve.result.baseline.plain_objective * (1 + 1e-12)


def free_at_first(curve: BoundCurve, points: list[Point]) -> list[Point]:
    """The points from the loosest on, up to the first that raises the goal's figure."""
    return list(takewhile(partial(is_free, curve), points))


def fairest(curve: BoundCurve, points: list[Point], field: str, most_rise: float) -> Point | None:
    """The tightest setting, to a slider's step, at which `field` rises by at most this share."""
    without_fairness = getattr(Point.of(curve.result.baseline), field)

    def is_affordable(point: Point) -> bool:
        return increase(getattr(point, field), without_fairness) <= most_rise + 1e-12

    best = next(filter(is_affordable, reversed(points)), None)
    if best is None or best is points[-1]:
        return best
    # Bisect between that point and the next.
    too_tight = points[points.index(best) + 1].value
    digits = 2 if curve.setting == "delta" else 3
    while True:
        middle = round((best.value + too_tight) / 2, digits)
        if middle in (best.value, too_tight):
            return best
        point = curve.step_at(middle).point
        if point and is_affordable(point):
            best = point
        else:
            too_tight = middle


def curves_by_k(study: Study, curve: BoundCurve) -> dict[int, list[Point]]:
    """A shorter curve for each of several k, solved without the slow options."""
    settings = curve.settings
    most = len(np.unique(curve.dataset.space.sites[:SITES_COUNTED], axis=0))
    ks = sorted({settings.request.k, *(k for k in GRID_CLUSTERS if k <= most)})
    loosest_value = curve.values[::-GRID_STRIDE][-1]
    loosest = settings.quick().with_bound(curve.setting, loosest_value)
    curves = {}
    for done, k in enumerate(ks):
        with progress.part(f"Solving k = {k}", done / len(ks)):
            progress.report()
            try:
                analysis = study.analyse(loosest.changed(k=k))
            except InputError:  # the sizes, seats or sites to keep rule this k out
                continue
            curves[k] = list(BoundCurve(analysis, curve.setting, study, GRID_STRIDE).solve())
    return curves
