import io

import openpyxl
import pandas as pd

from kfc_core.saving import export, xlsx
from tests.helpers import analyse, read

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
    monkeypatch.setattr(xlsx, "SHEET_ROWS", 3)
    book = openpyxl.load_workbook(io.BytesIO(export.to_xlsx(ANALYSIS.dataset, ANALYSIS.result)))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    rows = [row for sheet in book for row in list(sheet.values)[1:]]
    assert [row[0] for row in rows] == [-1.5, 2, None, -4]
    assert rows[0][2:6] == ("=2+2", "old", "007", ANALYSIS.result.labels[0] + 1)
    assert rows[2][5] is None
    assert isinstance(rows[0][7], bool)


def test_xlsx_gives_back_every_cell_as_it_was_read():
    written = {
        "x": ["1200.50", "3", "-666666666", "0.30000000000000004"],
        "g": ["a", "b", "a", "b"],
        "zip": ["02134", "10001", "94110", ""],
        "tract": ["4001.10", "4001.1", "4002", "17"],
        "id": ["12345678901234567890", "1", "2", "3"],
        "lot": ["12E3", "4", "+5", "6"],
        "pay": ["$5", "1,234.50", "(7)", "250,000+"],
        "rate": ["12%", "1.5", "*", "2"],
        "count": ["7", "Suppressed", "0", "-2.5"],
        "note": ["<r><t>x</t></r>", " padded ", "_x0041_", "TRUE"],
    }
    analysis = analyse(pd.DataFrame(written))
    data = export.to_xlsx(analysis.dataset, analysis.result)
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    back = {name: list(cells) for name, *cells in zip(*sheet.values, strict=True)}
    assert back["x"] == [1200.5, 3, -666666666, 0.1 + 0.2]
    assert sheet["A2"].number_format == "0.00"
    assert back["count"] == [7, "Suppressed", 0, -2.5]
    for name in ("zip", "tract", "id", "lot", "pay", "rate"):
        assert [cell or "" for cell in back[name]] == written[name]
    assert read(data).column("note").text.to_pylist() == written["note"]
