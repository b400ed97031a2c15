"""Everything about a fit that does not depend on the bounds, so a slider can reuse it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kfc_core.errors import InputError, check_choice
from kfc_core.model.arrays import Ints
from kfc_core.model.certificates import UNPROVEN, Certificate
from kfc_core.model.goals import COVERAGE, MEAN, SQUARED
from kfc_core.model.layout import Layout
from kfc_core.model.method import INITS
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.greedy import (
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
from kfc_core.solve.centers.search import search_centers, seated_centers
from kfc_core.solve.centers.search_totals import search_totals
from kfc_core.solve.centers.seeds import is_searched_whole, seed_layouts
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.proof.certificate import spread_bound

SIZED_STARTS = 3  # sizes can make the best start without them a poor one


@dataclass(frozen=True, eq=False)
class Start:
    layout: Layout
    spread: Certificate  # the lower bound that holds whatever the bounds are
    far_apart: Ints  # far-apart people
    least_total: float | None = None  # likewise, for a goal that adds trips up

    @property
    def nbytes(self) -> int:
        return 8 * len(self.layout.centers) * len(self.layout.space.points)


def make_start(problem: Problem, init: Any, seed: int) -> Start:
    """`init` is a name or the centers' rows. A search starts from the refined centers."""
    space, keep = problem.space, problem.limits.keep
    greedy = greedy_centers(space, problem.k, first_client(space, seed), keep)
    if not isinstance(init, str):
        layout = Layout(space, _given_centers(problem, init))
    elif problem.goal.redraws:
        assert problem.today is not None
        layout = Layout(space, problem.today.open_sites(problem.limits.closed))
    else:
        check_choice("init", init, INITS)
        refuse_repeated_centers(greedy)
        init = "greedy" if problem.goal is COVERAGE else init  # its own search needs no start
        if init == "greedy":
            layout = with_enough_seats(problem, greedy.layout)
        else:
            layout = _best_without_bounds(problem.without_bounds(), greedy.layout, seed)
    if problem.centers_are_means:
        start = Start(Layout.at(space, layout.positions), UNPROVEN, greedy.clients)
    else:
        start = Start(layout, spread_bound(greedy), greedy.clients)
    if isinstance(init, str) and init == "blind" and not problem.goal.redraws:
        return _searched(problem.without_bounds(), start, greedy.layout, seed)
    return start


def _searched(problem: Problem, start: Start, greedy: Layout, seed: int) -> Start:
    """What is proven with the bounds off also holds with them on."""
    if problem.goal.minimax:
        unlimited, known = (
            problem.with_limits(max_distance=None),
            [start.layout, with_enough_seats(problem, greedy)],
        )
        searched = search_centers(unlimited, known, start.spread, start.far_apart, seed)
        return replace(start, layout=searched.layout, spread=searched.certificate)
    first = assign(problem, start.layout, gap=ROUND_GAP)
    found = [improve(problem, first, *effort(problem, SLIDER_EFFORT))] if first else []
    best, bound = search_totals(problem, found, seed)
    return replace(start, layout=best[-1].layout, least_total=bound)


def _best_without_bounds(problem: Problem, greedy: Layout, seed: int) -> Layout:
    rng, sized = np.random.default_rng([seed, 3]), problem.limits.on_sizes
    if problem.goal.minimax:
        problem = problem.with_limits(max_distance=None)
        layouts = [refine(greedy, len(problem.limits.keep))]
        if not sized and layouts[0].radius < np.inf:
            return layouts[0]
        # Greedy opens centers at outliers, which sizes would fill from far away.
        layouts += seed_layouts(
            replace(problem, goal=SQUARED if problem.space.facilities is not None else MEAN), rng, 1
        )
    else:
        layouts = seed_layouts(problem, rng, SIZED_STARTS if sized else 1)
        if is_searched_whole(problem):
            return layouts[0]
    layouts = [with_enough_seats(problem, layout) for layout in layouts]
    assigned = filter(None, (assign(problem, layout) for layout in layouts))
    improved = [improve(problem, one, *effort(problem)) for one in assigned]
    best = min(improved, key=lambda one: one.rank).layout if improved else layouts[0]
    if problem.goal.minimax and problem.limits.seats is not None:
        seated = seated_centers(problem, best)
        if seated is not best and (one := assign(problem, seated)):
            return improve(problem, one, *effort(problem)).layout
    return best


def _given_centers(problem: Problem, init: Any) -> Ints:
    rows, available = np.asarray(init, dtype=object), len(problem.space.candidates)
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
