import numpy as np
import pandas as pd
import pytest
import shapely

from kfc_core import InputError
from kfc_core.preparing.choices import Match
from kfc_core.preparing.joining.record import joins_among
from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings
from tests.helpers import as_file, said
from tests.maps import collection, squares

CELLS = squares(2)
TRACTS = ["06053010000", "06053010100", "06055010000", "06055020150"]
PEOPLE = {"people": [40, 10, 30, 20]}


def with_shapes(table, properties, shapes=CELLS, **settings):
    study = Study(
        as_file(pd.DataFrame(table | PEOPLE)),
        shapes=as_file(collection(shapes, **properties), "shapes.geojson"),
    )
    return study.dataset(Settings().changed(weight="people", use_shapes=True, **settings))


def refusal(*arguments, **settings):
    with pytest.raises(InputError) as raised:
        with_shapes(*arguments, **settings)
    return raised.value


def is_reversed(dataset):
    return shapely.equals(dataset.terrain.shapes, CELLS[::-1]).all()


@pytest.mark.parametrize(
    "spelled",
    [
        {"GEO_ID": [f"1400000US{tract}" for tract in TRACTS]},
        {"geoid": [f"14000US{tract}" for tract in TRACTS]},
        {"fips": list(map(int, TRACTS))},
        {"fips": [f"{int(tract)}.0" for tract in TRACTS]},
        {"name": [f"{tract[:-2]}.{tract[-2:]}" for tract in TRACTS]},
        {"GISJOIN": [f"G{tract[:2]}0{tract[2:5]}0{tract[5:]}" for tract in TRACTS]},
        {"state": [6] * 4, "county": [53, 53, 55, 55], "tract": [10000, 10100, 10000, 20150]},
    ],
)
def test_census_ids_in_their_usual_spellings(spelled):
    assert is_reversed(with_shapes(spelled, {"GEOID": TRACTS[::-1]}))
    backward = {name: cells[::-1] for name, cells in spelled.items()}
    assert is_reversed(with_shapes({"GEOID": TRACTS}, backward))


def test_ids_come_before_row_numbers():
    table = {"fid": [1, 2, 3, 4], "tract": ["010", "020", "030", "040"]}
    dataset = with_shapes(table, {"fid": [1, 2, 3, 4], "GEOID": [40, 30, 20, 10]})
    assert is_reversed(dataset)
    assert "4 ids with other zeros" in said(dataset)


@pytest.mark.parametrize(
    ("table", "properties"),
    [
        ({"OBJECTID": [1, 2, 3, 4]}, {"OBJECTID": [4, 3, 2, 1]}),
        ({"block": list("ABCD"), "id": [1, 2, 3, 4]}, {"zone": [4, 3, 2, 1]}),
        ({"id": [1, 2, 3, 4]}, {"rank": [4, 3, 2, 1]}),
        ({"houses": [21, 22, 23, 24]}, {"trees": [24, 23, 22, 21]}),
    ],
)
def test_small_numbers_alone_are_asked_about_and_the_answer_is_taken(table, properties):
    error = refusal(table, properties)
    assert "by chance" in str(error)
    assert all(f"“{list(side)[-1]}”" in str(error) for side in (table, properties))
    assert is_reversed(with_shapes(table, properties, **error.remedy.changes))


def test_naming_one_column_does_not_vouch_for_a_programs_numbering():
    table = {"ward": [1, 2, 3, 4]}
    assert "by chance" in str(refusal(table, {"OBJECTID": [4, 3, 2, 1]}, id="ward"))
    assert "only count upward" in said(with_shapes(table, {"w": [4, 3, 2, 1]}, id="ward"))


def test_measures_that_share_some_values_are_no_ids():
    assert "by chance" in str(
        refusal({"acres": [1.5, 2.5, 3.5, 9.1]}, {"rate": [1.5, 2.5, 3.5, 7.7]})
    )


def test_a_count_from_0_is_not_joined_to_one_from_1():
    sides = {"id": [1, 2, 3, 4]}, {"id": [3, 2, 1, 0]}
    assert "one from 0 and the other from 1" in str(refusal(*sides, id="id"))
    assert is_reversed(with_shapes(*sides, matches=(Match("shapes", "row number from 0", "id"),)))


def test_numbers_under_the_same_name_are_joined_with_a_warning():
    dataset = with_shapes({"zone": [1, 2, 3, 4]}, {"zone": [4, 3, 2, 1]})
    assert is_reversed(dataset)
    assert "only count upward" in said(dataset)


def test_two_readings_are_asked_about():
    properties = {"old": TRACTS, "new": TRACTS[::-1]}
    error = refusal({"tract": TRACTS}, properties)
    assert "“old”" in str(error) and "“new”" in str(error)
    assert is_reversed(
        with_shapes({"tract": TRACTS}, properties, **error.other_remedies[0].changes)
    )
    assert is_reversed(with_shapes({"new": TRACTS}, properties))


