import numpy as np
import pandas as pd
import pytest

from kfc_core import InputError
from kfc_core.audit.cautions import all_notices
from kfc_core.notices import FixableError
from kfc_core.preparing.scaling import scale_like
from tests.helpers import analyse, people, said


def with_groups(*values, **settings):
    return analyse(pd.DataFrame({"x": range(len(values)), "g": values}), k=1, **settings)


def counts(analysis, name="g"):
    return analysis.dataset.attributes[name].value_counts().to_dict()


def remedy_for(analysis, words):
    return next(notice.remedy.changes for notice in all_notices(analysis) if words in notice.text)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["0", "1", "1.0", "0.0"], {"0": 2, "1": 2}),
        (["True", "False", "TRUE", "True"], {"False": 1, "True": 3}),
        (["35-55", "<35", ">55", "35-55"], {"<35": 1, "35-55": 2, ">55": 1}),
        (["None", "Hindu", "NA", ""], {"Hindu": 1, "None": 1}),
        (["NA", "EU", "AS", ""], {"AS": 1, "EU": 1, "NA": 1}),
        (["007", "7", "7"], {"007": 1, "7": 2}),
    ],
)
def test_group_values(values, expected):
    assert counts(with_groups(*values)) == expected


def test_spellings_are_merged_and_that_is_said():
    analysis = with_groups("Male", " male", "Male", "Gene\u0300ve", "Genève")
    assert counts(analysis) == {"Genève": 2, "Male": 3}
    assert "were merged" in said(analysis)


def test_a_quantity_is_offered_bands():
    table = people()
    changes = remedy_for(analyse(table, ("income",), ("age",)), "cut it into bands")
    cuts = changes["bands"][0].cuts
    expected = pd.cut(table["age"], [0, *cuts, 200], right=False).value_counts(sort=False).tolist()
    assert (
        list(counts(analyse(table, ("income",), ("age",), **changes), "age").values()) == expected
    )
    with pytest.raises(FixableError, match="Cut it into bands"):
        analyse(table, ("age",), ("income",))
    with pytest.raises(InputError, match=r"300 different values.*recode"):
        with_groups(*(f"name {n}" for n in range(300)))


def test_missing_rows_are_counted_by_column_and_group():
    table = pd.DataFrame(
        {"x": [*range(20), "", "", "", "inf", "oops", 3], "g": [*"ab" * 10, *"bbccb", ""]}
    )
    analysis = analyse(table)
    omissions = analysis.dataset.omissions
    assert omissions.by_reason()["Rows"].tolist() == [3, 2, 1]
    assert omissions.by_group()["Left out"].tolist() == [0, 3, 2]
    assert "“g: c” lost all" in said(analysis)
    assert "“inf” and “oops”" in said(analysis)
    assert counts(analyse(table, **remedy_for(analysis, "Left out 6 of 26")))["(missing)"] == 1


def test_an_outsized_loss_is_flagged():
    table = people()
    table.loc[(table["race"] == "C") & (table.index % 2 == 0), "income"] = np.nan
    assert "“race: C” lost" in said(analyse(table, ("income",), ("race",)))


def test_a_group_of_one_is_kept_flagged_and_can_be_merged():
    values = [*"ab" * 10, "c", "d"]
    analysis = with_groups(*values)
    assert counts(analysis)["c"] == 1
    merged = with_groups(*values, **remedy_for(analysis, "“c” (1 person)"))
    assert counts(merged) == {"a or other": 12, "b": 10}
    assert counts(with_groups(*values, merge_under=5)) == {"a": 10, "b": 10, "Other": 2}


def test_a_protected_feature_is_flagged():
    assert "both protected and a feature" in said(analyse("x,g\n1,0\n2,1\n3,1\n", ("x", "g")))


@pytest.mark.parametrize("scale", ["standard", "none", "rank"])
def test_far_off_rows_have_a_remedy(scale):
    table = people()
    table.loc[7, "age"] = 999_999
    columns = ("age", "savings"), ("sex",)
    analysis = analyse(table, *columns, scale=scale)
    assert "row 8 has age 999,999" in said(analysis)
    mended = analyse(table, *columns, scale=scale, **remedy_for(analysis, "Far-off"))
    assert np.flatnonzero(mended.dataset.omissions.left_out).tolist() == [7]
    assert "Far-off" not in said(analyse(people(), *columns, scale=scale))


