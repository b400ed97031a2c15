"""Copying the value of a sheet's merged cell into all the cells that it covers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice, counted
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import FileLimits


class _Merge(NamedTuple):
    """The first and last rows and columns of a merged cell. Its value is at the top left."""

    top: int
    left: int
    bottom: int
    right: int


def fill_merged(grid: Grid, rows: Ints, limits: FileLimits) -> None:
    """Fill the merged cells among these rows of data. A merged title or header is no value."""
    merges = _merges_of_values(grid, rows)
    if not merges:
        return
    width, height = len(grid.columns), len(grid.columns[0])
    text_bytes = 0
    for (source, target), spans in _spans_by_columns(merges, width, height).items():
        # With the source column below the target, one `take` gives every cell its value.
        stacked = pa.concat_arrays([grid.columns[target], grid.columns[source]])
        picks = np.arange(height)
        for merge in spans:
            picks[merge.top : merge.bottom + 1] = height + merge.top
        text_bytes += height + int(pc.binary_length(stacked).to_numpy()[picks].sum())
        limits.check_text(text_bytes)
        grid.columns[target] = stacked.take(picks)
    grid.notices.append(
        Notice(
            f"The data has {counted(len(merges), 'merged cell')}; the value of each was used for "
            "every cell that it covers."
        )
    )


def _merges_of_values(grid: Grid, rows: Ints) -> list[_Merge]:
    """The merged cells that start among the rows of data, and are no headings of sections."""
    width = len(grid.columns)
    merges = (_Merge(*edges) for edges in grid.merged)
    return [
        merge
        for merge in merges
        if rows[0] <= merge.top <= rows[-1] and merge.left < width and not _is_heading(merge, width)
    ]


def _is_heading(merge: _Merge, width: int) -> bool:
    """Whether a merged cell is one row high, and runs across most of the table."""
    columns = merge.right - merge.left + 1
    return merge.top == merge.bottom and columns > 1 and columns > width / 2


def _spans_by_columns(
    merges: Sequence[_Merge], width: int, height: int
) -> dict[tuple[int, int], list[_Merge]]:
    """The merged cells, by the column that has their value and a column that they cover."""
    spans: dict[tuple[int, int], list[_Merge]] = {}
    covered_cells = 0
    for merge in merges:
        end_row = min(merge.bottom + 1, height)
        end_column = min(merge.right + 1, width)
        covered_cells += (end_row - merge.top) * (end_column - merge.left)
        if covered_cells > width * height:
            raise InputError("The sheet's merged cells overlap. Unmerge them, and save again.")
        for column in range(merge.left, end_column):
            spans.setdefault((merge.left, column), []).append(merge)
    return spans
