"""What a roster calls each person."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.row_names import name_columns
from kfc_core.reading.numbers import trim
from kfc_core.reading.reader import Table

NamesFrom = Sequence[str] | None  # the columns that the user chose for names, if any were


def names_in_use(dataset: Dataset, chosen: NamesFrom = None) -> pd.Series:
    """The name of each row in use."""
    return names_of_people(dataset.table, naming_columns(dataset, chosen)).iloc[dataset.rows]


def naming_columns(dataset: Dataset, chosen: NamesFrom = None) -> list[str]:
    """The chosen columns; or those that look like names; or the one that tells rows apart."""
    if chosen is not None and set(chosen) <= set(dataset.table.columns):
        return list(chosen)
    names = [column.name for column in name_columns(dataset.table)]
    key = dataset.key_column
    # In a short list, scores may all differ as ids do.
    if not names and key and key.name not in (*dataset.features, *dataset.attributes):
        return [key.name]
    return names


def names_of_people(table: Table, columns: Sequence[str]) -> pd.Series:
    """Namesakes, and people with no name, are told apart by their rows."""
    numbers = pd.Series(np.arange(len(table)) + 1).astype(str)
    names = pd.Series("", numbers.index)
    for column in map(table.column, columns):
        names = (names + " " + trim(column.text).to_pandas()).str.strip()
    told_apart = names.mask(names.duplicated(keep=False), names + " (row " + numbers + ")")
    return told_apart.mask(names == "", "Row " + numbers)
