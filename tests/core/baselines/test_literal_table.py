"""The table in literal.py, which leads a reader from the paper's lines to our code, stays true."""

import re
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from kfc_core import solve
from kfc_core.baselines import literal
from tests.helpers import ROOT

SOLVE = Path(solve.__file__).parent
BODY = literal.__doc__.split("--\n")[1].split("\n\n")[0]
ROWS = [re.split(r"\s{2,}", line) for line in BODY.splitlines()]


def line_numbers(text):
    ends = [int(number) for number in re.findall(r"\d+", text)]
    return list(range(ends[0], ends[-1] + 1))


def defined_in(module, dotted_name):
    return reduce(getattr, dotted_name.split("."), module).__module__ == module.__name__


@pytest.mark.parametrize(("lines", "step", "here", "faster"), ROWS, ids=[row[0] for row in ROWS])
def test_every_file_and_function_in_the_table_exists(lines, step, here, faster):
    assert defined_in(literal, here)
    path, name = faster.split(": ")
    assert (SOLVE / path).is_file()
    module = import_module("kfc_core.solve." + path.removesuffix(".py").replace("/", "."))
    assert defined_in(module, name)


def test_the_other_files_that_it_names_exist():
    folders = [SOLVE, Path(literal.__file__).parent, ROOT]
    for path in re.findall(r"[\w/]+\.(?:py|md)", literal.__doc__):
        assert any((folder / path).is_file() for folder in folders), path


def test_the_table_and_the_code_each_cover_the_fourteen_lines_in_order():
    assert [number for row in ROWS for number in line_numbers(row[0])] == list(range(1, 15))
    source = Path(literal.__file__).read_text(encoding="utf-8")
    marks = re.findall(r"# Lines? (\d+(?: (?:to|and) \d+)?):", source)
    assert [number for mark in marks for number in line_numbers(mark)] == list(range(2, 15))
