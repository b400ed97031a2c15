"""The report's page on the sites that close, as the gate lets it pass."""

from dataclasses import dataclass

import pandas as pd

from kfc_app.report.tables import marked
from kfc_core.audit import closures, next_best
from kfc_core.audit.disclosure.closing import shown_of_choices, shown_of_movers
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.study.analysis import Analysis

SOLVING_AFRESH = "To list them, press “Solve afresh” in the dashboard, and make the report again."


@dataclass(frozen=True, eq=False)
class Displaced:
    """The section on the displaced and the others who move."""

    sentences: list[str]
    table: pd.DataFrame
    note: str


@dataclass(frozen=True, eq=False)
class Choices:
    """The section on the next best choices."""

    table: pd.DataFrame | None  # None if no other choice is listed
    note: str


def displaced(analysis: Analysis, gate: Gate) -> Displaced | None:
    result, unit = analysis.result, analysis.dataset.unit
    if not closures.displaces(result):
        return None
    table = _with_marks(closures.movers_table(result, unit), shown_of_movers(result, unit, gate))
    said = map(gate.say, closures.displaced_sentences(result, unit))
    return Displaced([text for text in said if text], table, closures.movers_note(result))


def uneven(analysis: Analysis, gate: Gate) -> str:
    """That the closures fall more on one group, if they do."""
    notice = closures.uneven_closures(analysis.result)
    return gate.say(notice.text) if notice else ""


def choices(analysis: Analysis, gate: Gate) -> Choices | None:
    dataset, result = analysis.dataset, analysis.result
    if not result.runners_up:
        was_chosen = result.problem.limits.close_any and not result.origin
        if not was_chosen or next_best.only_choice_sentence(result):  # the opening says that
            return None
        if analysis.is_of_given_plan:
            return Choices(None, f"{next_best.NOT_KEPT} {SOLVING_AFRESH}")
        return Choices(None, next_best.no_choices_note(result))
    table = next_best.choices_table(dataset, result)
    shown = shown_of_choices(result, dataset.unit, gate)
    return Choices(_with_marks(table, shown), next_best.choices_note(result))


def _with_marks(table: pd.DataFrame, shown: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: marked(table[name], shown[name]) for name in shown})
