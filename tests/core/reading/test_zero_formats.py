import io

import openpyxl
import pytest
import xlwt

from tests.helpers import read

COLUMNS = {
    "zip": ("00000", [2134, 94110, 123456, None], ["02134", "94110", "123456", ""]),
    "long": (r"00000\-0000", [21340001, 7, "n/a", 1.5], ["02134-0001", "00000-0007", "n/a", "1.5"]),
    "pay": ("0.00", [7, 8, 9, 10], ["7", "8", "9", "10"]),
}


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_workbook_keeps_the_zeros_that_its_formats_show(kind):
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("a")
    for place, (name, (code, stored, _)) in enumerate(COLUMNS.items(), start=1):  # from B3
        for row, value in enumerate([name, *stored], start=2):
            new.active.cell(row + 1, place + 1, value).number_format = code
            sheet.write(row, place, value, xlwt.easyxf(num_format_str=code))
    (new if kind == "xlsx" else old).save(data := io.BytesIO())
    table = read(data.getvalue())
    for name, (*_, shown) in COLUMNS.items():
        assert table.column(name).text.to_pylist() == shown
