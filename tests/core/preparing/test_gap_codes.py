import numpy as np
import pytest

from kfc_app.examples import catalogue
from kfc_core import InputError
from kfc_core.preparing.guessing.likely_codes import likely_codes
from kfc_core.reading.reader import read_table
from tests.core.reading.forms import residents
from tests.helpers import analyse, outside, read, said

PEOPLE = residents()
AGES, INCOMES = PEOPLE["age"].tolist(), PEOPLE["income"].tolist()


def with_cells(name, *cells, **settings):
    table = PEOPLE.assign(**{name: [*cells, *PEOPLE[name][len(cells) :]]})
    return analyse(table, ("income", "age"), ("sex",), **settings)


@pytest.mark.parametrize(
    "mark", ["-666666666", "-999999999.0", "-222,222,222", "*", "**", "(X)", "Suppressed"]
)
@pytest.mark.parametrize("count", [1, 45])
def test_codes_and_marks_are_gaps(mark, count):
    analysis = with_cells("income", *[mark] * count)
    assert analysis.dataset.values[:, 0].tolist() == INCOMES[count:]
    assert f"“{mark}” in {count} cell" in said(analysis)


def test_a_suppression_mark_is_no_group():
    analysis = with_cells("sex", *["*"] * 8)
    assert list(analysis.dataset.attributes["sex"].categories) == ["female", "male"]
    assert "“*” in 8 cells was read as no value" in said(analysis)


def test_a_column_of_mostly_small_count_marks_is_numeric():
    assert with_cells("income", *["<10"] * 45).dataset.values[:, 0].tolist() == INCOMES[45:]


@pytest.mark.parametrize(
    ("cells", "values", "told"),
    [
        (["2,500-", "250,000+"], [2500, 250_000], "“at most”, and read as 2,500"),
        (["1939-"], [1939], "“1939-”"),
        (["$100,000 or more"], [100_000], "“at least”"),
        (["2,500-", "31,000-"], [-2500, -31_000], ""),
        (["45,000-"], [-45_000], ""),
        (["120.50-"], [-120.5], ""),
    ],
)
def test_caps_and_a_ledgers_minus(cells, values, told):
    analysis = with_cells("income", *cells)
    assert analysis.dataset.values[: len(cells), 0].tolist() == values
    assert told in said(analysis)
    assert bool(told) == ("taken to mean" in said(analysis))


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([*AGES, 999, 999], ["999"]),
        ([*AGES, 998, 999, 999], ["998", "999"]),
        ([*range(18, 91), *[99] * 6], ["99"]),
        ([*AGES, -1, -1, -1, -1, -1], ["-1"]),
        ([0, *INCOMES, -9, -9, -8], ["-9", "-8"]),
        ([*INCOMES, 999_999, 999_999, -99, -99], ["-99", "999999"]),
        ([*range(-20, 35), -999.9, -999.9], ["-999.9"]),
        ([1, 2, 3, 4, 5] * 9 + [99, 99], ["99"]),
        ([1, 2] * 20 + [9] * 5, ["9"]),
        ([*AGES, 999], []),
        ([*range(100)] * 3, []),
        ([*range(-9, 30)] * 3, []),
        ([*INCOMES, 500, 999, 999], []),
        ([199, 299, 349, 399, 499, 999] * 6, []),
        ([-1, 0, 1] * 20, []),
        ([-9, -3, 0, 3, 9] * 20, []),
        ([0, 0, 1, 1, 2, 3, 4, 9, 9], []),
    ],
)
def test_likely_codes(values, codes):
    assert list(likely_codes(np.array(values, dtype=float))) == codes


def test_a_likely_code_is_used_until_its_remedy_is_taken():
    dataset = with_cells("age", 999, 999, 999).dataset
    (notice,) = dataset.notices
    assert (len(dataset.rows), notice.remedy.flag) == (60, "--missing age=999")
    mended = with_cells("age", 999, 999, 999, **notice.remedy.changes)
    assert mended.dataset.values[:, 1].tolist() == AGES[3:]
    assert "may be a code" not in said(mended)


def test_a_mistyped_gap_code_is_named():
    assert "No cell of “age” holds the gap code “998”" in said(
        with_cells("age", missing=("age=998",))
    )
    with pytest.raises(InputError, match="Did you mean “age”"):
        with_cells("age", missing=("agee=999",))


@pytest.mark.parametrize(
    ("names", "metric", "kept"),
    [("lat,lon", "euclidean", 4), ("a,b", "haversine", 4), ("a,b", "euclidean", 5)],
)
def test_latitude_and_longitude_both_zero_are_a_gap(names, metric, kept):
    text = f"{names},g\n0,0,a\n51.5,0,b\n51.4,0.2,a\n0,32.5,b\n51.2,-0.1,a\n"
    analysis = analyse(text, tuple(names.split(",")), metric=metric)
    assert len(analysis.dataset.rows) == kept
    assert ("failed address look-up" in said(analysis)) == (kept == 4)


def test_where_most_rows_are_left_out_the_advice_is_not_a_lower_k():
    with pytest.raises(InputError, match="Only 3 of 60 rows can be used") as caught:
        with_cells("income", *["(X)"] * 57, k=5)
    assert "lower" not in str(caught.value).lower()
    assert "“(X)” in 57 cells" in said(caught.value)


def test_a_very_small_group_is_flagged_in_a_small_table():
    assert "“b” (1 person)" in said(analyse("x,g\n1,a\n2,a\n3,a\n4,a\n5,a\n6,b\n"))


def warned_columns(table):
    return [
        name
        for name, column in table.columns.items()
        if column.doubts or (column.numbers is not None and likely_codes(column.numbers))
    ]


@pytest.mark.parametrize("name", catalogue())
def test_examples_draw_no_warning_from_the_reader(name):
    table = read_table(catalogue()[name].people)
    assert (warned_columns(table), table.notices) == ([], ())


@pytest.mark.parametrize("folder", ["paper", "messy", "places"])
def test_real_files_draw_only_true_warnings(folder):
    tables = [read(path.read_bytes()) for path in sorted(outside(folder)[0].glob("*.csv"))]
    found = [name for table in tables for name in warned_columns(table)]
    # In the census file, 159 gains are 99999 and the next is 41,310.
    assert found == (["capital-gain"] if folder == "paper" else [])
