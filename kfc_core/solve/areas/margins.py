"""Whole rows for a crowded program, by aiming inside its share bounds.

With dozens of bounds in each zone, annealing ends a fraction of a person outside some of them. So
it aims at bounds that are a little tighter. A zone of a few rows can seldom meet so many bounds at
all, so the small zones that still miss one are left empty in the next attempt. The margin costs a
few percent, so once an attempt succeeds, the next ones narrow it.
"""

from dataclasses import replace

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.solve.areas.program import Found, Program
from kfc_core.solve.areas.relaxation import Relaxation, relax_smoothly
from kfc_core.solve.areas.rounds import search_from

MARGIN = 0.35  # divided by the root of a zone's rows, as rounding matters less in a large zone
ATTEMPTS = 5
NARROWER = 3  # times
SPARE_ZONES = 2  # that each row can still reach, once another is left empty


def within_margins(relaxed: Relaxation, seed: int, any_will_do: bool) -> Ints | None:
    """The best labels found that meet every rule of the relaxation's program."""
    program = relaxed.program
    margin = MARGIN / np.sqrt(np.count_nonzero(program.people) / program.problem.k)
    prices = relaxed.prices
    best = None
    for attempt in progress.until_stopped(range(ATTEMPTS)):
        with progress.part("Placing whole areas", attempt / ATTEMPTS, 1 / ATTEMPTS):
            inside = relax_smoothly(_with_margin(program, margin), prices)
            if inside.bound == np.inf:
                margin /= NARROWER
                continue
            prices = inside.prices
            aimed = search_from(inside, inside.labels)
            aimed.cool(seed, 0)
            mended = search_from(replace(inside, program=program), aimed.state.labels)
            labels = mended.mend(seed + attempt)
        if labels is None and best is None:
            program = _without_small_zones(program, mended.state.labels)
            continue
        before, best = best, program.better(Found(best, 0), labels).labels
        if any_will_do or best is before:
            break
        margin /= NARROWER
    return best


def _with_margin(program: Program, margin: float) -> Program:
    """The program with each row's load on a share bound raised by this part of its size."""
    shares = slice(program.soft, program.soft + len(program.problem.share_rows.group))
    loads = program.loads.copy()
    loads[:, shares] += margin * np.abs(loads[:, shares])
    return replace(program, zone_rules=replace(program.zone_rules, loads=loads))


def _without_small_zones(program: Program, labels: Ints) -> Program:
    """The program without the zones that these labels leave empty, or small and over a limit."""
    rows = np.bincount(labels[program.people > 0], minlength=program.problem.k)
    excess = program.excess(labels)[:, program.soft :]
    is_broken = (excess > program.problem.groups.tolerance).any(axis=1)
    may_be_empty = (program.limits[:, program.soft :] >= 0).all(axis=1)
    is_small = rows <= np.median(rows[rows > 0])
    hopeless = np.flatnonzero(may_be_empty & is_small & (is_broken | (rows == 0)))

    allowed = program.rules.allowed.copy()
    options = allowed.sum(axis=0)
    for zone in hopeless[np.argsort(rows[hopeless], kind="stable")]:
        reaching = allowed[zone] & program.matters
        if (options[reaching] > SPARE_ZONES).all():
            options -= reaching
            allowed[zone, reaching] = False
    return replace(program, rules=replace(program.rules, allowed=allowed))
