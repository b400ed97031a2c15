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

MOST_SAMPLED = 3_000  # candidates, where they are the rows
SAMPLED_DISTANCES = 100_000_000  # fewer, if so many would take more distances than this
SWAPS = 100  # in a round of annealing, for each site and center
SWAP_WORK = 200_000_000  # the most swaps, times the classes that each touches
DIVING_ENTRIES = 60_000  # of the program on which we dive
SEATED_WORK = 30_000_000  # nodes x entries
BRANCHED_SITES = 60  # with seats, up to which branching takes about a second
ANY_FLOOR = 1e-300  # so that each group is tallied
FAIREST_GAP = 2e-4  # the floor moves in steps of 0.001


@dataclass(frozen=True)
class Effort:
    """How much work the choice of sites may take."""

    rounds: int  # of annealing
    length: float  # of each round, and of the LP's solve, as a share of the usual
    entries: int  # of the integer program, at most
    work: int  # its nodes x entries
    gap: float  # a total this near the bound is good enough


QUICK = Effort(rounds=1, length=0.3, entries=0, work=0, gap=0.0)
USUAL = Effort(rounds=3, length=1.0, entries=12_000, work=3_000_000, gap=1e-4)
SEARCHED = Effort(rounds=5, length=3.0, entries=30_000, work=10_000_000, gap=0.0)


@dataclass(frozen=True, eq=False)
class Choice:
    """The best sites so far, if any meet the rules."""

    sites: Ints | None  # the kept ones first
    total: float
    bound: float  # on the total of every choice; infinite if none meets the rules


def covering_sites(problem: Problem, method: Method, fairest: bool = False) -> Choice:
    """The sites that leave the fewest people beyond reach, as far as the method's effort finds.

    With `fairest`, a total is instead the largest share of any group that is beyond reach.
    """
    if fairest:
        problem = problem.with_limits(min_coverage=ANY_FLOOR)
    effort = _effort(method)
    rng = np.random.default_rng([method.seed, 5])
    progress.report("Finding who reaches which sites")
    catchments = Catchments.of(problem, _candidates(problem, method.seed))
    relaxed = CoveringProgram(catchments, fairest).relax(effort.length)
    likeliest = _likeliest_first(relaxed, catchments.kept, np.inf)[: problem.k]
    best = Choice(None, np.inf, _whole(problem, relaxed.bound, fairest))
    best = _better(catchments, best, likeliest, fairest)

    work_of_a_swap = catchments.covers.nnz / len(catchments.sites) + problem.k
    swaps = min(SWAPS * len(catchments.sites) * problem.k, SWAP_WORK / work_of_a_swap)
    for number in range(effort.rounds):
        if len(catchments.kept) < problem.k and not _is_settled(best, effort.gap):
            from kfc_core.solve.centers.coverage.annealing import annealed  # it loads numba

            length = QUICK.length if number == 0 else effort.length
            swaps_now = int(swaps * length) + 1000
            columns = annealed(catchments, likeliest, relaxed.openness, fairest, swaps_now, rng)
            best = _better(catchments, best, columns, fairest)
        # A short first round is mostly enough for a proof, which spares the others.
        is_due = number == effort.rounds - 1 or (number == 0 and best.sites is not None)
        if is_due and not _is_settled(best, effort.gap):
            best = _branch(catchments, best, relaxed, effort, fairest)
    return _of_all(catchments, best)


def seated_sites(
    problem: Problem, method: Method, total: float = np.inf, fairest: bool = False
) -> tuple[list[Ints], float]:
    """Choices of sites by the seated program, the best last, and a bound on every total.

    `total` is that of a known assignment.
    """
    if fairest:
        problem = problem.with_limits(min_coverage=ANY_FLOOR)
    sites = _candidates(problem, method.seed)
    catchments = Catchments.of(problem, sites, keep_groups_apart=bool(problem.limits.min_coverage))
    # The same LP at any effort, so that a full search tries the sites of a quick one.
    relaxed = CoveringProgram(catchments, fairest, seated=True).relax(QUICK.length)
    best = Choice(None, total, _whole(problem, relaxed.bound, fairest))
    program = None
    if not _is_settled(best, _effort(method).gap):
        order = _likeliest_first(relaxed, catchments.kept, np.inf)
        program = _fitting(catchments, order, DIVING_ENTRIES, fairest, seated=True)

    found = []
    if program is not None:
        dived = dived_sites(program)
        found.append(program.catchments.sites[dived])
        is_quick = program.sites <= BRANCHED_SITES
        if program.matrix.nnz <= SEARCHED.entries and (is_quick or method.searches):
            nodes = SEATED_WORK // program.matrix.nnz
            chosen, bound = program.branch(dived, total, nodes, FAIREST_GAP if fairest else 1e-4)
            left_out = relaxed.with_site[~np.isin(sites, program.catchments.sites)]
            bound = _whole(problem, min(bound, left_out.min(initial=np.inf)), fairest)
            best = replace(best, bound=max(best.bound, bound))
            if chosen is not None:
                found.append(program.catchments.sites[chosen])
    keep = np.array(problem.limits.keep, np.intp)
    choices = [kept_first(keep, np.sort(choice)) for choice in found]
    return choices, _of_all(catchments, best).bound


