import bz2
import gzip
import json
import lzma

import numpy as np
import pandas as pd
import pytest

from kfc_core import InputError
from tests.core.reading import forms
from tests.core.reading.forms import assert_reads_as, residents, rows_of, stata, xlsx, zipped
from tests.helpers import read, said

PEOPLE = residents()
CSV = PEOPLE.to_csv(index=False).encode()
ROWS = rows_of(PEOPLE)
each_workbook = pytest.mark.parametrize("write", [forms.xlsx, forms.xls, forms.ods])


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(CSV),
        bz2.compress(CSV),
        lzma.compress(CSV),
        zipped({"a/people.csv": CSV, "__MACOSX/a/._people.csv": "x"}),
        zipped({"people.csv": CSV, "Metadata_people.csv": "a,b", "README.txt": "x"}),
        zipped({"people.xlsx": xlsx({"a": ROWS})}),
        gzip.compress(stata(PEOPLE)),
    ],
    ids=range(7),
)
def test_packed_files(data):
    assert_reads_as(read(data), PEOPLE)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zipped({"a.csv": CSV, "b.csv": CSV}), "one table, but holds “a.csv” and “b.csv”"),
        (gzip.compress(CSV)[:-30], "damaged"),
        (gzip.compress(gzip.compress(gzip.compress(CSV))), "packed over 2 times"),
        (b"$FL2@(#) IBM SPSS STATISTICS" + bytes(99), "SPSS.*save it as CSV"),
        (bytes(12) + b"\xc2\xea\x81\x60" + bytes(99), "SAS.*PROC EXPORT"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!", "SAS transport"),
        (gzip.compress(b"X\n\x00\x00\x00\x03" + bytes(99)), "R data file.*write.csv"),
        (b'[["NAME","B01"],\n["Alabama","5"]]', "JSON"),
        (stata(PEOPLE)[:900], "Stata file could not be read"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_named(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_labels_replace_their_codes(version):
    coded = PEOPLE.assign(sex=(PEOPLE["sex"] == "male") + 1, share=np.float32(0.1))
    table = read(stata(coded, version, value_labels={"sex": {1: "female", 2: "male"}}))
    assert_reads_as(table, PEOPLE.assign(share=0.1))


def test_a_quantity_with_a_few_stata_labels_stays_numeric():
    coded = PEOPLE.assign(age=[99, 98, 89, *PEOPLE["age"][3:]])
    labels = {"age": {98: "refused", 99: "refused", 89: "89 or older"}}
    age = read(stata(coded, value_labels=labels)).column("age")
    np.testing.assert_array_equal(age.numbers, [np.nan, np.nan, 89, *PEOPLE["age"][3:]])


def test_parquet_periods_and_durations_are_not_numbers():
    frame = pd.DataFrame(
        {
            "month": pd.period_range("2024-01", periods=2, freq="M"),
            "year": pd.period_range("2024", periods=2, freq="Y"),
            "wait": pd.to_timedelta([90, None], unit="s"),
            "day": pd.to_datetime(["2024-01-02", "2024-03-04"]),
        }
    )
    table = read(frame.to_parquet())
    assert table.frame([0]).iloc[0].tolist() == ["2024-01", "2024", "0 days 00:01:30", "2024-01-02"]
    assert [table.column(name).numbers for name in ("month", "wait", "day")] == [None] * 3
    assert table.column("wait").missing.tolist() == [False, True]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_geojson_is_a_table_with_its_shapes(pack):
    def square(x):
        corners = [[x, 40], [x + 1, 40], [x + 1, 41], [x, 41], [x, 40]]
        geometry = {"type": "Polygon", "coordinates": [corners]}
        return {"type": "Feature", "geometry": geometry, "properties": {"id": f"0{x}", "n": x}}

    document = {"type": "FeatureCollection", "features": [square(2), square(5)]}
    table = read(pack(json.dumps(document).encode()))
    expected = {"id": ["02", "05"], "n": [2, 5], "latitude": 40.5, "longitude": [2.5, 5.5]}
    assert_reads_as(table, pd.DataFrame(expected))
    assert [shape.bounds for shape in table.geometries] == [(2, 40, 3, 41), (5, 40, 6, 41)]


@each_workbook
def test_the_sheet_of_data_is_chosen_over_notes_and_a_codebook(write):
    sheets = {
        "Sheet1": [["No.", "Note"], *([n, f"This is what note {n} has to say"] for n in range(90))],
        "Codebook": [["name", "width", "start"], *([f"v{n}", 2 + n % 3, 3 * n] for n in range(99))],
        "Table 1": ROWS,
    }
    table = read(write(sheets))
    assert_reads_as(table, PEOPLE)
    assert "“Table 1” was read" in said(table)


@each_workbook
def test_hidden_rows_are_read_and_named(write):
    table = read(write({"a": ROWS}, hidden=[4, 5]))
    assert_reads_as(table, PEOPLE)
    assert "2 hidden rows" in said(table)
    assert "row 5 and 6" in said(table)


@each_workbook
def test_merged_cells_and_headers(write):
    truth = PEOPLE.sort_values("sex").assign(before=lambda people: people["income"] - 7)
    truth = truth[["area", "sex", "before", "income", "age"]]
    body, women = rows_of(truth)[1:], (truth["sex"] == "female").sum()
    for number, row in enumerate(body):
        row[1] = row[1] if number in (0, women) else None
    head = [["Residents"], ["area", "sex", "Pay", None, "age"], [None, None, "before", "income"]]
    merged = [(0, 0, 0, 4), (1, 2, 1, 3), *((1, column, 2, column) for column in (0, 1, 4))]
    merged += [(3, 1, 2 + women, 1), (3 + women, 1, 62, 1)]
    table = read(write({"a": head + body}, merged))
    assert_reads_as(table, truth)
    assert "2 merged cells" in said(table)


def test_repeated_names_take_the_merged_name_above_them():
    head = [["area", "Women", None, "Men", None], [None, "n", "pay", "n", "pay"]]
    body = [[f"A{n}", n + 7, 900 + n, n + 9, 800 + n] for n in range(12)]
    table = read(xlsx({"a": head + body}, [(0, 0, 1, 0), (0, 1, 0, 2), (0, 3, 0, 4)]))
    assert list(table.columns) == ["area", "Women n", "Women pay", "Men n", "Men pay"]
    assert len(table) == 12


def test_years_under_a_merged_name_with_the_nation_on_top():
    head = [
        ["Annual estimates of the resident population"],
        ["Geographic Area", "Estimates Base", "Population Estimate (as of July 1)"],
        [None, None, 2020, 2021, 2022],
    ]
    counts = np.random.default_rng(0).integers(10**5, 10**7, (30, 4))
    body = [[f".State {n}", *row] for n, row in enumerate(counts.tolist())]
    rows = [*head, ["Nation", *counts.sum(0).tolist()], *body, ["Note: The figures are made up."]]
    merged = [(0, 0, 0, 4), (1, 0, 2, 0), (1, 1, 2, 1), (1, 2, 1, 4), (34, 0, 34, 4)]
    table = read(xlsx({"a": rows}, merged))
    assert list(table.columns) == ["Geographic Area", "Estimates Base", "2020", "2021", "2022"]
    assert table.column("2021").numbers.tolist() == counts[:, 2].tolist()
