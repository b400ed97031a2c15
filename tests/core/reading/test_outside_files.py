"""Files in the layouts that agencies publish, with known answers. They are not in the project."""

import json

import pytest

from kfc_app.cli import main
from tests.helpers import outside


@pytest.mark.parametrize("position", range(25))
def test_awkward_files(position, capsys):
    folder, cases = outside("awkward")
    case = cases[position]
    columns = [f"--{name}={','.join(case[name])}" for name in ("features", "protected")]
    assert main(["cluster", str(folder / case["file"]), *columns, *case["flags"], "--json"]) == 0
    got = json.loads(capsys.readouterr().out)
    for name in case.keys() & {"rows_read", "rows_used", "group_counts"}:
        assert got[name] == case[name]
    if "first_feature_sum" in case:
        total = got["feature_means"][case["features"][0]] * got["rows_used"]
        assert total == pytest.approx(case["first_feature_sum"])
    assert case.get("a_warning_contains", "") in " ".join(got["warnings"])
