"""The report's page on the sites that close, as the gate lets it pass."""

from dataclasses import dataclass

import pandas as pd

from kfc_app.report.tables import marked
from kfc_core.audit import closures, next_best
from kfc_core.audit.disclosure.closing import shown_of_choices, shown_of_movers
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.study.analysis import Analysis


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


def choices(analysis: Analysis, gate: Gate) -> Choices | None:
    dataset, result = analysis.dataset, analysis.result
    if not result.runners_up:
        was_chosen = result.problem.limits.close_any and not result.origin
        return Choices(None, next_best.no_choices_note(result)) if was_chosen else None
    table = next_best.choices_table(dataset, result)
    shown = shown_of_choices(result, dataset.unit, gate)
    return Choices(_with_marks(table, shown), next_best.choices_note(result))


def _with_marks(table: pd.DataFrame, shown: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: marked(table[name], shown[name]) for name in shown})
