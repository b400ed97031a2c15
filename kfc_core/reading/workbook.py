"""Workbooks, read by a process of their own: the library can abort, or take all memory.

`sheets/worker.py` is that process, and lists the messages that it sends. A sheet holds about a
million rows, so the standard limits serve every front end.
"""

import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.model.statements import private, public
from kfc_core.notices import Notice, counted, listing, quoted
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import MAX_MERGED, MAX_WORKER_MEMORY, MB, STANDARD
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.sheets import STORED_NUMBER
from kfc_core.reading.workers.parent import Message, WorkerEnded, cells_in, run_worker

WORKER = "kfc_core.reading.sheets.worker"
MAX_ATTEMPTS = 3  # each sheet that exhausts memory costs one


def read_workbook(data: bytes, options: ReadOptions) -> Grid:
    """Read one sheet. If a sheet that the user did not ask for exhausts memory, try without it."""
    too_large: list[str] = []
    while True:
        task = {
            "sheet": options.sheet,
            "skip": too_large,
            "cells": STANDARD.cells,
            "bytes": STANDARD.text_bytes,
        }
        facts: Message = {}
        try:
            columns = _columns_from_worker(task, data, facts)
            return _grid(columns, facts, options)
        except WorkerEnded:
            sheet = facts.get("loading")
        if sheet is None or options.sheet or len(too_large) + 1 == MAX_ATTEMPTS:
            raise _too_much_memory(sheet)
        too_large.append(sheet)


def _too_much_memory(sheet: str | None) -> InputError:
    subject = f"The sheet “{sheet}”" if sheet else "The workbook"
    return InputError(
        f"{subject} could not be read within the limit of {MAX_WORKER_MEMORY // MB:,} MB of "
        "memory. Delete long notes that repeat and stray cells far from the table, or save the "
        "columns you need as CSV."
    )


def _columns_from_worker(task: Message, data: bytes, facts: Message) -> list[pa.Array]:
    """The sheet's columns. What else the worker says goes into `facts`, even if it then ends."""

    def on_message(message: Message) -> None:
        facts.update(message)
        _check_message(message)

    batches = run_worker(WORKER, task, data, on_message)
    blocks_by_column = [list(blocks) for blocks in zip(*batches, strict=True)]
    del batches  # so that each column's bytes are freed in turn
    columns = []
    while blocks_by_column:
        columns.append(cells_in(b"\0".join(blocks_by_column.pop(0))))
    return columns


def _check_message(message: Message) -> None:
    """Refuse the workbook if the worker tells of an error, or of a size over a limit."""
    if "unpacked" in message:
        STANDARD.check_text(message["unpacked"])
    if "shape" in message:
        STANDARD.check_shape(*message["shape"])
    if "no_sheet" in message:
        raise InputError(
            f"The workbook has no sheet “{message['no_sheet']}”. "
            f"It has {quoted(message['sheets'], 10)}."
        )
    if "too_large" in message:
        sheet, cells = message["too_large"]
        if not cells:  # it exhausted memory in an earlier attempt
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


def _grid(columns: list[pa.Array], facts: Message, options: ReadOptions) -> Grid:
    sheet = facts["chosen"]
    sheets = tuple(facts["sheets"])
    notices = []
    if options.sheet is None and len(sheets) > 1:
        notices.append(_chosen_sheet_notice(sheet, len(sheets), facts["passed_over"]))
    if facts["hidden"]:
        notices.append(_hidden_rows_notice(facts["hidden"]))
    columns = [_without_stored_marks(column, options.decimal) for column in columns]
    detected = {"Format": "workbook", "Sheet": sheet}
    return Grid(columns, detected, notices, sheets=sheets, merged=facts["merged"])


def _chosen_sheet_notice(sheet: str, sheet_count: int, passed_over: list[str]) -> Notice:
    text = f"The workbook has {sheet_count} sheets, and “{sheet}” was read."
    if passed_over:
        text += f" Too large to look at: {quoted(passed_over)}."
    text += " To read another, set the sheet (Data page, or --sheet)."
    return Notice(public(text))


def _hidden_rows_notice(rows: list[int]) -> Notice:
    sentence = (
        "The sheet has {} (filtered out, or hidden by hand), read like the rest. To use only "
        "what is shown, copy that to a new sheet."
    )
    text = private(
        sentence.format(counted(len(rows), "hidden row")), instead=sentence.format("hidden rows")
    )
    return Notice(text, f"See row {listing(row + 1 for row in rows)} of the sheet.")


def _without_stored_marks(column: pa.Array, decimal: str | None) -> pa.Array:
    """The column without the worker's marks on stored numbers such as 1.234.

    Beside cells that were typed with decimal commas, such a number must not pass for thousands. So
    there it becomes 1.2340, which can be read in only one way.
    """
    if not pc.any(pc.ends_with(column, STORED_NUMBER)).as_py():
        return column
    has_commas = decimal == "comma" or pc.any(pc.match_substring_regex(column, r"\d,\d")).as_py()
    return pc.replace_substring_regex(column, f"{STORED_NUMBER}$", "0" if has_commas else "")
