"""The best covering sites: bound by the LP, swap from its answer, and branch on what is left."""

from dataclasses import dataclass, replace

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints, kept_first
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.coverage.catchments import Catchments
from kfc_core.solve.centers.coverage.diving import dived_sites
from kfc_core.solve.centers.coverage.program import CoveringProgram, Relaxed

SAMPLED_DISTANCES, MOST_SAMPLED = 100_000_000, 3_000  # candidates, where they are the rows
SWAPS, SWAP_WORK = 100, 200_000_000  # a round: for each site and center; the most, times classes
DIVING_ENTRIES = 60_000
SEATED_WORK = 30_000_000  # nodes x entries
BRANCHED_SITES = 60  # with seats, up to which branching takes about a second
ANY_FLOOR = 1e-300  # so that each group is tallied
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
    Effort(3, 1.0, 12_000, 3_000_000, 1e-4),
    Effort(5, 3.0, 30_000, 10_000_000, 0.0),
)


@dataclass(frozen=True, eq=False)
class Choice:
    sites: Ints | None  # the kept ones first
    total: float
    bound: float  # on the total of every choice; infinite if none meets the rules


def covering_sites(problem: Problem, method: Method, fairest: bool = False) -> Choice:
    """With `fairest`, a total is the largest share of any group that is beyond reach."""
    problem = problem.with_limits(min_coverage=ANY_FLOOR) if fairest else problem
    effort, rng = _effort(method), np.random.default_rng([method.seed, 5])
    progress.report("Finding who reaches which sites")
    catchments = Catchments.of(problem, _candidates(problem, method.seed))
    relaxed = CoveringProgram(catchments, fairest).relax(effort.length)
    likeliest = _likeliest_first(relaxed, catchments.kept, np.inf)[: problem.k]
    best = Choice(None, np.inf, _whole(problem, relaxed.bound, fairest))
    best = _better(catchments, best, likeliest, fairest)
    reached = catchments.covers.nnz / len(catchments.sites) + problem.k
    swaps = min(SWAPS * len(catchments.sites) * problem.k, SWAP_WORK / reached)
    for number in range(effort.rounds):
        if len(catchments.kept) < problem.k and not _is_settled(best, effort.gap):
            from kfc_core.solve.centers.coverage.annealing import annealed  # it loads numba

            length = int(swaps * (effort.length if number else QUICK.length)) + 1000
            columns = annealed(catchments, likeliest, relaxed.openness, fairest, length, rng)
            best = _better(catchments, best, columns, fairest)
        # A short first round is mostly enough for a proof, which spares the others.
        is_due = number == effort.rounds - 1 or (number == 0 and best.sites is not None)
        if is_due and not _is_settled(best, effort.gap):
            best = _branch(catchments, best, relaxed, effort, fairest)
    return _of_all(catchments, best)


def seated_sites(
    problem: Problem, method: Method, total: float = np.inf, fairest: bool = False
) -> tuple[list[Ints], float]:
    """Choices with seats in view, the best last, and a bound. `total` is that of a known plan."""
    problem = problem.with_limits(min_coverage=ANY_FLOOR) if fairest else problem
    sites, effort = _candidates(problem, method.seed), _effort(method)
    catchments = Catchments.of(problem, sites, keep_groups_apart=bool(problem.limits.min_coverage))
    # The same LP at any effort, so that a full search tries the sites of a quick one.
    relaxed = CoveringProgram(catchments, fairest, seated=True).relax(QUICK.length)
    best, found = Choice(None, total, _whole(problem, relaxed.bound, fairest)), []
    order = _likeliest_first(relaxed, catchments.kept, np.inf)
    if not _is_settled(best, effort.gap) and (
        program := _fitting(catchments, order, DIVING_ENTRIES, fairest, seated=True)
    ):
        known = dived_sites(program)
        found.append(program.catchments.sites[known])
        is_quick = program.sites <= BRANCHED_SITES
        if program.matrix.nnz <= SEARCHED.entries and (is_quick or method.searches):
            nodes = SEATED_WORK // program.matrix.nnz
            chosen, bound = program.branch(known, total, nodes, FAIREST_GAP if fairest else 1e-4)
            left_out = relaxed.with_site[~np.isin(sites, program.catchments.sites)]
            bound = _whole(problem, min(bound, left_out.min(initial=np.inf)), fairest)
            best = replace(best, bound=max(best.bound, bound))
            found += [] if chosen is None else [program.catchments.sites[chosen]]
    keep = np.array(problem.limits.keep, np.intp)
    return [kept_first(keep, np.sort(one)) for one in found], _of_all(catchments, best).bound


