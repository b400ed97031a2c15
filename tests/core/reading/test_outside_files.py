"""Files in the layouts that agencies publish, with known answers. They are not in the project."""

import json

import pytest

from kfc_app.cli import main
from tests.helpers import analyse, outside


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


@pytest.mark.parametrize("position", range(5))
def test_real_messy_files(position):
    folder, expected = outside("messy")
    spec = expected[position]

    def named(columns):
        return tuple(f"column_{int(c) + 1}" if str(c).isdigit() else c for c in columns)

    content = (folder / spec["file"]).read_bytes()
    dataset = analyse(content, named(spec["features"]), named(spec["protected"])).dataset
    assert (len(dataset.table), len(dataset.rows)) == (spec["data_rows"], spec["complete_rows"])
    assert dataset.values[:, 0].sum() == pytest.approx(spec["first_feature_sum"])
    for name, counts in zip(
        named(spec["group_counts"]), spec["group_counts"].values(), strict=True
    ):
        assert dataset.attributes[name].value_counts().to_dict() == counts
