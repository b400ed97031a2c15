"""The cheapest whole rows on given centers, within one radius.

Annealing finds good plans quickly, and an integer program improves and proves them. All limits
count work and not time, so that every machine gives the same answer.
"""

from typing import TYPE_CHECKING

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Ints
from kfc_core.solve.people.rounding.rows import GAP, GOOD_ENOUGH, Found, RowProgram

if TYPE_CHECKING:
    from kfc_core.solve.people.rounding.annealing import Annealer

SMALL = 2_000  # pairs; such a program is mostly solved at its root, sooner than numba has loaded
WORTH_A_PROGRAM = 0.015  # a larger program takes seconds, and is run only above this proven gap
ANNEALED_PAIRS = (1_500, 150)  # the fewest, and so many for each center
WIDER = 8  # times as many, once no plan is found among those
STEPS_A_PAIR = 250
COOLINGS, SKETCH_COOLINGS = 8, 1
FIRST_WORK, NODE_WORK = 20_000, 60_000  # nodes x pairs
# A few very large rows leave a wide gap, which only a program on many pairs can close.
PROGRAM_PAIRS = (SMALL, 8_000, 24_000)
WIDEST_WORK = 1_500_000  # pairs x centers x groups
TIE_PAIRS, TIE_WORK = 60, 3_000
TWIN_PAIRS = 20_000


def cheapest(program: RowProgram, sketch: bool, labels: Ints | None = None) -> Found:
    """Given `labels` meet every rule. A sketch runs no integer program."""
    found = program.better(Found(labels, program.lp_bound), program.rounded())
    is_small = program.pairs <= SMALL
    gap = GAP if is_small else WORTH_A_PROGRAM
    if is_small and not sketch and not program.settles(found, gap):
        found = program.improve(found, SMALL, FIRST_WORK // max(program.pairs, 20))
    if not program.settles(found, GAP):
        enough = program.enough(found.bound, GOOD_ENOUGH if sketch else GAP)
        found = program.better(found, _anneal(program, sketch, enough))
    widest = WIDEST_WORK // (program.problem.k * len(program.problem.groups.keys))
    for pairs in () if sketch else PROGRAM_PAIRS:
        if program.settles(found, gap) or pairs > max(widest, SMALL):
            break
        found = prove(program, found, GAP if pairs == SMALL else GOOD_ENOUGH, pairs)
        if _useful_pairs(program, found) <= pairs or (found.labels is None and pairs > SMALL):
            break
    return found


def any_plan(program: RowProgram, sketch: bool) -> Ints | None:
    labels = program.rounded()
    return _anneal(program, sketch, np.inf) if labels is None else labels


def prove(program: RowProgram, found: Found, gap: float, pairs: int = SMALL) -> Found:
    progress.report("Placing whole rows: looking for a proof")
    size = min(pairs, _useful_pairs(program, found))
    return program.improve(found, pairs, NODE_WORK // max(size, 20), gap)


def least_unfair(program: RowProgram) -> Ints | None:
    """Labels that keep the sizes and miss the bounds by few people in all."""
    problem, pairs = program.problem, _annealed_pairs(program)
    annealer = _annealer(program, program.choose(pairs)[0], len(problem.share_rows.group))
    labels = annealer.search(STEPS_A_PAIR * annealer.size, COOLINGS // 2)
    holds = labels is not None and problem.sizes_fit(program.layout.centers, labels)
    return labels if holds else None


def with_shorter_trips(program: RowProgram, labels: Ints, sketch: bool) -> Ints:
    """Among labels that move no more people, less distance."""
    if not sketch and program.pairs <= SMALL:
        return program.shorten_trips(labels, TIE_PAIRS, TIE_WORK)
    if program.total(labels):
        chosen = program.choose(TWIN_PAIRS, labels, ties=True)[0]
        shorter = _annealer(program, chosen, start=labels).descend(program.trips(chosen))
        if program.problem.is_met(program.layout.centers, shorter):
            labels = min(shorter, labels, key=program.total)
    return labels


def _anneal(program: RowProgram, sketch: bool, enough: float) -> Ints | None:
    """A full search starts as a sketch does, so it finds a plan wherever that finds one."""
    pairs = _annealed_pairs(program)
    for most in (pairs, WIDER * pairs):
        chosen, left_out = program.choose(most)
        annealer = _annealer(program, chosen)
        steps = STEPS_A_PAIR * min(annealer.size, 2 * pairs)
        labels = annealer.search(steps, SKETCH_COOLINGS if sketch else COOLINGS, enough)
        if labels is not None and program.problem.is_met(program.layout.centers, labels):
            return labels
        if left_out == np.inf:
            break
    return None


def _useful_pairs(program: RowProgram, found: Found) -> int:
    """Those that could be in a better plan."""
    return int(program.choose(program.pairs, found.labels)[0].sum()) - program.problem.n


def _annealed_pairs(program: RowProgram) -> int:
    return max(ANNEALED_PAIRS[0], ANNEALED_PAIRS[1] * program.problem.k)


def _annealer(
    program: RowProgram, chosen: Bools, soft: int = 0, start: Ints | None = None
) -> "Annealer":
    from kfc_core.solve.people.rounding.annealing import Annealer  # it loads numba

    return Annealer(program, chosen, soft, start)
