"""The best covering sites: bound by the LP, swap from its answer, and branch on what is left."""

from dataclasses import dataclass, replace

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.coverage.program import CoveringProgram, Relaxed
from kfc_core.solve.centers.coverage.reach import Reach

SAMPLED_DISTANCES, MOST_SAMPLED = 100_000_000, 3_000  # candidates, where they are the rows
SWAPS, SWAP_WORK = 100, 200_000_000  # a round: for each site and center; the most, times classes
FAIREST_GAP = 2e-4  # the floor moves in steps of 0.001


@dataclass(frozen=True)
class Effort:
    rounds: int  # of annealing
    length: float  # of each, and of the LP's solve, as a share of the usual
    entries: int  # of the integer program
    work: int  # its nodes x entries
    gap: float


QUICK, USUAL, SEARCHED = (
    Effort(1, 0.3, 0, 0, 0.0),
    Effort(2, 1.0, 12_000, 3_000_000, 1e-4),
    Effort(4, 3.0, 30_000, 10_000_000, 0.0),
)


@dataclass(frozen=True, eq=False)
class Choice:
    sites: Ints | None  # the kept ones first
    total: float
    bound: float  # on the total of every choice; infinite if none meets the rules


def covering_sites(problem: Problem, method: Method, fairest: bool = False) -> Choice:
    """With `fairest`, a total is the largest share of any group that is beyond reach."""
    problem = problem.with_limits(min_coverage=1e-300) if fairest else problem
    effort, rng = _effort(method), np.random.default_rng([method.seed, 5])
    progress.report("Finding who reaches which sites")
    reach = Reach.of(problem, _candidates(problem, method.seed))
    relaxed = CoveringProgram(reach, fairest).relax(effort.length)
    order = np.argsort(-relaxed.openness, kind="stable")
    likeliest = np.append(reach.kept, order[~np.isin(order, reach.kept)])[: problem.k]
    best = Choice(None, np.inf, _whole(problem, relaxed.bound, fairest))
    best = _better(reach, best, likeliest, fairest)
    reached = reach.covers.nnz / len(reach.sites) + problem.k
    swaps = min(SWAPS * len(reach.sites) * problem.k, SWAP_WORK / reached) * effort.length
    for _ in range(effort.rounds * (len(reach.kept) < problem.k)):
        if not _is_settled(best, effort.gap):
            from kfc_core.solve.centers.coverage.annealing import annealed  # it loads numba

            columns = annealed(reach, likeliest, relaxed.openness, fairest, int(swaps) + 1000, rng)
            best = _better(reach, best, columns, fairest)
    if not _is_settled(best, effort.gap):
        best = _branch(reach, best, relaxed, effort, fairest, seated=False)
    return _of_all(reach, best)


def seated_sites(problem: Problem, method: Method, known: Choice) -> Choice:
    """Other sites than the `known` ones, at which seats leave fewer people beyond reach."""
    sites = _candidates(problem, method.seed)
    reach = Reach.of(problem, sites, keep_groups_apart=bool(problem.limits.min_coverage))
    relaxed = CoveringProgram(reach, seated=True).relax(_effort(method).length)
    best = replace(known, bound=max(known.bound, _whole(problem, relaxed.bound)))
    if not _is_settled(best, _effort(method).gap):
        best = _branch(reach, best, relaxed, _effort(method), fairest=False, seated=True)
    return _of_all(reach, best)


def _branch(
    reach: Reach,
    best: Choice,
    relaxed: Relaxed,
    effort: Effort,
    fairest: bool,
    seated: bool,
) -> Choice:
    """On the sites that may be in a better choice. If they are too many, the likeliest of them
    are worth a program only where annealing could not help."""
    progress.report("Proving the best sites")
    with_site = relaxed.with_site
    known = None if best.sites is None else np.searchsorted(reach.sites, best.sites)
    held = reach.kept if known is None else known
    order = np.lexsort((with_site, -relaxed.openness.round(2)))
    order = np.append(held, order[~np.isin(order, held) & (with_site[order] < best.total)])
    # A quick search leaves branching out, unless it has found nothing.
    effort, count = USUAL if known is None and not effort.entries else effort, len(order)
    while count > reach.problem.k and effort.entries:
        columns = np.sort(order[:count])
        program = CoveringProgram(reach.only(columns, merge=not seated), fairest, seated)
        if (entries := program.matrix.nnz) > effort.entries:
            if known is not None and not seated:
                return best
            count = int(count * np.clip((effort.entries / entries) ** 0.5, 0.5, 0.95))
            continue
        there = None if known is None else np.searchsorted(columns, known)
        gap = FAIREST_GAP if fairest else effort.gap
        chosen, bound = program.branch(there, best.total, effort.work // entries, gap)
        bound = min(bound, np.delete(with_site, columns).min(initial=np.inf))
        best = replace(best, bound=max(best.bound, _whole(reach.problem, bound, fairest)))
        if chosen is None:
            return best
        return _better(
            reach, replace(best, total=np.inf) if seated else best, columns[chosen], fairest
        )
    if count == len(order) and known is not None and effort.entries:  # no other site is hopeful
        return best if seated else replace(best, bound=best.total)
    return best


def _better(reach: Reach, best: Choice, columns: Ints, fairest: bool) -> Choice:
    beyond = reach.beyond(columns)
    sizes = reach.tallies[:, 1:-1].sum(axis=0)
    total = float((beyond[1:-1][sizes > 0] / sizes[sizes > 0]).max() if fairest else beyond[0])
    if total >= best.total or not reach.allows(columns):
        return best
    ordered = np.append(reach.kept, np.setdiff1d(columns, reach.kept))
    return Choice(reach.sites[ordered], total, best.bound)


def _is_settled(best: Choice, gap: float) -> bool:
    return best.total <= best.bound * (1 + gap + 1e-9)


def _whole(problem: Problem, bound: float, fairest: bool = False) -> float:
    is_whole = not (fairest or (problem.groups.weight % 1).any())
    return float(np.ceil(bound * (1 - 1e-12) - 1e-6)) + 0.0 if is_whole else bound


def _of_all(reach: Reach, best: Choice) -> Choice:
    """A sample of the candidates proves nothing of the others."""
    return best if len(reach.sites) == len(reach.problem.space.sites) else replace(best, bound=0.0)


def _effort(method: Method) -> Effort:
    return QUICK if method.is_quick else SEARCHED if method.searches else USUAL


def _candidates(problem: Problem, seed: int) -> Ints:
    count = len(problem.space.sites)
    most = max(min(MOST_SAMPLED, SAMPLED_DISTANCES // problem.n), 3 * problem.k)
    if problem.space.facilities is not None or count <= most:
        return np.arange(count)
    sample = np.random.default_rng([seed, 6]).choice(count, most, replace=False)
    return np.union1d(sample, np.array(problem.limits.keep, np.intp))
