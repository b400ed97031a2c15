"""When no plan is found: look once more, then refuse with the ways out."""

from kfc_core.errors import InputError
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSED_SITES
from kfc_core.model.rules.base import CountError
from kfc_core.notices import FixableError
from kfc_core.solve.conflicts.trials import Attempt, Trials, centers_are_fixed
from kfc_core.solve.conflicts.ways_out import WayOut, WaysOut
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit

IMPOSSIBLE = "No plan{} meets all these rules together."
NOT_FOUND = "No plan was found that meets all these rules together."


def resolve(problem: Problem, method: Method, failure: NoPlanError, attempt: Attempt) -> Result:
    """A plan after all, on centers that a wider search finds; else an error with the ways out."""
    trials = Trials(method, attempt)
    trials.note(problem, failure)
    near_miss = trials.near_miss(problem)
    is_by_count = near_miss and not whole_numbers_fit(problem, near_miss.layout.centers)
    if not (is_by_count and problem.limits.seats is None) and (
        found := trials.on_other_centers(problem)
    ):
        return found
    is_given = centers_are_fixed(problem, method) and not isinstance(method.init, str)
    said = IMPOSSIBLE.format(" on these centers" * (is_given and not failure.anywhere))
    said = f"{said if trials.is_impossible(problem) else NOT_FOUND} {failure.reason}".strip()
    search = WaysOut(problem, trials)
    raise _refusal(said, search, list(search.to_whole_people(near_miss)) if near_miss else None)


def with_solved_remedy(
    problem: Problem, method: Method, refusal: CountError, attempt: Attempt
) -> InputError:
    """Counting ignores the other rules, and that rows are whole, so its remedy is tried first."""
    trials = Trials(method, attempt)
    trials.note(problem, refusal)
    search = WaysOut(problem, trials)
    if refusal.remedy and search.is_enough(refusal.remedy):
        return refusal
    return _refusal(refusal.fact, search)


def _refusal(said: str, search: WaysOut, ways: list[WayOut] | None = None) -> InputError:
    ways = ways or search.one_at_a_time()
    # Whoever asks to close a site is not helped by "close none".
    if all(CLOSED_SITES.name in way.remedy.changes for way in ways):
        ways = [*filter(None, [search.several_at_once()]), *ways]
    if not (ways := ways or list(filter(None, [search.more_centers()]))):
        return InputError(f"{said} No looser rules that were tried gave a plan. Check the data.")
    error = FixableError(
        f"{said} In the way: {'; '.join(way.rule for way in ways)}. "
        f"{'Any one of these works' if len(ways) > 1 else 'This works'}: "
        f"{'; '.join(way.advice for way in ways)}.",
        ways[0].remedy,
    )
    error.other_remedies = tuple(way.remedy for way in ways[1:])
    return error
