import gzip
import io
import zipfile
from dataclasses import replace

import pandas as pd
import pytest

from benchmarks.limits import NAMES, parquet_with_note, workbook_with_note
from kfc_app.cli import main
from kfc_core import InputError
from kfc_core.reading import limits, workbook
from kfc_core.reading.limits import LARGE, MB, STANDARD
from kfc_core.reading.reader import File, read_table
from kfc_core.reading.workers import parent
from tests.core.reading.forms import assert_reads_as, residents, rows_of, stata, xlsx, zipped
from tests.helpers import read, said

CSV = b"x,y\n" + b"1,2\n3,4\n" * 1_000
FRAME = pd.DataFrame({"x": range(2_000), "y": "ab"})


@pytest.mark.parametrize(
    ("data", "lower", "message"),
    [
        (CSV, {"file_bytes": 999}, "MB; the limit"),
        (gzip.compress(CSV), {"file_bytes": 999}, "unpacks to more than the limit"),
        (zipped({"a.csv": CSV}), {"file_bytes": 999}, "unpacks to more than the limit"),
        (CSV, {"rows": 10}, "2,001 rows; the limit is 10"),
        (CSV.replace(b"x", b'"x\nx"'), {"rows": 10}, "at least 1,011 rows; the limit is 10"),
        (CSV.replace(b",", b" "), {"rows": 10}, "the limit is 10"),
        (FRAME.to_parquet(), {"rows": 10}, "2,000 rows; the limit is 10"),
        (stata(FRAME), {"cells": 99}, "the limit is 99 cells"),
        (stata(FRAME), {"text_bytes": 99}, "unpacks to at least"),
    ],
    ids=range(9),
)
def test_each_format_keeps_to_the_limits_it_is_given(data, lower, message):
    assert len(read(data)) == 2_000
    with pytest.raises(InputError, match=message):
        read_table(File("a", data, limits=replace(STANDARD, **lower)))


@pytest.mark.parametrize("given", [STANDARD, LARGE])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (parquet_with_note, "the limit is 1,024 MB"),
        (lambda: NAMES + b"1,2\n" * 2_000_000, "the limit is 100,000,000 cells"),
        (lambda: NAMES + b'"1\n",2\n' + b"1,2\n" * 2_000_000, "the limit is 100,000,000 cells"),
        (lambda: b"x,y\n1," + b"a" * (17 * MB), "line of the file is over the limit of 16 MB"),
        (lambda: b'x,y\n1,"' + (b"a" * 999 + b"\n") * 40_000, "cell is over the limit of 16 MB"),
        (lambda: b"x y\n" + b"1 2\n" * 3_100_000, "the limit for text set apart by spaces"),
        (lambda: b"," * (3 * MB), "columns; the limit is 2,000"),
    ],
)
def test_small_files_that_swell_are_refused_by_every_front_end(make, message, given):
    with pytest.raises(InputError, match=message):
        read_table(File("a", make(), limits=given))


def test_only_a_large_file_gets_the_large_limits():
    assert replace(LARGE.for_file(MB), way_out=STANDARD.way_out) == STANDARD
    assert LARGE.for_file(200 * MB) == LARGE
    assert STANDARD.for_file(200 * MB) == STANDARD
    LARGE.for_file(20 * MB).check_shape(20_000_000, 6)


def test_the_command_line_reads_more_rows_than_the_dashboard(tmp_path, capsys):
    rows = STANDARD.rows + limits.SPARE_ROWS + 1
    (path := tmp_path / "long.parquet").write_bytes(pd.DataFrame({"x": range(rows)}).to_parquet())
    with pytest.raises(InputError, match="kfc cluster"):
        read(path.read_bytes())
    assert main(["cluster", str(path), "--features", "y", "--protected", "x"]) == 2
    assert "has no column “y”" in capsys.readouterr().err


def test_a_workbook_that_exhausts_memory_ends_only_its_own_process(monkeypatch):
    pytest.importorskip("resource")
    for module in (parent, workbook):
        monkeypatch.setattr(module, "MAX_WORKER_MEMORY", 200 * MB)
    with pytest.raises(InputError, match="within the limit of 200 MB"):
        read(workbook_with_note(8_000))


def test_an_xlsx_file_with_a_part_named_as_in_ods_is_still_measured():
    data = io.BytesIO(xlsx({"data": [[1], *[[]] * 20_000, {"XFD": "x"}]}))
    with zipfile.ZipFile(data, "a") as archive:
        archive.writestr("content.xml", "<other/>")
    with pytest.raises(InputError, match="Delete stray cells far from the table"):
        read(data.getvalue())


def test_a_stray_cell_on_another_sheet_does_not_matter():
    people = residents()
    table = read(xlsx({"scratch": [[1], *[[]] * 20_000, {"XFD": "x"}], "data": rows_of(people)}))
    assert_reads_as(table, people)
    assert "Too large to look at: “scratch”" in said(table)