def _branch(
    catchments: Catchments, best: Choice, relaxed: Relaxed, effort: Effort, fairest: bool
) -> Choice:
    """Branch and bound on the sites that may be in a better choice.

    If they are too many, the likeliest of them are worth a program only where annealing has found
    nothing.
    """
    progress.report("Proving the best sites")
    known = None if best.sites is None else np.searchsorted(catchments.sites, best.sites)
    order = _likeliest_first(relaxed, catchments.kept if known is None else known, best.total)
    if known is None and not effort.entries:
        effort = USUAL
    program = _fitting(catchments, order, effort.entries, fairest, may_cut=known is None)
    if program is None:
        return best
    columns = np.searchsorted(catchments.sites, program.catchments.sites)
    known_in_program = None if known is None else np.searchsorted(columns, known)
    nodes = effort.work // program.matrix.nnz
    gap = FAIREST_GAP if fairest else effort.gap
    chosen, bound = program.branch(known_in_program, best.total, nodes, gap)
    bound = min(bound, np.delete(relaxed.with_site, columns).min(initial=np.inf))
    best = replace(best, bound=max(best.bound, _whole(catchments.problem, bound, fairest)))
    return best if chosen is None else _better(catchments, best, columns[chosen], fairest)


def _likeliest_first(relaxed: Relaxed, first: Ints, total: float) -> Ints:
    """The sites that may be in a choice under this total: `first`, then the LP's favourites."""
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
    """The program on as many of the first sites as so many entries allow, or None.

    Without `may_cut`, it must hold all the sites.
    """
    count = len(order)
    while entries and count >= catchments.problem.k:
        table = catchments.only(np.sort(order[:count]), merge=not seated)
        program = CoveringProgram(table, fairest, seated)
        if program.matrix.nnz <= entries:
            return program
        if not may_cut:
            return None
        count = int(count * np.clip((entries / program.matrix.nnz) ** 0.5, 0.5, 0.95))
    return None


def _better(catchments: Catchments, best: Choice, columns: Ints, fairest: bool) -> Choice:
    """The choice of these columns if it meets the rules and beats `best`, and else `best`."""
    beyond = catchments.beyond(columns)
    if fairest:
        sizes = catchments.tallies[:, 1:-1].sum(axis=0)  # of the groups
        total = float((beyond[1:-1][sizes > 0] / sizes[sizes > 0]).max())
    else:
        total = float(beyond[0])
    if total >= best.total or not catchments.allows(columns):
        return best
    ordered = kept_first(catchments.kept, np.sort(columns))
    return Choice(catchments.sites[ordered], total, best.bound)


def _is_settled(best: Choice, gap: float) -> bool:
    return best.total <= best.bound * (1 + gap + 1e-9)


def _whole(problem: Problem, bound: float, fairest: bool) -> float:
    """The bound, rounded up if every total is a whole number."""
    if fairest or not problem.groups.are_whole:
        return bound
    return float(np.ceil(bound * (1 - 1e-12) - 1e-6)) + 0.0  # adding 0.0 turns -0.0 into 0.0


def _of_all(catchments: Catchments, best: Choice) -> Choice:
    """The choice, with a bound that holds for all candidates: a sample proves nothing."""
    if len(catchments.sites) == len(catchments.problem.space.sites):
        return best
    return replace(best, bound=0.0)


def _effort(method: Method) -> Effort:
    if method.is_quick:
        return QUICK
    return SEARCHED if method.searches else USUAL


def _candidates(problem: Problem, seed: int) -> Ints:
    """Every candidate; or, if they are many rows, a sample and the kept ones."""
    count = len(problem.space.sites)
    most = max(min(MOST_SAMPLED, SAMPLED_DISTANCES // problem.n), 3 * problem.k)
    if problem.space.facilities is not None or count <= most:
        return np.arange(count)
    sample = np.random.default_rng([seed, 6]).choice(count, most, replace=False)
    return np.union1d(sample, np.array(problem.limits.keep, np.intp))