def test_a_giant_cluster_has_a_remedy():
    table = people().assign(x=np.random.default_rng(1).pareto(1, 300))
    analysis = analyse(table, protected=("sex",), scale="standard")
    mended = analyse(table, protected=("sex",), **remedy_for(analysis, "of all people"))
    assert mended.result.sizes.max() < 270 < analysis.result.sizes.max()


@pytest.mark.parametrize(
    ("rows", "settings", "radius"),
    [
        ("5,a", {"k": 1}, 0),
        ("0,a 2,b", {"k": 1}, 2),
        ("0,a 2,b", {"k": 2, "delta": 0.0}, 2),
        ("0,a 1,a 2,a", {"k": 1}, 1),
        ("0,a 1,a 2,a", {"k": 3}, 0),
        ("7,a 7,b 7,a", {"k": 1}, 0),
        ("0,a 1,b 8,a 9,b", {"use_delta": False, "alpha": 0.5, "beta": 0.5}, 1),
        ("1000000000000000,a 1000000000000001,b 1000000000000008,a 1000000000000009,b", {}, 1),
        ("0,a 1e-15,b 8e-15,a 9e-15,b", {"delta": 0.0}, 1e-15),
    ],
)
def test_tiny_and_extreme_tables(rows, settings, radius):
    text = "x,g\n" + rows.replace(" ", "\n")
    result = analyse(text, scale="none", rounding="exact", **settings).result
    assert result.radius == pytest.approx(radius, abs=0, rel=1e-9)
    for scale in ("rank", "standard", "minmax"):
        assert analyse(text, scale=scale, rounding="exact", **settings).result.max_violation == 0


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("x,g\n1,a\n1,b\n1,a", {}, "only 1 distinct"),
        ("x,g\n1,a", {}, "only 1 sample"),
        ("x,g\n1,\n,b", {}, "No row is complete"),
        ("x,g\na,a\nb,b", {}, "holds text"),
        ("xx,g\n1,a\n2,b", {}, "Did you mean “xx”"),
        ("x,g\n1e300,a\n2,b", {"scale": "standard"}, "rescale"),
        ("x,g\n1,a\n2,b", {"use_sites": True}, "none were given"),
    ],
)
def test_clear_messages(text, settings, message):
    with pytest.raises(InputError, match=message):
        analyse(text, **settings)


def test_a_constant_column_is_said_and_changes_nothing():
    table = people().assign(one=1)
    both, alone = (analyse(table, features, ("sex",)) for features in (("age", "one"), ("age",)))
    assert "same “one”" in said(both)
    assert both.result.labels.tolist() == alone.result.labels.tolist()


def test_scaling():
    values = np.array([[1.0], [3], [3], [9], [4]])
    series = pd.Series(values.ravel())
    for scale, expected in {
        "rank": (series.rank() - 1) / 4,
        "standard": (series - series.mean()) / series.std(ddof=0),
        "minmax": (series - 1) / 8,
    }.items():
        assert scale_like(values, values, scale).ravel() == pytest.approx(expected)
        assert scale_like(values, values[3:].copy(), scale).ravel() == pytest.approx(expected[3:])


def test_sites_are_matched_by_name_scaled_and_named():
    text = "x,y,g\n0,0,a\n0,10,b\n100,0,a\n100,10,b\n"
    sites = "Y;name;X\n5;West;0\n5;East;100\n5;Far;900\n;Gap;3\n"
    analysis = analyse(text, ("x", "y"), sites=sites, scale="minmax")
    assert sorted(analysis.cluster_names) == ["East", "West"]
    assert analysis.result.radius == 0.5
    assert "Left out 1 site" in said(analysis)
    with pytest.raises(InputError, match="sites need every feature"):
        analyse(text, ("x", "y"), sites="x\n1\n2\n")
