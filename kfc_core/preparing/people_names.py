"""What a roster calls each person."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.row_names import name_columns
from kfc_core.reading.numbers import trim
from kfc_core.reading.reader import Table


def usual_names(dataset: Dataset) -> pd.Series:
    """The name of each row in use, by the `usual_name_columns`."""
    return names_of_people(dataset.table, usual_name_columns(dataset)).iloc[dataset.rows]


def usual_name_columns(dataset: Dataset) -> list[str]:
    """The columns that look like people's names, or else the one that tells rows apart."""
    names = [column.name for column in name_columns(dataset.table)]
    if not names and dataset.key_column:
        return [dataset.key_column.name]
    return names


def names_of_people(table: Table, columns: Sequence[str]) -> pd.Series:
    """Namesakes, and people with no name, are told apart by their rows."""
    numbers = pd.Series(np.arange(len(table)) + 1).astype(str)
    names = pd.Series("", numbers.index)
    for column in map(table.column, columns):
        names = (names + " " + trim(column.text).to_pandas()).str.strip()
    told_apart = names.mask(names.duplicated(keep=False), names + " (row " + numbers + ")")
    return told_apart.mask(names == "", "Row " + numbers)
