"""Warnings on flags that were given, but cannot do what the user may expect of them."""

from argparse import Namespace

from kfc_core.model.rules import CLOSE_ANY
from kfc_core.model.statements import public
from kfc_core.notices import Notice, counted
from kfc_core.study.analysis import Analysis
from kfc_core.study.offers import fails_the_count


def idle_k(arguments: Namespace, analysis: Analysis) -> list[Notice]:
    asked, problem = arguments.k, analysis.result.problem
    if asked in (None, problem.k):
        return []
    if analysis.result.origin or not problem.takes_k_from_today:
        return [Notice(public(f"-k is {asked}, but the plan has {counted(problem.k, 'cluster')}."))]

    has = f"The plan has {counted(problem.k, 'site')}"
    if problem.limits.close_any is not None:
        why = f"{CLOSE_ANY.flag} {problem.limits.close_any} sets their number"
    elif len(analysis.result.closed_sites):
        why = "this goal closes only those that you name"
    else:
        why = "this goal closes none"
    text = f"-k {asked} has no effect. {has}, as {why}. {_how_to_have(asked, analysis)}"
    return [Notice(public(text))]


def _how_to_have(k: int, analysis: Analysis) -> str:
    problem = analysis.result.problem
    to_close = len(problem.usable_sites) - k
    if to_close < 0:
        if len(problem.space.sites) - len(problem.limits.closed) < k:
            return f"There are too few sites to open {k}."
        return "To open new sites, name them in --keep-sites."
    flag = CLOSE_ANY.remedy(to_close).flag
    if fails_the_count(CLOSE_ANY.at(problem, to_close), analysis.settings.method):
        return f"Having {k} would take {flag}, which these rules do not allow."
    return f"To have {k}, give {flag} in place of -k."


def idle_min_cell(arguments: Namespace) -> list[Notice]:
    is_used = arguments.save_project or (arguments.report and not arguments.report_rows)
    if arguments.min_cell is None or is_used:
        return []
    why = "--report-rows withholds nothing" if arguments.report else "there is no --report"
    return [Notice(f"--min-cell has no effect, as {why}.")]
