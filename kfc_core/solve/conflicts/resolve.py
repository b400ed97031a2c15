"""When no plan is found: look once more, then refuse with the ways out."""

from dataclasses import replace

from kfc_core.errors import InputError
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import EXEMPT_DISPLACED, RULES, SEATS
from kfc_core.model.rules.base import CountError
from kfc_core.notices import FixableError, Remedy
from kfc_core.solve.conflicts.trials import Attempt, Trials, centers_are_fixed
from kfc_core.solve.conflicts.ways_out import CLOSING, THE_K, WayOut, WaysOut
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit

IMPOSSIBLE = "No plan meets all these rules together."
IMPOSSIBLE_HERE = "No plan on these centers meets all these rules together."
NOT_FOUND = "No plan was found that meets all these rules together."
NOT_ENOUGH = "Mending that alone gave no plan, so other rules may have to give way too."


def resolve(problem: Problem, method: Method, failure: NoPlanError, attempt: Attempt) -> Result:
    """A result after all, on centers that a wider search finds; else an error with the ways out."""
    trials = Trials(method, attempt)
    trials.note(problem, failure)
    near_miss = trials.near_miss(problem)
    if result := trials.as_probed(problem):
        return result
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
    """The refusal with those of its remedies that give a plan, and others if the first does not.

    Counting ignores the other rules, and that rows are whole, so its remedies may not be enough.
    """
    trials = Trials(method, attempt)
    trials.note(problem, refusal)
    search = WaysOut(problem, trials)
    ways = [
        _counted_way(problem, remedy)
        for remedy in refusal.remedies
        if search.is_enough(replace(remedy, changes=remedy.values or remedy.changes))
    ]
    if not (ways and ways[0].remedy is refusal.remedy):
        offered = [way.remedy.changes.keys() for way in ways]
        found = [way for way in _ways_out(search) if way.remedy.changes.keys() not in offered]
        if not found + ways:
            return InputError(f"{refusal} {NOT_ENOUGH}")
        return _refusal(refusal.fact, found + ways)
    if not refusal.advice:
        return _refusal(refusal.fact, ways)
    others = [f"Or {way.advice}." for way in ways[1:]]
    return _offering(" ".join([refusal.fact, refusal.advice, *others]), ways)


def _counted_way(problem: Problem, remedy: Remedy) -> WayOut:
    changed = remedy.values or remedy.changes
    rule = next((rule.described(problem) for rule in RULES if rule.name in changed), THE_K)
    return WayOut(rule, remedy.label[0].lower() + remedy.label[1:], remedy)


def _other_centers_may_help(problem: Problem, near_miss: Result | None) -> bool:
    """False if no whole numbers of people meet the bounds, whichever the centers are."""
    if near_miss is None or whole_numbers_fit(problem, near_miss.layout.centers):
        return True
    return problem.limits.seats is not None  # other sites have other seats


def _ways_out(search: WaysOut) -> list[WayOut]:
    """Each single rule that can give way; failing that several at once.

    More centers are tried where nothing else works, or where the seats are in the way.
    """
    ways = search.one_at_a_time()
    about_closing = {rule.name for rule in (*CLOSING, EXEMPT_DISPLACED)}
    if all(about_closing & way.remedy.changes.keys() for way in ways):
        together = search.several_at_once()
        if together:
            ways.insert(0, together)
    lacks_seats = any(SEATS.name in way.remedy.changes for way in ways)
    if (lacks_seats or not ways) and (more_centers := search.more_centers()):
        ways.insert(0, more_centers)
    return ways


def _refusal(verdict: str, ways: list[WayOut]) -> InputError:
    if not ways:
        return InputError(f"{verdict} No looser rules that were tried gave a plan. Check the data.")
    in_the_way = "; ".join(dict.fromkeys(way.rule for way in ways))
    works = "Any one of these works" if len(ways) > 1 else "This works"
    advice = "; ".join(way.advice for way in ways)
    return _offering(f"{verdict} In the way: {in_the_way}. {works}: {advice}.", ways)


def _offering(message: str, ways: list[WayOut]) -> FixableError:
    error = FixableError(message, ways[0].remedy)
    error.other_remedies = tuple(way.remedy for way in ways[1:])
    return error
