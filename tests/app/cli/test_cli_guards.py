import os

import pytest

from kfc_app.cli import main
from tests.helpers import people

COLUMNS = ["--features", "age", "--protected", "sex", "-k", "2"]


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_to_the_input_is_not_overwritten(link, tmp_path, capsys):
    text = people(30).to_csv(index=False)
    (path := tmp_path / "people.csv").write_text(text)
    link(path, other := tmp_path / "other.csv")
    assert main(["cluster", str(path), *COLUMNS, "--out", str(other)]) == 2
    assert "would be overwritten" in capsys.readouterr().err
    assert path.read_text() == text


def test_an_error_has_the_readers_warnings_and_no_terminal_escapes(tmp_path, capsys):
    table = people(30).rename(columns={"age": "\x1b[31mred"})
    (path := tmp_path / "people.csv").write_text("\x1b]0;title\x07\n" + table.to_csv(index=False))
    assert main(["cluster", str(path), *COLUMNS]) == 2
    printed = capsys.readouterr().err
    assert "[31mred" in printed
    assert "Skipped 1 row above" in printed
    assert not {"\x1b", "\x07"} & set(printed)
