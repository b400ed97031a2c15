"""The question that a result answers, and the settings behind it, in a reader's words."""

import numpy as np

from kfc_app.jobs import job_of_result
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.who import EVERYONE
from kfc_core.audit.within_reach import reach_text
from kfc_core.model.arrays import Bools
from kfc_core.model.result import BROUGHT, EARLIER, EDITED
from kfc_core.model.rules import SHARES
from kfc_core.model.statements import MARK, about
from kfc_core.notices import counted, listing, people_text, percent
from kfc_core.study.analysis import Analysis

KINDS = {EDITED: "edited", BROUGHT: "outside", EARLIER: "earlier"}
MOST_BOUNDS = 4  # more groups than this are left to their table


def title(analysis: Analysis) -> str:
    result = analysis.result
    if result.origin:
        return f"An {KINDS[result.origin]} plan for {analysis.dataset.table.name}"
    return f"{job_of_result(result).report_title(analysis)} {analysis.dataset.table.name}"


def question(analysis: Analysis, gate: Gate) -> str:
    result, problem = analysis.result, analysis.result.problem
    everyone = people_text(problem.groups.population)
    people = gate.say(about(everyone, EVERYONE, instead=f"{MARK} people"))
    if problem.groups.are_areas:
        people += f" in {counted(problem.n, 'area')} that are never split"
    if result.origin:
        beside = ", beside today's" if analysis.dataset.today else ""
        return f"How does this plan for {people} measure up{beside}?"
    return job_of_result(result).report_question(analysis, people)


def rules(analysis: Analysis, gate: Gate) -> list[tuple[str, str]]:
    """Each as asked. Before it: that it is broken, or, for a plan that was not solved, met."""
    result, unit = analysis.result, analysis.dataset.unit
    problem, limits = result.problem, analysis.settings.limits_in_force().items()
    states = dict.fromkeys(problem.rules, "Met" if result.origin else "")
    # A solved plan's bounds are missed only by rounding, which the verdict gives in people.
    states |= {r: "Broken" for r in result.broken_rules if result.origin or r is not SHARES}
    if wrong_question(analysis):
        states.pop(SHARES, None)
    said = [(states.get(rule, ""), rule.sentence(value, unit)) for rule, value in limits]
    if problem.limits.within is not None:
        reach = reach_text(problem, unit)
        said.insert(0, ("", f"Within reach means a trip of at most {reach} to one's own site."))
    if problem.has_bounds:
        said.insert(0, (states.get(SHARES, ""), _fairness(analysis, gate)))
    return said


def _fairness(analysis: Analysis, gate: Gate) -> str:
    groups, bounds = analysis.dataset.groups, analysis.result.problem.bounds
    said = f"In every cluster ({analysis.settings.request.bounds_text}), "
    if len(groups.keys) > MOST_BOUNDS:
        return (
            f"{said}each of {len(groups.keys)} groups is within the shares listed in the appendix."
        )
    ranges = [
        f"{percent(low)} to {percent(high)}"
        for low, high in zip(bounds.beta, bounds.alpha, strict=True)
    ]
    unknown = f"within its bounds{MARK}"
    each = zip(groups.names, ranges, shown_bounds(analysis, gate), strict=True)
    parts = (f"“{name}” is {span if is_shown else unknown}" for name, span, is_shown in each)
    return f"{said}{listing(parts)}."


def shown_bounds(analysis: Analysis, gate: Gate) -> Bools:
    """For each group, whether its bounds are shown. Those from delta would give its share away."""
    if analysis.settings.request.use_delta:
        return shown_by_group(analysis.result, gate)
    return np.ones(len(analysis.dataset.groups.keys), dtype=bool)
