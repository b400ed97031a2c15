"""The choices of centers from which a plan under rules on the whole plan is sought."""

from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.result import Result
from kfc_core.solve.centers.coverage.choosing import covering_sites
from kfc_core.solve.centers.near_today import near_today
from kfc_core.solve.recentering import amid
from kfc_core.solve.reduction import Reduction
from kfc_core.solve.task import Task


def seeds_of(guide: Result, task: Task) -> list[Layout]:
    """The guide's centers, and others that suit the rules which it did not see."""
    reduction, method = task.reduction, task.method
    problem = reduction.whole
    if method.has_given_centers or problem.goal.redraws:
        return [guide.layout]
    covering = _covering(reduction, method) if reduction.drops_floor else None
    as_today = _as_today(reduction, guide) if problem.limits.against_today else None
    others = [
        seed for seed in (covering, as_today) if seed and not are_same_sites(seed, guide.layout)
    ]
    return [guide.layout, *others]


def are_same_sites(layout: Layout, other: Layout) -> bool:
    return not (layout.free or other.free) and set(layout.centers) == set(other.centers)


def _as_today(reduction: Reduction, guide: Result) -> Layout | None:
    """Centers like today's, as a plan near today's may exist only there."""
    problem = reduction.whole
    today = problem.today
    assert today is not None
    if today.sites is not None:
        return near_today(problem, guide.layout.centers)
    return amid(reduction, guide.layout, today.labels) if today.zones == problem.k else None


def _covering(reduction: Reduction, method: Method) -> Layout | None:
    """Centers that meet the floor, if any are found."""
    floored = reduction.reduced.with_limits(min_coverage=reduction.whole.limits.min_coverage)
    sites = covering_sites(floored, method).sites
    if sites is None:
        return None
    layout = Layout(floored.space, sites)
    if floored.centers_are_means:
        layout = Layout.at(floored.space, layout.positions)
    return reduction.whole_layout(layout)
