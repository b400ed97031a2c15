"""The report's table of settings: a line for each option that has a label and an effect."""

from dataclasses import asdict

import pandas as pd

from kfc_core.audit.exemption import exempts
from kfc_core.audit.within_reach import reach_text
from kfc_core.model import rules
from kfc_core.model.method import ASSIGNMENT, INIT, ROUNDING, ROUNDS, SEED
from kfc_core.model.priority import PRIORITY
from kfc_core.model.rules import LEAST_COVERAGE, SHARES
from kfc_core.model.rules.floor import WITHIN
from kfc_core.options.option import Option
from kfc_core.preparing import choices
from kfc_core.preparing.choices import CATEGORICAL, FEATURES, MERGE_LEFTOVER, METRIC, SCALE
from kfc_core.study.analysis import Analysis
from kfc_core.study.request import FOCUS, GOAL, K
from kfc_core.study.settings import Settings, all_options

Texts = dict[Option, str]  # the text of each of some options' lines; empty for no line

# The order of the lines: what was asked, and then how. An option in neither list stands between.
FIRST = (
    GOAL,
    K,
    SHARES.option,
    PRIORITY,
    WITHIN,
    LEAST_COVERAGE.option,
    choices.PROTECTED,
    choices.COUNTS,
    choices.WEIGHT,
    choices.CURRENT,
    rules.SMALLEST_SIZE.option,
    rules.LARGEST_SIZE.option,
    rules.EQUAL_SIZES.option,
    rules.SEATS.option,
    rules.KEPT_SITES.option,
    rules.LONGEST_DISTANCE.option,
    rules.LONGEST_DETOUR.option,
    rules.CLOSED_SITES.option,
    rules.CLOSE_ANY.option,
    rules.EXEMPT_DISPLACED.option,
    rules.MOST_CHANGES.option,
    rules.SIZE_CHANGE.option,
    rules.LONGEST_BORDER.option,
    FOCUS,
    rules.ONE_PIECE.option,
)
LAST = (
    FEATURES,
    CATEGORICAL,
    METRIC,
    choices.TRAVEL_COST,
    choices.ID,
    SCALE,
    choices.BANDS,
    choices.MISSING,
    choices.MISSING_AS_GROUP,
    choices.MERGE_UNDER,
    MERGE_LEFTOVER,
    choices.COMBINE,
    choices.DROP_FAR_ROWS,
    INIT,
    ASSIGNMENT,
    ROUNDING,
    ROUNDS,
    SEED,
)


def settings_table(analysis: Analysis) -> pd.DataFrame:
    settings = analysis.settings
    labels = {SHARES.option: "Fairness bounds"}
    if analysis.result.origin:
        labels[GOAL] = "Measured by"
    in_effect = _of_the_request(analysis) | _of_the_data(analysis) | _of_the_method(analysis)

    lines = []
    for option in _in_order(all_options()):
        if label := labels.get(option, option.label):
            text = in_effect[option] if option in in_effect else _unless_default(option, settings)
            lines.append((label, text))
    lines.append(("Reading the file", _overrides_of_reading(settings)))
    return pd.DataFrame([line for line in lines if line[1]], columns=["Setting", "Value"])


def _in_order(options: list[Option]) -> list[Option]:
    between = [option for option in options if option not in (*FIRST, *LAST)]
    return [*FIRST, *between, *LAST]


def _unless_default(option: Option, settings: Settings) -> str:
    value = settings.get(option.name)
    return "" if value == option.default else option.kind.shown(value)


# For the options below, what was in effect is not just what was set.


def _of_the_request(analysis: Analysis) -> Texts:
    request, dataset, problem = analysis.settings.request, analysis.dataset, analysis.result.problem
    texts = {
        GOAL: problem.goal.measure if analysis.result.origin else problem.goal.title,
        K: str(problem.k),
        SHARES.option: request.bounds_text if dataset.groups.are_protected else "",
        WITHIN: "" if request.within is None else reach_text(problem, dataset.unit),
    }
    if texts[SHARES.option] and request.uses_bounds and request.use_delta:
        texts[SHARES.option] = f"Imbalance allowed, {request.bounds_text}"
    if not exempts(analysis.result):
        texts[rules.EXEMPT_DISPLACED.option] = ""
    if not request[LEAST_COVERAGE]:
        texts[LEAST_COVERAGE.option] = ""
    return texts


def _of_the_data(analysis: Analysis) -> Texts:
    dataset = analysis.dataset
    texts = {CATEGORICAL: ", ".join(dataset.categories)}
    if dataset.travel_unit:
        texts[FEATURES] = texts[SCALE] = ""
        texts[METRIC] = f"Travel table ({dataset.unit})"
    else:
        texts[FEATURES] = ", ".join(dataset.features)
        texts[SCALE] = SCALE.kind.shown(dataset.scale)
        texts[METRIC] = METRIC.kind.shown(dataset.space.metric)
    if not analysis.settings.preparing.merge_under:
        texts[MERGE_LEFTOVER] = ""
    return texts


def _of_the_method(analysis: Analysis) -> Texts:
    method, problem = analysis.settings.method, analysis.result.problem
    texts = dict.fromkeys((INIT, ASSIGNMENT, ROUNDING, ROUNDS, SEED), "")
    if analysis.result.origin:  # nothing was solved
        return texts
    if problem.goal.is_about_reach:
        texts[INIT] = "A longer covering search" if method.searches else "The covering search"
    elif not problem.goal.redraws:
        texts[INIT] = INIT.kind.shown(method.init)
    if problem.goal.minimax:
        texts[ASSIGNMENT] = ASSIGNMENT.kind.shown(method.assignment)
    if problem.splits_rows:
        texts[ROUNDING] = ROUNDING.kind.shown(method.rounding)
    else:
        texts[ROUNDS] = str(method.search_rounds)
    texts[SEED] = f"seed {method.seed}"
    return texts


def _overrides_of_reading(settings: Settings) -> str:
    overrides = asdict(settings.reading).items()
    return ", ".join(
        f"{name.replace('_', ' ')} {value}" for name, value in overrides if value is not None
    )
