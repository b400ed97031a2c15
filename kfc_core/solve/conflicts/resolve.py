"""When no plan is found: look once more, then refuse with the ways out."""

from kfc_core.errors import InputError
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import FixableError
from kfc_core.solve.conflicts.ways_out import Attempt, Trials
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit


def resolve(problem: Problem, method: Method, failure: NoPlanError, attempt: Attempt) -> Result:
    """A plan after all, on centers that a wider search finds; else an error with the ways out."""
    trials = Trials(problem, method, attempt)
    # Values on offer were solved as sketches, and a short search can be luckier than a long one.
    is_luck = problem.limits.neighbors is not None and not failure.proven
    if is_luck and (found := trials.solved(problem, method.sketched())):
        return found
    near_miss = trials.near_miss()
    is_by_count = failure.reason or (
        near_miss and not whole_numbers_fit(problem, near_miss.layout.centers)
    )
    if not (is_by_count and problem.limits.seats is None) and (
        found := trials.on_other_centers(problem)
    ):
        return found
    priced = map(trials.with_its_moves, trials.ways_out())
    ways = list(trials.ways_to_whole_people(near_miss) if near_miss else priced)
    certain = failure.reason or (failure.proven and trials.centers_are_fixed)
    said = (
        "No plan meets all these rules together."
        if certain
        else "No plan was found that meets all these rules together."
    )
    said = f"{said} {failure.reason}".strip()
    if not ways:
        raise InputError(f"{said} Loosening any single one is not enough: loosen several.")
    error = FixableError(
        f"{said} In the way: {'; '.join(way.rule for way in ways)}. "
        f"{'Any one of these works' if len(ways) > 1 else 'This works'}: "
        f"{'; '.join(way.advice for way in ways)}.",
        ways[0].remedy,
    )
    error.other_remedies = tuple(way.remedy for way in ways[1:])
    raise error
