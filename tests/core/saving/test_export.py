import io

import openpyxl
import pandas as pd

from kfc_core.saving import export
from tests.helpers import analyse

TEXT = "x,g,=1+1,cluster,code\n-1.5,a,=2+2,old,007\n2,b,<b>x</b>,@me,12\n,a,+cmd,-,13\n-4,b,http://a.test,-x,14\n"
ANALYSIS = analyse(TEXT)


def test_csv_keeps_every_row_and_defuses_formulas():
    data = export.to_csv(ANALYSIS.dataset, ANALYSIS.result)
    table = pd.read_csv(io.BytesIO(data), dtype=str, keep_default_na=False, encoding="utf-8-sig")
    assert table["x"].tolist() == ["-1.5", "2", "", "-4"]
    assert table["'=1+1"].tolist() == ["'=2+2", "<b>x</b>", "'+cmd", "http://a.test"]
    assert table["cluster (original)"].tolist() == ["old", "'@me", "-", "'-x"]
    first, second, last = (str(label + 1) for label in ANALYSIS.result.labels)
    assert table["cluster"].tolist() == [first, second, "", last]
    assert table["left_out_because"].tolist() == ["", "", "no value in “x”", ""]
    assert table["moved"][2] == table["distance"][2] == ""


def test_xlsx_has_numbers_as_numbers_and_no_formulas(monkeypatch):
    monkeypatch.setattr(export, "SHEET_ROWS", 3)
    book = openpyxl.load_workbook(io.BytesIO(export.to_xlsx(ANALYSIS.dataset, ANALYSIS.result)))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    rows = [row for sheet in book for row in list(sheet.values)[1:]]
    assert [row[0] for row in rows] == [-1.5, 2, None, -4]
    assert rows[0][2:6] == ("=2+2", "old", "007", ANALYSIS.result.labels[0] + 1)
    assert rows[2][5] is None
    assert isinstance(rows[0][7], bool)
