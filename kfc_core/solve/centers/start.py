"""Everything about a fit that does not depend on the bounds, so a slider can reuse it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kfc_core.errors import InputError, check_choice
from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.options import INITS
from kfc_core.model.problem import Problem
from kfc_core.model.result import Certificate
from kfc_core.solve.centers.greedy import (
    first_client,
    greedy_centers,
    refine,
    refuse_repeated_centers,
)
from kfc_core.solve.proof.certificate import spread_bound


@dataclass(frozen=True, eq=False)
class Start:
    layout: Layout
    spread: Certificate  # the lower bound that holds whatever the bounds are
    outposts: Ints  # far-apart people


def make_start(problem: Problem, init: Any, seed: int) -> Start:
    """`init` is a name or the centers' rows. A search starts from the refined centers."""
    space = problem.space
    greedy = greedy_centers(space, problem.k, first_client(space, seed))
    if isinstance(init, str):
        check_choice("init", init, INITS)
        refuse_repeated_centers(greedy)
        layout = greedy.layout if init == "greedy" else refine(greedy.layout)
    else:
        layout = Layout(space, _given_centers(problem, init))
    return Start(layout, spread_bound(greedy), greedy.clients)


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
    return rows.astype(np.intp)