def _branch(
    catchments: Catchments, best: Choice, relaxed: Relaxed, effort: Effort, fairest: bool
) -> Choice:
    """On the sites that may be in a better choice. If they are too many, the likeliest of them
    are worth a program only where annealing has found nothing."""
    progress.report("Proving the best sites")
    known = None if best.sites is None else np.searchsorted(catchments.sites, best.sites)
    order = _likeliest_first(relaxed, catchments.kept if known is None else known, best.total)
    effort = USUAL if known is None and not effort.entries else effort
    program = _fitting(catchments, order, effort.entries, fairest, may_cut=known is None)
    if program is None:
        return best
    columns = np.searchsorted(catchments.sites, program.catchments.sites)
    there = None if known is None else np.searchsorted(columns, known)
    nodes, gap = effort.work // program.matrix.nnz, FAIREST_GAP if fairest else effort.gap
    chosen, bound = program.branch(there, best.total, nodes, gap)
    bound = min(bound, np.delete(relaxed.with_site, columns).min(initial=np.inf))
    best = replace(best, bound=max(best.bound, _whole(catchments.problem, bound, fairest)))
    return best if chosen is None else _better(catchments, best, columns[chosen], fairest)


def _likeliest_first(relaxed: Relaxed, first: Ints, total: float) -> Ints:
    """Without the sites that are in no choice under this total."""
    order = np.lexsort((relaxed.with_site, -relaxed.openness.round(2)))
    return kept_first(first, order[relaxed.with_site[order] < total])


def _fitting(
    catchments: Catchments,
    order: Ints,
    entries: int,
    fairest: bool,
    seated: bool = False,
    may_cut: bool = True,
) -> CoveringProgram | None:
    """The program on as many of the first sites as so many entries allow."""
    count = len(order)
    while entries and count >= catchments.problem.k:
        program = CoveringProgram(
            catchments.only(np.sort(order[:count]), not seated), fairest, seated
        )
        if program.matrix.nnz <= entries:
            return program
        count = int(count * np.clip((entries / program.matrix.nnz) ** 0.5, 0.5, 0.95)) * may_cut
    return None


def _better(catchments: Catchments, best: Choice, columns: Ints, fairest: bool) -> Choice:
    beyond = catchments.beyond(columns)
    sizes = catchments.tallies[:, 1:-1].sum(axis=0)
    total = float((beyond[1:-1][sizes > 0] / sizes[sizes > 0]).max() if fairest else beyond[0])
    if total >= best.total or not catchments.allows(columns):
        return best
    ordered = kept_first(catchments.kept, np.sort(columns))
    return Choice(catchments.sites[ordered], total, best.bound)


def _is_settled(best: Choice, gap: float) -> bool:
    return best.total <= best.bound * (1 + gap + 1e-9)


def _whole(problem: Problem, bound: float, fairest: bool) -> float:
    is_whole = problem.groups.are_whole and not fairest
    return float(np.ceil(bound * (1 - 1e-12) - 1e-6)) + 0.0 if is_whole else bound


def _of_all(catchments: Catchments, best: Choice) -> Choice:
    """A sample of the candidates proves nothing of the others."""
    return (
        best
        if len(catchments.sites) == len(catchments.problem.space.sites)
        else replace(best, bound=0.0)
    )


def _effort(method: Method) -> Effort:
    return QUICK if method.is_quick else SEARCHED if method.searches else USUAL


def _candidates(problem: Problem, seed: int) -> Ints:
    count = len(problem.space.sites)
    most = max(min(MOST_SAMPLED, SAMPLED_DISTANCES // problem.n), 3 * problem.k)
    if problem.space.facilities is not None or count <= most:
        return np.arange(count)
    sample = np.random.default_rng([seed, 6]).choice(count, most, replace=False)
    return np.union1d(sample, np.array(problem.limits.keep, np.intp))
