"""The question that a result answers, and the settings behind it, in a reader's words."""

from dataclasses import fields

import numpy as np
import pandas as pd

from kfc_app.jobs import job_of_result
from kfc_app.option_names import ASSIGNMENTS, INITS, METRICS, ROUNDINGS, SCALES
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.who import EVERYONE
from kfc_core.audit.within_reach import reach_text
from kfc_core.model.arrays import Bools
from kfc_core.model.goals import COVERAGE
from kfc_core.model.result import BROUGHT, EARLIER, EDITED
from kfc_core.model.rules import LEAST_COVERAGE, MOST_CHANGES, SHARES, SIZE_CHANGE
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


def settings_table(analysis: Analysis) -> pd.DataFrame:
    """Each setting that has an effect here."""
    dataset, settings, goal = analysis.dataset, analysis.settings, analysis.result.problem.goal
    data, chosen, method = settings.preparing, settings.request, settings.method
    by_features = not dataset.travel_unit
    reading = ((f.name, getattr(settings.reading, f.name)) for f in fields(settings.reading))
    problem, floor, centers = analysis.result.problem, chosen.min_coverage or 0, INITS[method.init]
    if goal is COVERAGE:
        centers = "A longer covering search" if method.searches else "The covering search"
    is_solved = not analysis.result.origin
    values = {
        "Goal" if is_solved else "Measured by": goal.title if is_solved else goal.measure,
        "Clusters (k)": problem.k,
        "Fairness bounds": dataset.groups.are_protected and chosen.bounds_text,
        "Within reach": chosen.within is not None and reach_text(problem, dataset.unit),
        "Floor on each group's reach": bool(floor) and LEAST_COVERAGE.shown(floor),
        "Protected attributes": ", ".join(data.protected),
        "Counts of groups": "; ".join(map(", ".join, data.counts)),
        "People in an area": data.weight,
        "Today's site": data.current,
        "Smallest size": chosen.min_size,
        "Largest size": chosen.max_size,
        "Equal sizes": chosen.equal_sizes,
        "Seats": data.capacity,
        "Sites to keep": ", ".join(chosen.keep_sites),
        "Longest distance": chosen.max_distance,
        "Longest detour (times today's trip)": chosen.max_detour,
        "Sites to close": ", ".join(chosen.close_sites),
        "Most people moved": chosen.max_changes is not None
        and MOST_CHANGES.shown(chosen.max_changes),
        "Largest size change": chosen.max_size_change is not None
        and SIZE_CHANGE.amount(chosen.max_size_change),
        "Longest border (times today's)": chosen.max_border,
        "Group in focus": chosen.focus,
        "Zones in one piece": chosen.contiguous,
        "Features": by_features and ", ".join(dataset.features),
        "Features that are categories": ", ".join(dataset.categories),
        "Distance": METRICS[dataset.space.metric]
        if by_features
        else f"Travel table ({dataset.unit})",
        "Travel cost": data.travel_cost,
        "Ids": data.id,
        "Scaling": by_features and SCALES[dataset.scale],
        "Bands": "; ".join(
            f"{b.column} at {listing(map('{:g}'.format, b.cuts), 20)}" for b in data.bands
        ),
        "Codes for no value": ", ".join(data.missing),
        "No value is a group": data.missing_as_group,
        "Groups merged if under": data.merge_under or None,
        "A small “Other” joins the next group": bool(data.merge_under) and data.merge_leftover,
        "Combinations of attributes bounded too": data.combine,
        "Far-off rows left out": data.drop_far_rows,
        "How centers are chosen": is_solved and not goal.redraws and centers,
        "Who goes where": is_solved and goal.minimax and ASSIGNMENTS[method.assignment],
        "Rounding": is_solved and problem.splits_rows and ROUNDINGS[method.rounding],
        "Most rounds of the search": is_solved and not problem.splits_rows and method.search_rounds,
        "Random start": is_solved and f"seed {method.seed}",
        "Reading the file": ", ".join(
            f"{n.replace('_', ' ')} {v}" for n, v in reading if v is not None
        ),
    }
    return pd.DataFrame(
        [
            (name, "yes" if value is True else str(value))
            for name, value in values.items()
            if not (value is None or value is False or value == "")
        ],
        columns=["Setting", "Value"],
    )
