"""A merged cell's value holds for all the cells that it covers."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice, counted
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import FileLimits


def fill_merged(grid: Grid, rows: Ints, limits: FileLimits) -> None:
    """Only among these rows of data: a merged title or header is no value."""
    width, height = len(grid.columns), len(grid.columns[0])
    by_pair: dict[tuple[int, int], list[tuple[int, int]]] = {}
    count = covered = 0
    for top, left, bottom, right in grid.merged:
        is_heading = right - left + 1 > width / 2 and right > left and top == bottom
        if rows[0] <= top <= rows[-1] and left < width and not is_heading:
            count += 1
            covered += (min(bottom + 1, height) - top) * (min(right + 1, width) - left)
            if covered > width * height:
                raise InputError("The sheet's merged cells overlap. Unmerge them, and save again.")
            for column in range(left, min(right + 1, width)):
                by_pair.setdefault((left, column), []).append((top, bottom))
    size = 0
    for (source, target), spans in by_pair.items():
        picks = np.arange(height)
        for top, bottom in spans:
            picks[top : bottom + 1] = height + top
        both = pa.concat_arrays([grid.columns[target], grid.columns[source]])
        limits.check_text(
            size := size + height + int(pc.binary_length(both).to_numpy()[picks].sum())
        )
        grid.columns[target] = both.take(picks)
    if count:
        said = f"The data has {counted(count, 'merged cell')}; the value of each was"
        grid.notices.append(Notice(f"{said} used for every cell that it covers."))
