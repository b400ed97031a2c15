import io

import numpy as np
import openpyxl
import pytest

from kfc_core import InputError
from kfc_core.preparing.guessing.suggest import suggest
from tests.core.reading.forms import xlsx
from tests.helpers import analyse, people, read, said

BODY = "34,1200.5,F\n51,-20.25,M\n40,980,F\n29,15,M\n"
HEADER = "age,income,sex\n"
CLEAN = HEADER + BODY


def numbers(table, name):
    return [None if np.isnan(value) else value for value in table.column(name).numbers]


def column_of(*cells, separator=";", **options):
    rows = "".join(f'"{cell}"{separator}a\n' for cell in cells)
    return read(f"v{separator}g\n{rows}", **options).column("v")


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (CLEAN.replace("\n", "\r"), ""),
        ("sep=|\n" + CLEAN.replace(",", "|"), ""),
        (CLEAN.replace(",", " , "), ""),
        (CLEAN.replace("\n", ",\n"), ""),
        (HEADER + BODY.replace("\n", ",\n"), ""),
        (HEADER + "\n,,\n  \n" + BODY + ",,\n\n", ""),
        ("Survey of 2024\n\n" + CLEAN, "Skipped 1 row above"),
        ("Survey of 2024,,\n,,\n" + CLEAN, "Skipped 1 row above"),
        ("# made by a script, v2\n# rows: 4\n" + CLEAN, "Skipped 2 rows above"),
        ("Exported,2024\nRows,4\n" + CLEAN, "Skipped 2 rows above"),
        ("Person,Money,\n" + CLEAN, "Skipped 1 row above"),
        (HEADER + "(years),(EUR),\n" + BODY, "Skipped 1 row above"),
        (HEADER + "Age in years,Monthly income,What is your sex?\n" + BODY, "Skipped 1 row above"),
        (HEADER + "-,-,\n" + BODY, "Skipped 1 row above"),
        (CLEAN + "Total,2175.25,\n", "Skipped 1 row at the end"),
        (CLEAN + "154,2175.25,\n", "Skipped 1 row at the end"),
        (CLEAN + "\nSource: a survey, 2024\n* provisional\n", "Skipped 2 rows at the end"),
    ],
)
def test_layouts_read_like_the_clean_file(text, told):
    table = read(text)
    assert list(table.columns) == ["age", "income", "sex"]
    assert numbers(table, "income") == [1200.5, -20.25, 980, 15]
    assert told in said(table)
    assert bool(told) == bool(table.notices)


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        (BODY, ["column_1", "column_2", "column_3"], 4),
        ("?,7,F\n" + BODY, ["column_1", "column_2", "column_3"], 5),
        (",a,a, b \n1,2,3,x\n4,5,6,y\n", ["column_1", "a", "a_2", "b"], 2),
        ("sex,2019,2020\nF,5,6\nM,7,8\nF,1,2\n", ["sex", "2019", "2020"], 3),
        ("color,0,1,2\n0,.5,.6,.1\n1,.2,.3,.4\n", ["color", "0", "1", "2"], 2),
        ("age,sex\nr1,30,F\nr2,40,M\nr3,50,F\n", ["column_1", "age", "sex"], 3),
        (
            ",Pay,,\nsex,low,high,low\nF,1,2,3\nM,4,5,6\n",
            ["sex", "Pay low", "high", "Pay low_2"],
            2,
        ),
        ("name,sex\nx,F\ny,M\n", ["name", "sex"], 2),
        ("age\n1\n2\n", ["age"], 2),
        ("age,sex\nunknown,F\n30,F\n40,M\n50,F\n", ["age", "sex"], 4),
        ("age,firm\n30,Acme\n40,Total\n50,Acme\n60,Total\n", ["age", "firm"], 4),
        ("age,firm\n30,Acme\n40,Best\n50,Acme\n45,Total\n", ["age", "firm"], 4),
    ],
)
def test_headers(text, names, rows):
    table = read(text)
    assert (list(table.columns), len(table)) == (names, rows)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "2", "0,4"], [1234.5, 2, 0.4]),
        (["1,234.5", "12,34,567"], [1234.5, 1234567]),
        (["1 234,5", "1\u00a0000", "1\u202f000"], [1234.5, 1000, 1000]),
        (["1'234.50", "7"], [1234.5, 7]),
        (["$67,349", "$0", "-$5", "($1,000.50)"], [67349, 0, -5, -1000.5]),
        (["12,5 €", "3 €"], [12.5, 3]),
        (["12%", "(3.5%)"], [12, -3.5]),
        (["\u22124", "5-", "+6", "1e3", "\uff11\uff12"], [-4, -5, 6, 1000, 12]),
        (["1", "", "NA", "NULL", "?", "-", "n/a"], [1, *[np.nan] * 6]),
        (["1.5", "2,5", "3.5"], [1.5, 2.5, 3.5]),
    ],
)
def test_numbers_as_people_write_them(cells, values):
    np.testing.assert_array_equal(column_of(*cells).numbers, values)


