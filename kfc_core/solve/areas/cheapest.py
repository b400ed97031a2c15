"""The labels with the least total for one program: branch and bound, annealing, and tidying."""

from dataclasses import dataclass, replace

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.solve.areas.branching import branch, shorten_trips, useful
from kfc_core.solve.areas.margins import within_margins
from kfc_core.solve.areas.program import Found
from kfc_core.solve.areas.relaxation import Relaxation, relax
from kfc_core.solve.areas.rounds import GAP, SMALL_PAIRS, Rounds, search_from
from kfc_core.solve.drafts import viewing
from kfc_core.solve.memory import Remember, forget
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.rounded import Rounded

QUICK_GAP = 0.01  # labels that are proven this near the best end a quick search
ANY_GAP = 1e6  # any valid labels will do
WORTH_BRANCHING = 0.01  # on a large program it takes seconds, and is done only above this gap
# Work is nodes times pairs. A small program is mostly solved at its root, before numba has loaded.
SMALL_WORK = 20_000
LARGER_PAIRS = (2_000, 8_000, 24_000)  # in one program after another
LARGER_WORK = 60_000
MOST_ENTRIES = 1_000_000  # pairs x centers x groups
TINY_PAIRS = 60  # so few that any step is quick, even under a rule on shape
TINY_WORK = 3_000
MISSED_NOTE = (
    "No plan of whole areas that meets every bound was found within the work limit, though one may "
    "exist. This one misses the bounds by the violation shown. Loosen them a little."
)


@dataclass(frozen=True)
class Placer:
    """Solves programs with the effort that a method asks for."""

    method: Method
    remember: Remember = forget
    start: Ints | None = None  # labels to search from, in place of today's zones or the LP's

    def cheapest(self, relaxed: Relaxation, known: Ints | None = None, gap: float = GAP) -> Found:
        """The best labels found, with a bound. Work ends once they are proven within `gap`."""
        if relaxed.bound == np.inf:
            return Found(None, np.inf)
        program = relaxed.program
        is_quick = self.method.is_quick
        on_shape = program.problem.limits.on_shape
        is_small = relaxed.pairs <= (TINY_PAIRS if on_shape else SMALL_PAIRS)

        # Begin with the labels that cost nothing to try, and branch at once if that is cheap.
        found = program.better(Found(None, relaxed.bound), known, program.at_rest, relaxed.labels)
        if relaxed.is_estimate and not on_shape:
            if program.settles(found, gap):
                return found
            any_will_do = is_quick or gap == ANY_GAP
            return program.better(found, within_margins(relaxed, self.method.seed, any_will_do))
        if is_small and not is_quick and not program.settles(found, gap):
            found = branch(relaxed, found, SMALL_PAIRS, SMALL_WORK, gap)

        # Anneal, and then try to close the gap. Branch and bound knows nothing of shape.
        unsearched = found.labels
        # A priority may have only a percent to gain, so its one quick round is always run.
        may_stop_early = is_quick and not program.objective.sharing
        found = self._search(relaxed, found, max(gap, QUICK_GAP) if may_stop_early else gap)
        is_worth_branching = not is_quick or (is_small and found.labels is None)
        if is_worth_branching and not on_shape:
            found = _branch_further(relaxed, found, max(gap, GAP if is_small else WORTH_BRANCHING))

        # Break ties. Labels that come straight from a search on shape are tidy already.
        labels = found.labels
        if labels is None or gap == ANY_GAP:
            return found
        if program.objective.sharing:
            labels = self._with_least_plain_total(relaxed, labels)
        elif is_small and not is_quick and program.neighbours is None:
            labels = shorten_trips(relaxed, labels, TINY_PAIRS, TINY_WORK)
        elif labels is unsearched or not on_shape:
            labels = self.tidied(relaxed, labels)
        return Found(labels, found.bound)

    def _with_least_plain_total(self, relaxed: Relaxation, labels: Ints) -> Ints:
        """Labels whose shared total is no larger, and whose plain total is as small as is found."""
        program = relaxed.program
        tied = relax(program.by_plain_total(labels))
        is_small = tied.pairs <= SMALL_PAIRS and not program.problem.limits.on_shape
        placer = Placer(self.method if is_small else self.method.quick(), start=labels)
        with viewing(None):  # its drafts would count rounds from 1 again
            cheaper = placer.cheapest(tied, labels).labels
        return labels if cheaper is None else cheaper

    def tidied(self, relaxed: Relaxation, labels: Ints) -> Ints:
        """Labels that are no worse, with a shorter border or shorter trips.

        Today's zones stay as they are, and so do labels that break a rule.
        """
        program = relaxed.program
        has_ties = program.neighbours is not None or program.objective.ties is not None
        is_today = program.redraws_today and np.array_equal(labels, program.home)
        if not has_ties or is_today or not program.is_met(labels):
            return labels
        tidy = search_from(relaxed, labels).tidy(labels, self.method.seed)
        best = program.better(Found(labels, 0), tidy).labels
        return labels if best is None else best

    def nearly_fair(self, tries: list[Relaxation], impossible: bool) -> Rounded:
        """The last resort: the least unfair labels for the first of these programs that has any.

        Raises NoPlanError if there are none, or if the share bounds may not be missed.
        `impossible` says that no exactly fair labels exist, which is also a reason to refuse.
        """
        problem = tries[0].program.problem
        if impossible or not _may_miss_bounds(problem, self.method):
            raise NoPlanError(proven=impossible)
        for relaxed in tries:
            soft = replace(relaxed, program=relaxed.program.least_unfair(), bound=0.0, prices=None)
            placer = Placer(self.method.quick()) if relaxed.is_estimate else self
            labels = placer._search(soft, Found(None, 0.0), QUICK_GAP).labels
            if labels is not None:
                notes = (MISSED_NOTE,) if problem.max_violation(labels) > 0 else ()
                return Rounded(labels, notes=notes)
        raise NoPlanError(proven=False)

    def _search(self, relaxed: Relaxation, found: Found, gap: float) -> Found:
        return Rounds(relaxed, gap, self.method, self.remember, self.start).improve(found)


def _may_miss_bounds(problem: Problem, method: Method) -> bool:
    """Whether labels that miss the share bounds are a better answer than a refusal."""
    if method.is_quick or method.rounding == "exact":
        return False
    if problem.goal.redraws:  # nobody is asked to change site for zones that still break the rules
        return False
    return problem.goal.splits_rows and not problem.limits.on_whole_plan


def _branch_further(relaxed: Relaxation, found: Found, gap: float) -> Found:
    """Branch on ever more pairs. A few very large rows leave a wide gap, which only that closes."""
    problem = relaxed.program.problem
    most = max(MOST_ENTRIES // (problem.k * len(problem.groups.keys)), SMALL_PAIRS)
    if gap == ANY_GAP and relaxed.pairs > LARGER_PAIRS[1]:
        most = SMALL_PAIRS  # as it is asked at one radius after another
    for pairs in LARGER_PAIRS:
        if relaxed.program.settles(found, gap) or pairs > most:
            break
        is_large = pairs > SMALL_PAIRS
        gap_now = gap if is_large or gap == ANY_GAP else GAP
        found = branch(relaxed, found, pairs, LARGER_WORK, gap_now)
        still_useful = useful(relaxed, found.labels, relaxed.pairs).sum() - problem.n
        if still_useful <= pairs or (found.labels is None and is_large):
            break
    return found
