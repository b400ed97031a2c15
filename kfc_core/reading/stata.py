"""Stata files, with each labelled value replaced by its label."""

import io
import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyarrow as pa
from pandas.io.stata import StataReader

from kfc_core.errors import InputError
from kfc_core.notices import quoted
from kfc_core.reading.arrow import as_text
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import FileLimits

ValueLabels = Mapping[Any, str]  # the label of each value in one column that has a label
EXPORT = "In Stata, write it as CSV with `export delimited`."


def read_stata(data: bytes, limits: FileLimits) -> Grid:
    try:
        frame, value_labels = _read_frame(data, limits)
        return _labelled_grid(frame, value_labels, limits)
    except InputError:
        raise
    except Exception as error:  # a damaged file raises all manner of things
        raise InputError(f"The Stata file could not be read ({error}). {EXPORT}") from error


def _read_frame(data: bytes, limits: FileLimits) -> tuple[pd.DataFrame, list[ValueLabels]]:
    """The stored values, and the labels of each column."""
    # pandas' own labelling refuses a label that two values share, so it is turned off.
    with (
        warnings.catch_warnings(action="ignore"),
        StataReader(io.BytesIO(data), convert_categoricals=False) as reader,
    ):
        width = len(reader.variable_labels())
        # pandas keeps the number of rows private. Without it, they are checked only once read.
        limits.check_shape(getattr(reader, "_nobs", 0), width)
        frame = reader.read()
        limits.check_shape(len(frame), width)
        return frame, _labels_of_columns(reader, width)


def _labels_of_columns(reader: StataReader, width: int) -> list[ValueLabels]:
    """A file has named sets of labels, and pandas keeps private which set each column uses."""
    label_sets = reader.value_labels()
    if not label_sets:
        return [{}] * width
    set_names = getattr(reader, "_lbllist", None)
    if set_names is None:
        raise InputError(
            f"The Stata file has value labels, which cannot be read with pandas {pd.__version__}. "
            f"{EXPORT}"
        )
    return [label_sets.get(set_name, {}) for set_name in set_names]


def _labelled_grid(
    frame: pd.DataFrame, value_labels: list[ValueLabels], limits: FileLimits
) -> Grid:
    columns = []
    labelled_names = []
    text_bytes = 0
    for (name, cells), labels in zip(frame.items(), value_labels, strict=True):
        codes, values = pd.factorize(cells)  # a gap has the code -1
        bare_texts = as_text(pa.array(values)).to_pylist()
        texts = [labels.get(value) or text for value, text in zip(values, bare_texts, strict=True)]
        if texts != bare_texts:
            labelled_names.append(name)
        lengths = pd.Series([len(text.encode()) for text in texts], dtype=int).to_numpy()
        text_bytes += int(lengths[codes[codes >= 0]].sum())
        limits.check_text(text_bytes)
        column = pa.array(texts, pa.string()).take(pa.array(codes, mask=codes < 0))
        columns.append(column.fill_null(""))
    detected = {"Format": "Stata"}
    if labelled_names:
        detected["Labels used in"] = quoted(labelled_names)
    return Grid(columns, detected, names=list(frame))
