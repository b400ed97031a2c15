"""A warning offers a stricter rule, or more clusters, only where a plan is known to exist then."""

from collections.abc import Iterable
from dataclasses import replace

from kfc_core import progress
from kfc_core.errors import KFCError
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import Rule
from kfc_core.model.rules.base import Dial
from kfc_core.model.statements import joined
from kfc_core.notices import Notice, Remedy
from kfc_core.solve.conflicts.checks import check_rules
from kfc_core.solve.conflicts.trials import has_few_cells
from kfc_core.solve.drafts import viewing
from kfc_core.solve.memory import forget
from kfc_core.solve.pipeline import solve_or_none
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.request import rules_of_request
from kfc_core.study.settings import Settings
from kfc_core.study.stating import problem_of


def with_sound_offers(notices: Iterable[Notice], analysis: Analysis, study: Study) -> list[Notice]:
    """The notices, without any remedy that may lead to a refusal."""
    return [_with_sound_offer(notice, analysis, study) for notice in notices]


def fails_the_count(problem: Problem, method: Method) -> bool:
    """Whether the problem is refused before any solving."""
    try:
        check_rules(problem, method)
    except KFCError:
        return True
    return False


def _with_sound_offer(notice: Notice, analysis: Analysis, study: Study) -> Notice:
    remedy = notice.remedy
    if remedy is None or analysis.dataset.are_teams:
        return notice
    rule = _rule_turned_on(remedy)
    has_more_to_meet = rule or ("k" in remedy.changes and analysis.result.problem.limits.in_force)
    if not has_more_to_meet:
        return notice
    settings = analysis.settings.changed(**remedy.changes)
    works = study.memo(
        study.key("offer", settings), lambda: _has_plan(study, settings), lambda _: 8
    )
    if works:
        return notice
    # A dial can still be met at some other value.
    if rule and (works is None or isinstance(rule, Dial)):
        text = joined(notice.text, f"The rule for that is {rule.title} ({rule.flag}).")
        return replace(notice, text=text, remedy=None)
    return replace(notice, remedy=None)


def _rule_turned_on(remedy: Remedy) -> Rule | None:
    for rule in rules_of_request():
        if rule.is_on(remedy.changes.get(rule.name, rule.off)):
            return rule
    return None


def _has_plan(study: Study, settings: Settings) -> bool | None:
    """Whether a plan is found for these settings. None where it would take long to tell."""
    try:
        problem = problem_of(study.dataset(settings), settings.request)
        if _today_will_do(problem):
            return True
        if fails_the_count(problem, settings.method):
            return False
        if not has_few_cells(problem) or progress.must_stop():
            return None
        with viewing(None), progress.part("Checking the advice"):
            return solve_or_none(problem, settings.method.quick(), forget) is not None
    except KFCError:
        return False


def _today_will_do(problem: Problem) -> bool:
    today = Result.of_today(problem)
    if today is None or today.problem.limits is not problem.limits:  # it has no sites to go by
        return False
    return today.problem.k == problem.k and today.is_valid