@pytest.mark.parametrize(
    "cells", [["35-55", "18-34"], ["2020-01-02", "2021-03-04"], ["1.2.3", "4.5.6"]]
)
def test_lookalikes_stay_text(cells):
    assert column_of(*cells).numbers is None


def test_an_ambiguous_mark_is_said_and_can_be_set():
    guessed = column_of("1.234", "950")
    assert guessed.numbers.tolist() == [1234, 950]
    assert "two ways" in str(guessed.doubts[0])
    chosen = column_of("1.234", "950", decimal="point")
    assert (chosen.numbers.tolist(), chosen.doubts) == ([1.234, 950], ())
    assert numbers(read("a;b\n1.234;0,5\n2.000;1,5\n"), "a") == [1234, 2000]
    assert not column_of("1.234", "2.345", separator=",").doubts


@pytest.mark.parametrize(
    ("encoding", "word"),
    [
        ("utf-8-sig", "Genève"),
        ("utf-16", "Genève"),
        ("utf-16-be", "Genève"),
        ("cp1252", "Œuvre à 5€"),
        ("latin-1", "Zürich"),
        ("cp1250", "Wrocław"),
        ("cp1251", "Нижний Новгород"),
    ],
)
def test_encodings(encoding, word):
    table = read(f"n,town\n1,{word}\n2,Bern\n".encode(encoding))
    assert table.column("town").cells([0]) == [word]
    assert ("guessed" in said(table)) == (not encoding.startswith("utf"))


def test_quotes_and_uneven_rows():
    table = read('n, note\n1, "a, b"\n2, "two\nlines"\n')
    assert table.column("note").cells([0, 1]) == ["a, b", "two\nlines"]
    analysis = analyse("x,g,y\n1,a,0\n\n2,b,0\n3,Bern, BE,0\n4,a\n5,b,0\n6,a,0\n")
    assert analysis.dataset.values.ravel().tolist() == [1, 2, 4, 5, 6]
    assert "1 with more fields than the header" in said(analysis)
    assert "Fields are lacking in 1 row" in said(analysis)


def test_overrides():
    text = "a;b,c\n1;2,3\n4;5,6\n7;8,9\n"
    assert list(read(text, separator="comma").columns) == ["a;b", "c"]
    assert len(read(text, header_row=0)) == 4
    assert numbers(read(text, skip_after_header=1, footer_rows=1), "a") == [4]
    assert len(read(CLEAN + "Total,2175.25,\n", footer_rows=0)) == 5


def workbook(**sheets):
    return xlsx(sheets)


def test_an_end_of_file_mark_is_not_a_row():
    assert numbers(read("v\r\n1\r\n2\r\n\x1a"), "v") == [1, 2]


def test_workbook_sheets():
    data = workbook(
        notes=[["About this file"]],
        first=[["A title"], [], ["v", "g"], [1.234, True], ["2,5", False], [950, True]],
        second=[["w"], [7]],
    )
    table = read(data)
    assert numbers(table, "v") == [1.234, 2.5, 950]
    assert "“first” was read" in said(table)
    assert numbers(read(data, sheet="second"), "w") == [7]
    with pytest.raises(InputError, match="no sheet “third”"):
        read(data, sheet="third")


def test_a_far_off_cell_is_refused_but_far_off_formatting_is_not():
    book, buffer = openpyxl.load_workbook(io.BytesIO(workbook(a=[["v"], [1]]))), io.BytesIO()
    book.active["XFD1048576"].number_format = "0.00"
    book.save(buffer)
    assert numbers(read(buffer.getvalue()), "v") == [1]
    book.active["XFD1048576"] = "stray"
    book.save(buffer := io.BytesIO())
    with pytest.raises(InputError, match="stray cells"):
        read(buffer.getvalue())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        (HEADER, "no rows of data"),
        (bytes(range(256)) * 9, "not a table of text"),
        (b"PAR1 and then nothing", "damaged"),
        (b"PK\x03\x04 and then nothing", "could not be opened"),
        (HEADER + '1,2,"F\n' + BODY, "quote"),
        (HEADER + BODY + '1,"2,F\n' + BODY, "quote"),
        ("<html>\n<table>\n<tr><td>1,2</td></tr>\n</table>", "HTML, XML or JSON"),
        ('[\n{"x": 1, "g": "a"},\n{"x": 2, "g": "b"}]', "HTML, XML or JSON"),
    ],
    ids=range(10),
)
def test_unreadable_files(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_suggestions_skip_ids():
    table = people().assign(
        CustomerID=np.arange(300)[::-1] * 977 + 5, zip=np.arange(300) % 90 + 10_000
    )
    suggested, _ = suggest(read(table.rename(columns={"id": "n"})))
    assert suggested.features == ("age", "income", "savings")
    assert suggested.protected == ("sex", "race")
