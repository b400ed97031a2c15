"""Stata files, with each labelled value replaced by its label."""

import io
import warnings

import pandas as pd
import pyarrow as pa
from pandas.io.stata import StataReader

from kfc_core.errors import InputError
from kfc_core.notices import quoted
from kfc_core.reading.grid import Grid, as_text
from kfc_core.reading.limits import FileLimits


def read_stata(data: bytes, limits: FileLimits) -> Grid:
    try:
        # pandas' own labelling refuses a label that two codes share, so it is done here.
        with (
            warnings.catch_warnings(action="ignore"),
            StataReader(io.BytesIO(data), convert_categoricals=False) as reader,
        ):
            width = len(reader.variable_labels())
            limits.check_shape(reader._nobs, width)
            frame, label_sets = reader.read(), reader.value_labels()
            labels = [label_sets.get(name, {}) for name in reader._lbllist]
        columns, labelled, size = [], [], 0
        for (name, cells), own in zip(frame.items(), labels, strict=True):
            codes, distinct = pd.factorize(cells)
            texts = as_text(pa.array(distinct)).to_pylist()
            named = [own.get(value) or text for value, text in zip(distinct, texts, strict=True)]
            if named != texts:
                labelled.append(name)
            lengths = pd.Series([len(text.encode()) for text in named], dtype=int).to_numpy()
            limits.check_text(size := size + int(lengths[codes[codes >= 0]].sum()))
            chosen = pa.array(named, pa.string()).take(pa.array(codes, mask=codes < 0))
            columns.append(chosen.fill_null(""))
    except InputError:
        raise
    except Exception as error:  # a damaged file raises all manner of things
        raise InputError(
            f"The Stata file could not be read ({error}). In Stata, write it as CSV with "
            "`export delimited`."
        ) from error
    detected = {"Format": "Stata"} | ({"Labels used in": quoted(labelled)} if labelled else {})
    return Grid(columns, detected, names=list(frame))
