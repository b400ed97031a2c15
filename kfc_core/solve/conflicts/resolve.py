"""When no plan is found: look once more, then refuse with the ways out."""

from kfc_core.errors import InputError
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSED_SITES
from kfc_core.notices import FixableError
from kfc_core.solve.conflicts.ways_out import Attempt, Trials
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit


def resolve(problem: Problem, method: Method, failure: NoPlanError, attempt: Attempt) -> Result:
    """A plan after all, on centers that a wider search finds; else an error with the ways out."""
    trials = Trials(problem, method, attempt)
    near_miss = trials.near_miss()
    is_by_count = failure.reason or (
        near_miss and not whole_numbers_fit(problem, near_miss.layout.centers)
    )
    if not (is_by_count and problem.limits.seats is None) and (
        found := trials.on_other_centers(problem)
    ):
        return found
    ways = list(trials.ways_to_whole_people(near_miss)) if near_miss else trials.ways_out()
    # Whoever asks to close a site is not helped by "close none".
    if all(CLOSED_SITES.name in way.remedy.changes for way in ways):
        ways = [*filter(None, [trials.several_at_once()]), *ways]
    certain = failure.reason or (failure.proven and trials.centers_are_fixed)
    said = (
        "No plan meets all these rules together."
        if certain
        else "No plan was found that meets all these rules together."
    )
    said = f"{said} {failure.reason}".strip()
    if not ways:
        raise InputError(f"{said} Nor was one found with looser rules. Check the data.")
    error = FixableError(
        f"{said} In the way: {'; '.join(way.rule for way in ways)}. "
        f"{'Any one of these works' if len(ways) > 1 else 'This works'}: "
        f"{'; '.join(way.advice for way in ways)}.",
        ways[0].remedy,
    )
    error.other_remedies = tuple(way.remedy for way in ways[1:])
    raise error
