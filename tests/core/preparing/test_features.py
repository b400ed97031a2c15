import json

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from kfc_app.cli import main
from kfc_core import InputError
from kfc_core.audit.cautions import all_notices
from kfc_core.notices import FixableError
from kfc_core.preparing.guessing.suggest import suggest
from tests.helpers import analyse, people, read, said

LONDON_TO_PARIS_KM = 343.6
CITIES = pd.DataFrame({"lng": [-0.1278, 2.3522], "Lat": [51.5074, 48.8566], "g": ["a", "b"]})


@pytest.mark.parametrize("features", [("Lat", "lng"), ("lng", "Lat")])
def test_coordinates_in_either_order(features):
    result = analyse(CITIES, features, k=1, metric="haversine").result
    assert result.radius == pytest.approx(LONDON_TO_PARIS_KM, abs=0.1)


def test_the_range_tells_the_order_where_names_do_not_or_are_wrong():
    table = pd.DataFrame({"a": [-122.0, -122.0], "b": [37.0, 38.0], "g": ["a", "b"]})
    for names in (("a", "b"), ("lat", "lon")):
        analysis = analyse(table.set_axis([*names, "g"], axis=1), names, k=1, metric="haversine")
        assert analysis.result.radius == pytest.approx(111.2, abs=0.1)
    assert "“lat” goes beyond ±90" in said(analysis)


def test_coordinates_that_are_not_measured_in_km_get_the_remedy():
    notices = all_notices(analyse(CITIES, ("lng", "Lat"), k=1))
    assert "--metric haversine" in [notice.remedy.flag for notice in notices if notice.remedy]


def test_a_new_table_starts_on_its_coordinates():
    table = people(50).assign(
        school_lat=1.5, homeLong=np.linspace(3, 4, 50), homeLat=np.linspace(50, 51, 50)
    )
    choices, _ = suggest(read(table))
    assert (choices.features, choices.metric) == (("homeLat", "homeLong"), "haversine")
    projected = table.assign(homeLong=table["homeLong"] * 1e5)
    assert suggest(read(projected))[0].metric == "euclidean"


def test_sites_may_name_their_coordinates_otherwise():
    sites = "name,longitude,latitude\nLondon,-0.1278,51.5074\n"
    result = analyse(CITIES, ("lng", "Lat"), sites=sites, k=1, metric="haversine").result
    assert result.distances == pytest.approx([0, LONDON_TO_PARIS_KM], abs=0.1)


def test_a_coordinate_out_of_range_names_its_row():
    table = pd.DataFrame({"lat": [50.0] * 19 + [95.5], "lon": range(20), "g": ["a", "b"] * 10})
    with pytest.raises(InputError, match=r"“lat” has 95\.5 in row 20"):
        analyse(table, ("lat", "lon"), metric="haversine")


@pytest.mark.parametrize(("metric", "power"), [("euclidean", 2), ("manhattan", 1)])
def test_any_two_categories_are_one_range_apart(metric, power):
    table = people(40)
    space = analyse(
        table, ("age", "race"), ("sex",), categorical=("race", "region"), scale="minmax",
        metric=metric,
    ).dataset.space  # fmt: skip
    age = table[["age"]].to_numpy() / np.ptp(table["age"])
    differ = sum(table[[c]].to_numpy() != table[c].to_numpy() for c in ("race", "region"))
    expected = (cdist(age, age) ** power + differ) ** (1 / power)
    assert space.between(space.people, space.people) == pytest.approx(expected)


def test_a_rare_category_is_not_a_far_off_value_and_a_gap_is_left_out():
    kinds = ["a"] * 300 + ["b"] * 300 + [*"cdefghijk", ""]
    table = pd.DataFrame({"x": kinds, "g": ["F", "M"] * 305})
    analysis = analyse(table, categorical=("x",), scale="standard", drop_far_rows=True)
    assert analysis.dataset.omissions.summary() == "1 with no value in “x”"


@pytest.mark.parametrize(
    ("scale", "gap", "unit"),
    [("percentile", 100, "points"), ("rank", 1, "category gaps"), ("none", 1, "category gaps")],
)
def test_categories_alone_are_not_said_to_be_scaled(scale, gap, unit):
    table = pd.DataFrame({"x": [*"ABC"] * 4, "g": ["F", "M"] * 6})
    analysis = analyse(table, categorical=("x",), scale=scale, k=2)
    assert (analysis.result.radius, analysis.dataset.unit) == (pytest.approx(gap), unit)


def test_text_is_offered_as_categories_and_the_command_line_takes_them(tmp_path, capsys):
    with pytest.raises(FixableError) as refused:
        analyse(people(), ("age", "region"), ("sex",))
    people().to_csv(tmp_path / "p.csv", index=False)
    flags = f"--features age,region --protected sex -k 2 --json {refused.value.remedy.flag}"
    assert main(["cluster", str(tmp_path / "p.csv"), *flags.split()]) == 0
    assert list(json.loads(capsys.readouterr().out)["feature_means"]) == ["age"]
    with pytest.raises(InputError, match="300 different values"):
        analyse(people(), ("age",), ("sex",), categorical=("id",))


def test_percentiles_are_ranks_times_a_hundred():
    ranks, percentiles = (
        analyse(people(), ("age", "income"), ("sex",), scale=scale).dataset.space.points
        for scale in ("rank", "percentile")
    )
    assert percentiles == pytest.approx(100 * ranks)
