"""Seeded: a table reads back however it was written, and no bytes give a traceback."""

import bz2
import gzip
import lzma

import numpy as np
import pandas as pd
import pytest

from kfc_core import InputError
from tests.core.reading import forms
from tests.helpers import read

TOWNS = ["Zürich", "a, b", "x;y", 'the "old" town', "None", "Bern"]
PACKINGS = [bytes] * 4 + [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    lambda d: forms.zipped({"t": d}),
]
PIECES = [
    *(
        b",",
        b";",
        b"\t",
        b"|",
        b" ",
        b"   ",
        b"\n",
        b"\n",
        b"\n",
        b"\r",
        b'"',
        b'="',
        b"\0",
        b"\x1a",
    ),
    *(b"1", b"2", b"2020", b"1,5", b"1.234", b"-", b"+", b"1e999", b"inf", b"%", b"(", b")", b"*"),
    *(
        b"a",
        b"Total",
        b"# ",
        b"Note: ",
        b"sep=",
        b"-666666666",
        b"\xff",
        b"\xc3\xa9",
        b"\xef\xbb\xbf",
    ),
]


def pick(rng, options):
    return options[rng.integers(len(options))]


def delimited(truth, rng):
    marks = str.maketrans(",.", pick(rng, [",.", ".,", " ,", "'."]))
    style, negative = (
        pick(rng, ["{:.2f}", "{:,.2f}", "€{:,.2f}"]),
        pick(rng, ["-{}", "({})", "{}-"]),
    )
    pay = [
        (negative if value < 0 else "{}").format(style.format(abs(value)).translate(marks))
        for value in truth["pay"]
    ]
    options = {"sep": pick(rng, ",;\t|"), "quoting": int(rng.integers(2))}
    return as_saved(truth.assign(pay=pay).to_csv(index=False, **options), rng)


def spaced(truth, rng):
    return as_saved(truth.to_csv(index=False, sep=" "), rng)


def aligned(truth, rng):
    cells = truth.astype(str).T.reset_index().T
    for name, column in cells.items():
        pad = pick(rng, [column.str.ljust, column.str.rjust])
        cells[name] = pad(column.str.len().max())
    return as_saved("".join("  ".join(row) + "\n" for row in cells.to_numpy()), rng)


def as_saved(text, rng):
    text = pick(rng, ["", "A title\n\n"]) + text + pick(rng, ["", "\nSource: none\n"])
    text = text.replace("\n", pick(rng, ["\n", "\r\n", "\r"]))
    return text.encode(pick(rng, ["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def in_workbook(truth, rng):
    rows = pick(rng, [[], [["A title"], []]]) + forms.rows_of(truth)
    return pick(rng, [forms.xlsx, forms.xls, forms.ods])({"data": rows})


def in_parquet(truth, rng):
    return truth.to_parquet(
        row_group_size=pick(rng, [7, 99]), compression=pick(rng, [None, "zstd"])
    )


def in_stata(truth, rng):
    return forms.stata(
        truth.astype({"town": pick(rng, [object, "category"])}), pick(rng, [114, 118])
    )


def written(rng):
    write = pick(rng, [delimited] * 5 + [spaced, aligned, in_workbook, in_parquet, in_stata])
    n = int(rng.integers(3, 40))
    towns = rng.choice(TOWNS + ["two\nlines"] * (write not in (spaced, aligned)), n)
    truth = pd.DataFrame(
        {"pay": rng.normal(0, 9000, n).round(2), "town": towns, "n": rng.integers(0, 99, n)}
    )
    return truth, pick(rng, PACKINGS)(write(truth, rng))


def damaged(rng):
    if rng.random() < 0.5:
        return b"".join(pick(rng, PIECES) for _ in range(rng.integers(1, 80)))
    data = bytearray(written(rng)[1])
    for _ in range(rng.integers(1, 6)):
        start = rng.integers(len(data) + 1)
        data[start : start + pick(rng, [0, 1, 1, 30])] = pick(
            rng, [rng.bytes(1), pick(rng, PIECES)]
        )
    return bytes(data)


@pytest.mark.parametrize("seed", range(100))
def test_a_table_in_any_form_reads_back_the_same(seed):
    truth, data = written(np.random.default_rng(seed))
    forms.assert_reads_as(read(data), truth)


@pytest.mark.parametrize("seed", range(200))
def test_any_bytes_give_a_table_or_an_input_error(seed):
    try:
        table = read(damaged(np.random.default_rng(seed)))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert len(table) > 0
        assert table.frame(np.arange(len(table))).shape == (len(table), len(table.columns))
