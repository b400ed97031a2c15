"""A plan from outside: a column of the table, or a file of its own."""

import re

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.model.statements import public
from kfc_core.notices import Notice, quoted
from kfc_core.preparing.choices import Match, Preparation
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.more_columns import with_columns_of
from kfc_core.preparing.joining.spellings import TEXT_MARK
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import File, Table, read_table
from kfc_core.study.carrying import find_rows
from kfc_core.study.plans import Plan

OUR_COLUMNS = "zone", "site", "cluster"  # as in our own exports


def plan_in_file(file: File, dataset: Dataset, choices: Preparation) -> tuple[Plan, list[Notice]]:
    """With the record of its join, and any warnings."""
    table, other = dataset.table, read_table(file)
    if _is_our_export_without_ids(other, dataset) and choices.match("plan") == Match("plan"):
        added = [column for name, column in other.columns.items() if name in OUR_COLUMNS]
        said = f"No id tells the rows apart, so those of {file.name} were taken in their order."
        notices = [Notice(public(said))]
    else:
        joined = with_columns_of(other, table, "plan", choices)
        added = list(joined.columns.values())[len(table.columns) :]
        notices = list(joined.notices[len(table.notices) :])
    ours = [c for name in OUR_COLUMNS for c in added if c.name.partition(" (")[0] == name]
    if len(added) != 1 and not ours:
        raise InputError(
            f"{file.name} has the columns {quoted(other.columns, 6)}, but a plan has two: the id "
            "and the zone. Keep those, or add the file as more columns (--join) and name one."
        )
    # Our export of every row repeats the table's own columns, and one of them may be "zone".
    column = min(ours or added, key=lambda one: " (" in one.name or one.name in table.columns)
    plan, about_zones = plan_in_column(column, dataset)
    return plan, notices + about_zones


def _is_our_export_without_ids(other: Table, dataset: Dataset) -> bool:
    """Whether the file lists the table's rows in their order, and no id could join the two."""
    table, key = dataset.table, dataset.key_column
    if len(other) != len(table) or (key and key.distinct == len(table)):
        return False
    if other.columns.keys().isdisjoint(OUR_COLUMNS):
        return False
    rows = np.arange(len(table))
    if key is None and list(other.columns) == ["row", "zone"]:
        return other.columns["row"].cells(rows) == list(map(str, rows + 1))
    repeats_the_rows = key.name in other.columns if key else len(other.columns) > len(table.columns)
    return repeats_the_rows and np.array_equal(find_rows(table, other, None), rows)


def plan_in_column(column: Column, dataset: Dataset) -> tuple[Plan, list[Notice]]:
    """With any warnings. The column is of the dataset's table."""
    ids, known = Ids.of(column), _known_names(dataset)
    texts = np.array(
        [text if text in known else re.sub(TEXT_MARK, r"\1", text) for text in ids.values], object
    )
    has_zone = np.isin(texts, list(known))
    has_zone[ids.codes[~column.missing]] = True
    doubtful = _gaps_with_people(ids, dataset) & ~has_zone & (texts != "")
    names = pd.Series(pd.unique(texts[has_zone | doubtful]))
    if not 0 < len(names) <= MAX_CLUSTERS:
        raise InputError(
            f"{quoted([column.name])} (--plan) has {len(names):,} different values, but a plan "
            f"has 1 to {MAX_CLUSTERS} zones. Choose the column that names each row's zone."
        )
    numbers = pd.to_numeric(names, errors="coerce")
    order = np.argsort((names if numbers.isna().any() else numbers).to_numpy(), kind="stable")
    zones = pd.Index(names[order]).get_indexer(texts).astype(np.int16)[ids.codes]
    notices = []
    if doubtful.any():
        said = f"In the plan, {quoted(texts[doubtful])} was taken for the name of a zone."
        said += " If it means that there is none, give those rows a zone."
        notices.append(Notice(public(said)))
    return Plan(zones, tuple(names[order])), notices


def _known_names(dataset: Dataset) -> set[str]:
    """The sites' and the user's own. These are names even if they look like "n/a"."""
    known = set(dataset.given_names.values())
    if sites := dataset.sites:
        known |= {*sites.keys, *sites.names, *(sites.ids or ())}
    return known


def _gaps_with_people(ids: Ids, dataset: Dataset) -> Bools:
    """For each text, whether people live there and no list of sites says that it is no zone."""
    found = np.zeros(len(ids.texts), dtype=bool)
    today = dataset.today
    if not dataset.sites or (today and not today.has_real_sites):
        found[ids.codes[dataset.rows[dataset.groups.people > 0]]] = True
    return found
