"""When no plan is found: look once more, then refuse with the ways out."""

from kfc_core.errors import InputError
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import EXEMPT_DISPLACED
from kfc_core.model.rules.base import CountError
from kfc_core.notices import FixableError
from kfc_core.solve.conflicts.trials import Attempt, Trials, centers_are_fixed
from kfc_core.solve.conflicts.ways_out import CLOSING, WayOut, WaysOut
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit

IMPOSSIBLE = "No plan meets all these rules together."
IMPOSSIBLE_HERE = "No plan on these centers meets all these rules together."
NOT_FOUND = "No plan was found that meets all these rules together."


def resolve(problem: Problem, method: Method, failure: NoPlanError, attempt: Attempt) -> Result:
    """A result after all, on centers that a wider search finds; else an error with the ways out."""
    trials = Trials(method, attempt)
    trials.note(problem, failure)
    near_miss = trials.near_miss(problem)
    if _other_centers_may_help(problem, near_miss):
        result = trials.on_other_centers(problem)
        if result:
            return result

    if not trials.is_impossible(problem):
        verdict = NOT_FOUND
    elif method.has_given_centers and centers_are_fixed(problem, method) and not failure.anywhere:
        verdict = IMPOSSIBLE_HERE
    else:
        verdict = IMPOSSIBLE
    search = WaysOut(problem, trials)
    ways = list(search.to_whole_people(near_miss)) if near_miss else _ways_out(search)
    raise _refusal(f"{verdict} {failure.reason}".strip(), ways)


def with_solved_remedy(
    problem: Problem, method: Method, refusal: CountError, attempt: Attempt
) -> InputError:
    """The refusal, if its remedy gives a plan; else one whose remedies do.

    Counting ignores the other rules, and that rows are whole, so its remedy may not be enough.
    """
    trials = Trials(method, attempt)
    trials.note(problem, refusal)
    search = WaysOut(problem, trials)
    if refusal.remedy and search.is_enough(refusal.remedy):
        return refusal
    return _refusal(refusal.fact, _ways_out(search))


def _other_centers_may_help(problem: Problem, near_miss: Result | None) -> bool:
    """False if no whole numbers of people meet the bounds, whichever the centers are."""
    if near_miss is None or whole_numbers_fit(problem, near_miss.layout.centers):
        return True
    return problem.limits.seats is not None  # other sites have other seats


def _ways_out(search: WaysOut) -> list[WayOut]:
    """Each single rule that can give way; failing that several at once, or else more centers."""
    ways = search.one_at_a_time()
    about_closing = {rule.name for rule in (*CLOSING, EXEMPT_DISPLACED)}
    if all(about_closing & way.remedy.changes.keys() for way in ways):
        together = search.several_at_once()
        if together:
            ways.insert(0, together)
    if ways:
        return ways
    more_centers = search.more_centers()
    return [more_centers] if more_centers else []


def _refusal(verdict: str, ways: list[WayOut]) -> InputError:
    if not ways:
        return InputError(f"{verdict} No looser rules that were tried gave a plan. Check the data.")
    in_the_way = "; ".join(way.rule for way in ways)
    works = "Any one of these works" if len(ways) > 1 else "This works"
    advice = "; ".join(way.advice for way in ways)
    error = FixableError(f"{verdict} In the way: {in_the_way}. {works}: {advice}.", ways[0].remedy)
    error.other_remedies = tuple(way.remedy for way in ways[1:])
    return error
