"""Whole rows for a crowded program, by aiming inside its share bounds.

With dozens of bounds in each zone, annealing ends a fraction of a person outside some of them. So
it aims at bounds that are a little tighter. A zone of a few rows can seldom meet so many bounds at
all, so the small zones that still miss one are left empty in the next attempt.
"""

from dataclasses import replace

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.relaxation import Relaxation, relax_smoothly
from kfc_core.solve.areas.rounds import search_from

MARGIN = 0.08  # of each row's load on a share bound
ATTEMPTS = 5
SPARE_ZONES = 2  # that each row can still reach, once another is left empty


def within_margins(relaxed: Relaxation, seed: int) -> Ints | None:
    """Labels that meet every rule of the relaxation's program, if any are found."""
    program = relaxed.program
    shares = slice(program.soft, program.soft + len(program.problem.share_rows.group))
    loads = program.loads.copy()
    loads[:, shares] += MARGIN * np.abs(loads[:, shares])
    tight = replace(program, zone_rules=replace(program.zone_rules, loads=loads))

    for attempt in progress.until_stopped(range(ATTEMPTS)):
        with progress.part("Placing whole areas", attempt / ATTEMPTS, 1 / ATTEMPTS):
            relaxed = relax_smoothly(tight, relaxed.prices)
            if relaxed.bound == np.inf:
                return None
            aimed = search_from(relaxed, relaxed.labels)
            aimed.cool(seed, 0)
            on_true_bounds = replace(relaxed, program=replace(program, rules=tight.rules))
            mended = search_from(on_true_bounds, aimed.state.labels)
            labels = mended.mend(seed + attempt)
        if labels is not None:
            return labels
        tight = _without_small_zones(tight, program, mended.state.labels)
    return None


def _without_small_zones(tight: Program, program: Program, labels: Ints) -> Program:
    """`tight` without the zones that are empty, or are small and break a rule of `program`."""
    rows = np.bincount(labels[program.people > 0], minlength=program.problem.k)
    excess = program.excess(labels)[:, program.soft :]
    is_broken = (excess > program.problem.groups.tolerance).any(axis=1)
    may_be_empty = (program.limits[:, program.soft :] >= 0).all(axis=1)
    is_small = rows <= np.median(rows[rows > 0])
    hopeless = np.flatnonzero(may_be_empty & is_small & (is_broken | (rows == 0)))

    allowed = tight.rules.allowed.copy()
    options = allowed.sum(axis=0)
    for zone in hopeless[np.argsort(rows[hopeless], kind="stable")]:
        reaching = allowed[zone] & program.matters
        if (options[reaching] > SPARE_ZONES).all():
            options -= reaching
            allowed[zone, reaching] = False
    return replace(tight, rules=replace(tight.rules, allowed=allowed))
