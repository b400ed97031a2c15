"""The question that a result answers, and the settings behind it, in a reader's words."""

import numpy as np

from kfc_app.jobs import job_of_result
from kfc_core.audit import worst_off
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.who import EVERYONE
from kfc_core.audit.exemption import rule_sentence
from kfc_core.audit.within_reach import reach_text
from kfc_core.model.arrays import Bools
from kfc_core.model.result import BROUGHT, EARLIER, EDITED
from kfc_core.model.rules import EXEMPT_DISPLACED, MOST_CHANGES, SHARES, Rule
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
    """Each rule in force, as its state ("Met", "Broken" or nothing) and its sentence."""
    problem = analysis.result.problem
    unit = analysis.dataset.unit
    states = _states(analysis)
    lines = []
    if problem.has_bounds:
        lines.append((states.get(SHARES, ""), _fairness(analysis, gate)))
    if problem.priority:
        lines.append(("", gate.say(worst_off.meaning(problem))))
    if problem.limits.within is not None:
        reach = reach_text(problem, unit)
        lines.append(("", f"Within reach means a trip of at most {reach} to one's own site."))
    for rule, setting in analysis.settings.limits_in_force().items():
        if rule is EXEMPT_DISPLACED:  # each rule that it eases says so
            continue
        sentence = rule_sentence(rule, setting, analysis.result, unit)
        if rule is MOST_CHANGES and problem.has_priority:
            sentence += f" {worst_off.budget_meaning(problem)}"
        lines.append((states.get(rule, ""), sentence))
    return lines


def _states(analysis: Analysis) -> dict[Rule, str]:
    """Which rules are broken; and for a plan that was not solved here, which are met."""
    result = analysis.result
    states = dict.fromkeys(result.problem.rules, "Met" if result.origin else "")
    states |= dict.fromkeys(result.broken_rules, "Broken")
    # A solved plan's bounds are missed only by rounding, which the verdict gives in people.
    if not result.origin or wrong_question(analysis):
        states.pop(SHARES, None)
    return states


def _fairness(analysis: Analysis, gate: Gate) -> str:
    """The sentence that states the share bounds."""
    groups = analysis.dataset.groups
    bounds = analysis.result.problem.bounds
    opening = f"In every cluster ({analysis.settings.request.bounds_text}),"
    if len(groups.keys) > MOST_BOUNDS:
        return (
            f"{opening} each of {len(groups.keys)} groups is within the shares listed in the "
            "appendix."
        )
    clauses = []
    for group, is_shown in enumerate(shown_bounds(analysis, gate)):
        if is_shown:
            span = f"{percent(bounds.beta[group])} to {percent(bounds.alpha[group])}"
        else:
            span = f"within its bounds{MARK}"
        clauses.append(f"“{groups.names[group]}” is {span}")
    return f"{opening} {listing(clauses)}."


def shown_bounds(analysis: Analysis, gate: Gate) -> Bools:
    """For each group, whether its bounds are shown. Those from delta would give its share away."""
    if analysis.settings.request.use_delta:
        return shown_by_group(analysis.result, gate)
    return np.ones(len(analysis.dataset.groups.keys), dtype=bool)
