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
    """The plan that a file gives the dataset's rows, with the record of its join and warnings."""
    table = dataset.table
    plan_table = read_table(file)
    if _is_our_export_without_ids(plan_table, dataset) and choices.match("plan") == Match("plan"):
        added = [column for name, column in plan_table.columns.items() if name in OUR_COLUMNS]
        text = f"No id tells the rows apart, so those of {file.name} were taken in their order."
        notices = [Notice(public(text))]
    else:
        joined = with_columns_of(plan_table, table, "plan", choices)
        added = list(joined.columns.values())[len(table.columns) :]
        notices = list(joined.notices[len(table.notices) :])
    column = _zone_column(added, table)
    if column is None:
        raise InputError(
            f"{file.name} has the columns {quoted(plan_table.columns, 6)}, but a plan has two: the "
            "id and the zone. Keep those, or add the file as more columns (--join) and name one."
        )
    plan, notices_on_zones = plan_in_column(column, dataset)
    return plan, notices + notices_on_zones


def _zone_column(added: list[Column], table: Table) -> Column | None:
    """The zones among the columns that a file adds: the only one, or one named as we do."""
    if len(added) == 1:
        return added[0]
    # A join adds a note in brackets to a name that the table has already.
    ours = [
        column for name in OUR_COLUMNS for column in added if column.name.partition(" (")[0] == name
    ]
    # Our export of every row repeats the table's own columns, and one of them may be "zone".
    for column in ours:
        if " (" not in column.name and column.name not in table.columns:
            return column
    return ours[0] if ours else None


def _is_our_export_without_ids(plan_table: Table, dataset: Dataset) -> bool:
    """Whether the file lists the table's rows in their order, and no id could join the two."""
    table = dataset.table
    key = dataset.key_column
    has_unique_ids = key and key.distinct == len(table)
    if has_unique_ids or len(plan_table) != len(table):
        return False
    if plan_table.columns.keys().isdisjoint(OUR_COLUMNS):
        return False
    rows = np.arange(len(table))
    if key is None and list(plan_table.columns) == ["row", "zone"]:
        return plan_table.columns["row"].cells(rows) == [str(number) for number in rows + 1]
    if key:
        repeats_the_rows = key.name in plan_table.columns
    else:
        repeats_the_rows = len(plan_table.columns) > len(table.columns)
    return repeats_the_rows and np.array_equal(find_rows(table, plan_table, None), rows)


def plan_in_column(column: Column, dataset: Dataset) -> tuple[Plan, list[Notice]]:
    """The plan that a column of the dataset's table gives, with any warnings."""
    ids = Ids.of(column)
    known = _known_names(dataset)
    # These arrays have an entry for each different text in the column.
    texts = np.array(
        [text if text in known else re.sub(TEXT_MARK, r"\1", text) for text in ids.values], object
    )
    is_zone = np.isin(texts, list(known))
    is_zone[ids.codes[~column.missing]] = True
    is_doubtful = _may_name_a_zone(ids, dataset) & ~is_zone & (texts != "")  # such as "n/a"

    names = pd.Series(pd.unique(texts[is_zone | is_doubtful]))
    if not 0 < len(names) <= MAX_CLUSTERS:
        raise InputError(
            f"{quoted([column.name])} (--plan) has {len(names):,} different values, but a plan "
            f"has 1 to {MAX_CLUSTERS} zones. Choose the column that names each row's zone."
        )
    names = _in_order(names)
    zones = pd.Index(names).get_indexer(texts).astype(np.int16)[ids.codes]
    notices = []
    if is_doubtful.any():
        warning = (
            f"In the plan, {quoted(texts[is_doubtful])} was taken for the name of a zone. If it "
            "means that there is none, give those rows a zone."
        )
        notices.append(Notice(public(warning)))
    return Plan(zones, tuple(names)), notices


def _in_order(names: pd.Series) -> pd.Series:
    """The names sorted by value if they are all numbers, and else as text."""
    numbers = pd.to_numeric(names, errors="coerce")
    keys = names if numbers.isna().any() else numbers
    return names[np.argsort(keys.to_numpy(), kind="stable")]


def _known_names(dataset: Dataset) -> set[str]:
    """The sites' names, and those that the user gave. They count even if they look like "n/a"."""
    known = set(dataset.given_names.values())
    if sites := dataset.sites:
        known |= {*sites.keys, *sites.names, *(sites.ids or ())}
    return known


def _may_name_a_zone(ids: Ids, dataset: Dataset) -> Bools:
    """For each text, whether people live there and no list of sites says that it is no zone."""
    may_name = np.zeros(len(ids.texts), dtype=bool)
    today = dataset.today
    if not dataset.sites or (today and not today.has_real_sites):
        rows_with_people = dataset.rows[dataset.groups.people > 0]
        may_name[ids.codes[rows_with_people]] = True
    return may_name
