"""Workbooks, read by a process of their own: the library can abort, or take all memory.

A sheet holds about a million rows, so the standard limits serve every front end.
"""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.model.statements import private, public
from kfc_core.notices import Notice, counted, listing, quoted
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import MAX_MERGED, MAX_WORKER_MEMORY, STANDARD
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.workers.parent import Ended, cells_in, run_worker

WORKER = "kfc_core.reading.sheets.worker"
MAX_ATTEMPTS = 3  # each sheet that exhausts memory costs one
STORED = "\x01"  # the worker's mark on a stored number such as 1.234


def read_workbook(data: bytes, options: ReadOptions) -> Grid:
    too_large: list[str] = []
    while True:
        request = {"sheet": options.sheet, "skip": too_large}
        limits = {"cells": STANDARD.cells, "bytes": STANDARD.text_bytes}
        facts: dict[str, Any] = {}
        try:
            return _grid(_columns(request | limits, data, facts), facts, options)
        except Ended:
            sheet = facts.get("loading")
        if sheet is None or options.sheet or len(too_large) + 1 == MAX_ATTEMPTS:
            raise _too_much_memory(sheet)
        too_large.append(sheet)


def _too_much_memory(sheet: str | None) -> InputError:
    return InputError(
        f"{f'The sheet “{sheet}”' if sheet else 'The workbook'} could not be read within the limit "
        f"of {MAX_WORKER_MEMORY // 2**20:,} MB of memory. Delete long notes that repeat and "
        "stray cells far from the table, or save the columns you need as CSV."
    )


def _columns(request: dict[str, Any], data: bytes, facts: dict[str, Any]) -> list[pa.Array]:
    def hear(message: dict[str, Any]) -> None:
        facts.update(message)
        _refuse_if_told(message)

    batches = run_worker(WORKER, request, data, hear)
    columns = [list(blocks) for blocks in zip(*batches, strict=True)]
    del batches  # so that each column's bytes are freed in turn
    return [cells_in(b"\0".join(columns.pop(0))) for _ in range(len(columns))]


def _refuse_if_told(message: dict[str, Any]) -> None:
    STANDARD.check_text(message.get("unpacked", 0))
    STANDARD.check_shape(*message.get("shape", (0, 0)))
    if "no_sheet" in message:
        raise InputError(
            f"The workbook has no sheet “{message['no_sheet']}”. "
            f"It has {quoted(message['sheets'], 10)}."
        )
    if "too_large" in message:
        sheet, cells = message["too_large"]
        if not cells:
            raise _too_much_memory(sheet)
        raise InputError(
            f"The filled cells of the sheet “{sheet}” span {cells:,} cells; the limit is "
            f"{STANDARD.cells:,}. Delete stray cells far from the table, or save the table as CSV."
        )
    if message.get("merges", 0) > MAX_MERGED:
        raise InputError(
            f"The sheet has {message['merges']:,} merged cells; the limit is {MAX_MERGED:,}. "
            "Unmerge and fill them."
        )
    if "error" in message:
        raise InputError(
            f"The file could not be opened as a workbook ({message['error']}). If it is damaged "
            "or has a password, save it again as a plain xlsx or CSV."
        )


def _grid(columns: list[pa.Array], facts: dict[str, Any], options: ReadOptions) -> Grid:
    sheet, sheets, notices = facts["chosen"], tuple(facts["sheets"]), []
    if options.sheet is None and len(sheets) > 1:
        said = f"The workbook has {len(sheets)} sheets, and “{sheet}” was read."
        if passed := facts["passed_over"]:
            said += f" Too large to look at: {quoted(passed)}."
        said += " To read another, set the sheet (Data page, or --sheet)."
        notices.append(Notice(public(said)))
    if hidden := facts["hidden"]:
        said = (
            "The sheet has {} (filtered out, or hidden by hand), read like the rest. To use only "
            "what is shown, copy that to a new sheet."
        )
        said = private(said.format(counted(len(hidden), "hidden row")), said.format("hidden rows"))
        notices.append(Notice(said, f"See row {listing(row + 1 for row in hidden)} of the sheet."))
    columns = [_settle_stored(column, options.decimal) for column in columns]
    detected = {"Format": "workbook", "Sheet": sheet}
    return Grid(columns, detected, notices, sheets=sheets, merged=facts["merged"])


def _settle_stored(column: pa.Array, decimal: str | None) -> pa.Array:
    """Beside cells typed with decimal commas, a stored 1.234 must not pass for thousands."""
    if not pc.any(pc.ends_with(column, STORED)).as_py():
        return column
    typed = decimal == "comma" or pc.any(pc.match_substring_regex(column, r"\d,\d")).as_py()
    return pc.replace_substring_regex(column, f"{STORED}$", "0" if typed else "")
