"""Every input row with its cluster, as CSV or xlsx. Text never becomes a formula."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import xlsxwriter

from kfc_core.model.arrays import Bools
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import read_numbers, trim

SHEET_ROWS = 1_048_575
FORMULA = r"\s*[=+\-@].|[\t\r]"


def assignments(dataset: Dataset, result: Result) -> pd.DataFrame:
    """The original cells, then the cluster (from 1), the distance and whether the row was moved."""
    added = pd.DataFrame(
        {
            "cluster": pd.array(result.labels + 1, "Int64"),
            "distance": np.where(np.isfinite(result.distances), result.distances, np.nan),
            "moved": pd.array(result.moved, "boolean"),
        },
        index=dataset.rows,
    )
    if dataset.sites:
        added["site"] = np.array(dataset.sites.names)[result.center_indices][result.labels]
    if dataset.today:
        added["site_today"] = np.array(dataset.zone_names)[dataset.today.labels]
        added["changed"] = pd.array(result.switched, "boolean")
    added = added.reindex(range(len(dataset.table)))
    if dataset.omissions.left_out.any():
        added["left_out_because"] = dataset.omissions.by_row()
    original = {}
    for name, column in dataset.table.columns.items():
        while name in added or name in original:
            name += " (original)"
        original[name] = column.text.to_pandas()
    return pd.concat([pd.DataFrame(original), added], axis=1)


def to_csv(dataset: Dataset, result: Result) -> bytes:
    return frame_to_csv(assignments(dataset, result))


def frame_to_csv(frame: pd.DataFrame) -> bytes:
    text = defused(frame, "'").to_csv(index=False, lineterminator="\r\n")
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # the mark tells Excel


def defused(frame: pd.DataFrame, mark: str) -> pd.DataFrame:
    """With `mark` before each cell and column name that a spreadsheet would run."""
    safe = frame.copy(deep=False)
    for position, (_, cells) in enumerate(frame.items()):
        if not pd.api.types.is_numeric_dtype(cells) and (risky := _would_run(cells)).any():
            safe.isetitem(position, cells.astype(object).mask(risky, mark + cells.astype(str)))
    names = frame.columns[_would_run(pd.Series(frame.columns))]
    return safe.rename(columns={name: f"{mark}{name}" for name in names})


def _would_run(cells: pd.Series) -> Bools:
    """Negative numbers stay numbers."""
    text = cells.astype(str)
    risky = text.str.match(FORMULA, na=False).to_numpy(copy=True)
    if risky.any():
        risky[risky] = ~read_numbers(trim(pa.array(text[risky].tolist(), pa.string()))).readable
    return risky


def to_xlsx(dataset: Dataset, result: Result) -> bytes:
    frame = assignments(dataset, result)
    original = [_typed_cells(column) for column in dataset.table.columns.values()]
    added = frame.iloc[:, len(original) :].astype(object)
    cells = [*original, *(column.where(column.notna(), None) for _, column in added.items())]
    buffer = io.BytesIO()
    # in_memory: an upload must not reach a temporary file.
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for number, row in enumerate(zip(*cells, strict=True)):
            if number % SHEET_ROWS == 0:
                sheet = book.add_worksheet(f"assignments {number // SHEET_ROWS + 1}")
                sheet.add_write_handler(str, _write_text)
                sheet.write_row(0, 0, list(frame.columns), book.add_format({"bold": True}))
                sheet.freeze_panes(1, 0)
            sheet.write_row(number % SHEET_ROWS + 1, 0, row)
    return buffer.getvalue()


def _write_text(sheet: xlsxwriter.worksheet.Worksheet, row: int, column: int, *cell: str) -> int:
    # A cell holds 32,767 characters; write_row stops at the first non-zero status.
    if cell[0]:
        sheet.write_string(row, column, cell[0][:32_767], *cell[1:])
    return 0


def _typed_cells(column: Column) -> np.ndarray:
    text = column.text.to_pandas()
    cells = text.to_numpy(dtype=object, copy=True)
    if column.numbers is not None:
        # As numbers, codes such as 007 and long IDs would lose digits, and 12% its meaning.
        keep = text.str.contains(r"^\s*(?:0\d|\d{16})|%").to_numpy()
        numeric = np.isfinite(column.numbers) & ~keep
        cells[numeric] = column.numbers[numeric].tolist()
    return cells
