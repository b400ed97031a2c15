"""Ways to write a table, for the reader's tests."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import xlwt
from odf import opendocument
from odf import table as odf_table
from odf import text as odf_text


def residents(n=60, seed=0):
    """A synthetic table of whole numbers."""
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "area": [f"Area{number}" for number in range(n)],
            "income": rng.integers(20_000, 90_000, n),
            "age": rng.integers(18, 85, n),
            "sex": rng.choice(["female", "male"], n),
        }
    )


def rows_of(frame):
    return [list(frame), *frame.astype(object).to_numpy().tolist()]


def xlsx(sheets, merged=(), hidden=()):
    """`merged` holds first row, first column, last row and last column, from 0, in each sheet."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for span in merged:
            sheet.merge_cells(None, *(place + 1 for place in span))
        for row in hidden:
            sheet.row_dimensions[row + 1].hidden = True
    book.save(buffer)
    return buffer.getvalue()


def xls(sheets, merged=(), hidden=()):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, left, bottom, right in merged:
            sheet.merge(top, bottom, left, right)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell is not None:
                    sheet.write(number, column, cell)
        for row in hidden:
            sheet.row(row).hidden = True
    book.save(buffer)
    return buffer.getvalue()


def ods(sheets, merged=(), hidden=()):
    book, buffer = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    spans = {
        (top, left): {"numberrowsspanned": down - top + 1, "numbercolumnsspanned": end - left + 1}
        for top, left, down, end in merged
    }
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := odf_table.Table(name=name))
        for number, row in enumerate(rows):
            shown = "filter" if number in hidden else "visible"
            sheet.addElement(line := odf_table.TableRow(visibility=shown))
            for column, value in enumerate(row or [None]):
                line.addElement(_ods_cell(value, spans.get((number, column), {})))
    book.write(buffer)
    return buffer.getvalue()


def _ods_cell(value, span):
    if value is None:
        return odf_table.TableCell()
    if not isinstance(value, str):
        return odf_table.TableCell(valuetype="float", value=value, **span)
    cell = odf_table.TableCell(valuetype="string", **span)
    for line in value.split("\n"):
        cell.addElement(odf_text.P(text=line))
    return cell


def stata(frame, version=118, **options):
    frame.to_stata(buffer := io.BytesIO(), write_index=False, version=version, **options)
    return buffer.getvalue()


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def assert_reads_as(table, frame):
    assert list(table.columns) == list(frame)
    for name, cells in frame.items():
        column = table.columns[name]
        if pd.api.types.is_numeric_dtype(cells):
            np.testing.assert_array_equal(column.numbers, cells)
        else:
            assert column.cells(np.arange(len(table))) == cells.tolist()
