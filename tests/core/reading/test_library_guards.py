"""The reader uses a few names that their libraries do not promise. Each is hidden here in turn."""

import runpy

import charset_normalizer.constant
import pandas as pd
import pyogrio.raw
import pytest

from kfc_core import InputError
from kfc_core.reading import stata
from kfc_core.reading.geo import gdal_worker
from kfc_core.reading.limits import FileLimits
from kfc_core.reading.reader import File, read_table
from kfc_core.reading.text import code_pages
from tests.core.reading import forms

PEOPLE = pd.DataFrame({"age": range(2_000), "sex": [1, 2] * 1_000})
LABELLED = forms.stata(PEOPLE, value_labels={"sex": {1: "female", 2: "male"}})


def hide_from_stata_reader(monkeypatch, hidden):
    real_reader = stata.StataReader

    class Reader:
        def __init__(self, *arguments, **options):
            self.real = real_reader(*arguments, **options)

        def __enter__(self):
            self.real.__enter__()
            return self

        def __exit__(self, *error):
            self.real.__exit__(*error)

        def __getattr__(self, name):
            if name == hidden:
                raise AttributeError(name)
            return getattr(self.real, name)

    monkeypatch.setattr(stata, "StataReader", Reader)


def test_stata_files_are_read_and_limited_without_pandas_count_of_rows(monkeypatch):
    hide_from_stata_reader(monkeypatch, "_nobs")
    table = read_table(File("a.dta", LABELLED))
    assert table.columns["sex"].cells([0, 1]) == ["female", "male"]
    few_rows = FileLimits(file_bytes=10**6, text_bytes=10**6, rows=10, cells=10**6)
    with pytest.raises(InputError, match="2,000 rows; the limit is 10"):
        read_table(File("a.dta", LABELLED, limits=few_rows))


def test_only_labelled_stata_files_need_pandas_list_of_label_sets(monkeypatch):
    hide_from_stata_reader(monkeypatch, "_lbllist")
    forms.assert_reads_as(read_table(File("a.dta", forms.stata(PEOPLE))), PEOPLE)
    with pytest.raises(InputError, match=f"cannot be read with pandas {pd.__version__}"):
        read_table(File("a.dta", LABELLED))


def test_encodings_are_guessed_without_the_list_of_common_characters(monkeypatch):
    monkeypatch.delattr(charset_normalizer.constant, "COMMON_CJK_CHARACTERS")
    likely_encodings = runpy.run_path(code_pages.__file__)["likely_encodings"]
    assert likely_encodings("性别,年龄,收入\n男,30,5\n女,40,6\n".encode("gbk"))[0] == "gbk"


def test_a_pyogrio_without_its_raw_reader_is_named(monkeypatch):
    monkeypatch.delattr(pyogrio.raw, "read")
    with pytest.raises(ImportError, match=f"pyogrio {pyogrio.__version__} is not supported"):
        gdal_worker._raw_reader()
