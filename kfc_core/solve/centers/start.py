"""Everything about a fit that does not depend on the bounds, so a slider can reuse it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kfc_core.errors import InputError, check_choice
from kfc_core.model.arrays import Ints
from kfc_core.model.certificates import UNPROVEN, Certificate
from kfc_core.model.goals import MEAN, SQUARED
from kfc_core.model.layout import Layout
from kfc_core.model.method import INITS
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.greedy import (
    Greedy,
    first_client,
    greedy_centers,
    refine,
    refuse_repeated_centers,
)
from kfc_core.solve.centers.improve import (
    ROUND_GAP,
    SLIDER_EFFORT,
    effort,
    improve,
    with_enough_seats,
)
from kfc_core.solve.centers.near_today import near_today
from kfc_core.solve.centers.search import search_centers, seated_centers
from kfc_core.solve.centers.search_totals import search_totals
from kfc_core.solve.centers.seeds import is_searched_whole, seed_layouts
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.proof.certificate import spread_bound

SIZED_STARTS = 3  # sizes can make the best start without them a poor one


@dataclass(frozen=True, eq=False)
class Start:
    """The first centers, and what is known of the problem whatever the share bounds are."""

    layout: Layout
    spread: Certificate  # a lower bound on the radius
    far_apart: Ints  # the people of a farthest-first traversal
    least_total: float | None = None  # a lower bound on the total, for a goal that adds trips up

    @property
    def nbytes(self) -> int:
        return 8 * len(self.layout.centers) * len(self.layout.space.points)


def make_start(problem: Problem, init: Any, seed: int) -> Start:
    """Choose the first centers. `init` is the name of a way to do so, or the centers' rows.

    A search starts from the refined centers.
    """
    space = problem.space
    greedy = greedy_centers(space, problem.k, first_client(space, seed), problem.limits.keep)
    layout = _first_layout(problem, init, greedy, seed)
    if problem.centers_are_means:
        start = Start(Layout.at(space, layout.positions), UNPROVEN, greedy.clients)
    else:
        start = Start(layout, spread_bound(greedy), greedy.clients)
    if _is_searched_blind(problem, init):
        return _searched(problem.without_bounds(), start, greedy.layout, seed)
    return start


def _is_searched_blind(problem: Problem, init: Any) -> bool:
    """Whether `init` asks for a search without the bounds, and the goal has such a search."""
    asks_for_it = isinstance(init, str) and init == "blind"
    return asks_for_it and not (problem.goal.redraws or problem.goal.is_about_reach)


def _first_layout(problem: Problem, init: Any, greedy: Greedy, seed: int) -> Layout:
    """The given centers, today's sites, or else greedy or refined centers."""
    if not isinstance(init, str):
        return Layout(problem.space, _given_centers(problem, init))
    if problem.goal.redraws:
        return near_today(problem)
    check_choice("init", init, INITS)
    refuse_repeated_centers(greedy)
    if init == "greedy" or problem.goal.is_about_reach:  # that goal's own search needs no start
        return with_enough_seats(problem, greedy.layout)
    return _best_without_bounds(problem.without_bounds(), greedy.layout, seed)


def _searched(problem: Problem, start: Start, greedy: Layout, seed: int) -> Start:
    """The start after a search with the bounds off. What that proves holds with them on too."""
    if problem.goal.minimax:
        unlimited = problem.with_limits(max_distance=None)
        known = [start.layout, with_enough_seats(problem, greedy)]
        searched = search_centers(unlimited, known, start.spread, start.far_apart, seed)
        return replace(start, layout=searched.layout, spread=searched.certificate)
    first = assign(problem, start.layout, gap=ROUND_GAP)
    found = [improve(problem, first, *effort(problem, SLIDER_EFFORT))] if first else []
    best, bound = search_totals(problem, found, seed)
    return replace(start, layout=best[-1].layout, least_total=bound)


def _best_without_bounds(problem: Problem, greedy: Layout, seed: int) -> Layout:
    """The refined centers: good ones for the goal under every rule but the share bounds."""
    rng = np.random.default_rng([seed, 3])
    if problem.goal.minimax:
        return _refined_for_radius(problem.with_limits(max_distance=None), greedy, rng)
    layouts = seed_layouts(problem, rng, SIZED_STARTS if problem.limits.on_sizes else 1)
    if is_searched_whole(problem):
        return layouts[0]
    return _best_improved(problem, layouts)


def _refined_for_radius(problem: Problem, greedy: Layout, rng: np.random.Generator) -> Layout:
    refined = refine(greedy, len(problem.limits.keep))
    if not problem.limits.on_sizes and refined.radius < np.inf:
        return refined
    # Greedy opens centers at outliers, which sizes would fill from far away. Centers for a total
    # stand where the people are, so those are tried too.
    total_goal = MEAN if problem.space.facilities is None else SQUARED
    for_total = seed_layouts(replace(problem, goal=total_goal), rng, 1)
    best = _best_improved(problem, [refined, *for_total])
    if problem.limits.seats is None:
        return best
    seated = seated_centers(problem, best)
    assigned = None if seated is best else assign(problem, seated)
    if assigned is None:
        return best
    return improve(problem, assigned, *effort(problem)).layout


def _best_improved(problem: Problem, layouts: list[Layout]) -> Layout:
    """The best of these centers after a local search; or the first, if none allows the rules."""
    layouts = [with_enough_seats(problem, layout) for layout in layouts]
    improved = []
    for layout in layouts:
        if assigned := assign(problem, layout):
            improved.append(improve(problem, assigned, *effort(problem)))
    if not improved:
        return layouts[0]
    return min(improved, key=lambda solution: solution.rank).layout


def _given_centers(problem: Problem, init: Any) -> Ints:
    """The centers that the user gave as `init`, once they are checked."""
    rows = np.asarray(init, dtype=object)
    available = len(problem.space.candidates)
    valid = rows.shape == (problem.k,) and all(
        isinstance(row, int | np.integer) and 0 <= row < available for row in rows
    )
    if not valid or len(set(rows)) < problem.k:
        raise InputError(
            f"init is {init!r}, but must be one of {', '.join(INITS)}, or n_clusters = "
            f"{problem.k} different row indices from 0 to {available - 1}."
        )
    if lacking := sorted(set(problem.limits.keep) - set(rows)):
        raise InputError(
            f"init lacks {lacking}, which keep asks for. Add them, or drop them there."
        )
    return rows.astype(np.intp)
