"""The report's lists of single rows: the areas that change site, and all rows on request."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_app.report.words import row_words
from kfc_core.audit.changes import changed_rows
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import flow_of
from kfc_core.audit.disclosure.gate import MOST_LISTED, Gate, listed_areas, rows_are_places
from kfc_core.model.statements import WITHHELD
from kfc_core.notices import counted, first_rows
from kfc_core.preparing.people_names import NamesFrom, naming_columns
from kfc_core.saving.export import assignments, roster
from kfc_core.study.analysis import Analysis

MOST_UNNAMED = 200  # people; a longer roster of row numbers helps nobody


@dataclass(frozen=True, eq=False)
class Listing:
    note: str  # says which rows are listed
    table: pd.DataFrame


def rows(analysis: Analysis) -> Listing:
    table = assignments(analysis.dataset, analysis.result).head(MOST_LISTED)
    note = first_rows(len(table), len(analysis.dataset.table), *row_words(analysis))
    return Listing(f"{note}.", table)


@dataclass(frozen=True, eq=False)
class Roster:
    note: str  # says so if the lists are cut short
    lists: list[tuple[str, list[str]]]  # each cluster's name, and its people's


def roster_of(analysis: Analysis, names_from: NamesFrom) -> Roster | None:
    """Who is in each cluster, by name. None for areas, and for many people who have no names."""
    dataset, result = analysis.dataset, analysis.result
    columns = naming_columns(dataset, names_from)
    has_names = bool(columns) or dataset.are_teams or len(dataset.rows) <= MOST_UNNAMED
    if dataset.groups.are_areas or not has_names:
        return None
    most = None if len(dataset.table) <= MOST_LISTED else MOST_LISTED // result.problem.k
    table = roster(dataset, result, columns, most)
    lists = [(str(title), names[names != ""].tolist()) for title, names in table.items()]
    is_cut = sum(len(names) for _, names in lists) < len(dataset.table)
    return Roster(f"The first {most:,} of each list." if is_cut else "", lists)


def changes(analysis: Analysis, gate: Gate, with_rows: bool) -> Listing | None:
    """The rows that change site, the most people first. None where a row may be one person."""
    switched = analysis.result.switched
    if switched is None or not switched.any() or not (with_rows or rows_are_places(analysis)):
        return None
    table = changed_rows(analysis)
    nouns = row_words(analysis)
    order = ""
    if "People" in table:
        table = table.sort_values("People", ascending=False, kind="stable")
        order = ", the most people first"
    if not with_rows:  # a block of two pupils would give both away
        table = table.drop(columns=analysis.dataset.groups.names, errors="ignore")
    count = len(table)
    if gate.withholds:
        table = table[table["Row"].isin(_shown_row_numbers(analysis, gate))]
    if len(table) < min(count, MOST_LISTED):
        note = (
            f"Of {counted(count, *nouns)} with a new site, {len(table):,} can be listed{order}. "
            f"The others are {WITHHELD}, or nobody lives in them."
        )
        return Listing(note, table)
    table = table.head(MOST_LISTED)
    return Listing(f"{first_rows(len(table), count, *nouns)} with a new site{order}.", table)


def _shown_row_numbers(analysis: Analysis, gate: Gate) -> list[int]:
    """The areas that may be listed. Each needs its flow shown, to guard the rest of that too."""
    shown = [
        row
        for row in listed_areas(analysis, gate.least).tolist()
        if gate.shows(flow_of(analysis.result, row), who.in_area(row))
    ]
    return analysis.dataset.row_numbers(np.array(shown, dtype=np.intp)).tolist()