def test_a_join_is_recorded_with_the_strays_of_both_sides():
    dataset = with_shapes({"area": list("bcaq")}, {"name": list("aabz")})
    (joined,) = dataset.joins
    assert (joined.columns, joined.matched, joined.totals) == (("area", "name"), (2, 2), (4, 3))
    assert joined.unmatched == (("c", "q"), ("z",))
    assert dataset.terrain.shapes[2].equals(CELLS[0] | CELLS[1])
    for words in (
        "several shapes for 1 id",
        "“a” in rows 1 and 2",
        "Left out 1 shape",
        "for 2 rows",
    ):
        assert words in said(dataset)


def test_no_match_shows_the_ids_of_both_sides_and_offers_the_columns():
    error = refusal({"tract": ["6.05301E+10"] * 3 + ["x"], "id": list("pqrs")}, {"GEOID": TRACTS})
    assert all(words in str(error) for words in ("“p”", TRACTS[0], "rounded by a spreadsheet"))
    (joined,) = joins_among(error.notices)
    assert joined.columns is None and "GEOID" in joined.options[1]
    assert "no column “x”" in str(
        refusal({"id": TRACTS}, {"id": TRACTS}, matches=(Match("shapes", "x"),))
    )


def test_row_numbers_are_offered_but_never_guessed():
    sides = {"block": list("ABCD")}, {"n": [4, 3, 2, 1]}
    assert "match by the row number" in str(refusal(*sides))
    assert is_reversed(with_shapes(*sides, matches=(Match("shapes", "row number", "n"),)))


def test_a_code_that_is_unique_only_within_a_county_is_named():
    properties = {
        "COUNTY_NAME": ["Kern", "Kern", "Napa", "Napa"],
        "TRACTCE": [t[5:] for t in TRACTS],
    }
    table = {"tract": ["010000", "010100", "020150", "030000"]}
    assert "“010000” in rows 1 and 3" in (message := str(refusal(table, properties)))
    assert "only within a county" in message
    assert "only within a county" in str(refusal(properties, table, id="TRACTCE"))


def test_repeated_areas_are_named_without_any_join():
    blocks = [f"B{number}" for number in (*range(20), 4)]
    table = pd.DataFrame({"block": blocks, "people": 5, "x": np.arange(21) / 7})
    dataset = Study(as_file(table)).dataset(Settings().changed(weight="people", features=("x",)))
    assert "“B4” in rows 5 and 21" in said(dataset)


def test_the_id_is_found_among_150_columns():
    rng = np.random.default_rng(0)
    codes, order = np.array([f"K{number}" for number in range(60)]), rng.permutation(60)
    first, second = (
        pd.DataFrame({f"{letter}{n}": rng.permutation(60) for n in range(149)}) for letter in "ab"
    )
    joined = (as_file(second.assign(where=codes[order], truth=order), "more.csv"),)
    table = Study(as_file(first.assign(place=codes)), joined=joined).table(Settings())
    assert table.column("truth").numbers.tolist() == list(range(60))


def more(*files):
    people = as_file("block,people\nB1,5\nB2,6\nB3,7\n")
    return Study(people, joined=tuple(as_file(text, "more.csv") for text in files)).table(
        Settings()
    )


def test_more_columns_are_matched_by_id():
    table = more("people,BLOCK,low\n1,b3,30\n2,B1,10\n3,B8,80\n", "B2,West\nB1,East\nB3,West\n")
    assert list(table.columns) == ["block", "people", "people (more)", "low", "column_2"]
    assert table.column("low").text.to_pylist() == ["10", "", "30"]
    assert np.array_equal(table.column("low").numbers, [10, np.nan, 30], equal_nan=True)
    assert table.column("column_2").text.to_pylist() == ["East", "West", "West"]
    assert [joined.what for joined in joins_among(table.notices)] == ["join", "join2"]
    assert "nothing for 1 row" in said(table) and "Left out 1 row" in said(table)


def test_a_joined_id_must_have_one_row():
    with pytest.raises(InputError, match=r"more\.csv.*“B1” in rows 1 and 3"):
        more("block,low\nB1,1\nB2,2\nB1,3\n")


def test_todays_sites_are_not_matched_by_chance():
    people = as_file("x,school\n1,1\n2,2\n3,2\n")

    def zones(sites, **asked):
        settings = Settings().changed(features=("x",), current="school", use_sites=True, **asked)
        dataset = Study(people, as_file(sites, "sites.csv")).dataset(settings)
        return [dataset.zone_names[zone] for zone in dataset.today.labels]

    both = "OBJECTID,name,x,number\n1,Elm,1.5,2\n2,Oak,2.5,1\n"
    assert zones(both) == ["Oak", "Elm", "Elm"]
    with pytest.raises(InputError, match="by chance") as error:
        zones(only := "OBJECTID,name,x\n1,Elm,1.5\n2,Oak,2.5\n")
    assert zones(only, **error.value.remedy.changes) == ["Elm", "Oak", "Oak"]
