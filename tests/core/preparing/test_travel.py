import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from kfc_core import InputError
from kfc_core.notices import kept_with_errors
from kfc_core.preparing.choices import Match, Preparation
from kfc_core.preparing.inputs import TRAVEL_FILE
from kfc_core.preparing.joining.record import joins_among, warnings_among
from kfc_core.preparing.travel import matrix
from kfc_core.reading.reader import read_table
from kfc_core.study import analysis
from kfc_core.study.settings import Settings
from tests.helpers import as_file, outside, read, said

IDS = ["007", "010", "021", "034", "055", "089"]
SITES = ["North", "South", "East"]
COSTS = np.random.default_rng(0).uniform(1, 30, (3, 6)).round(1)
PEOPLE = pd.DataFrame({"n": range(1, 7), "tract": IDS, "pupils": [11, 25, 32, 47, 58, 63]})
WIDE = pd.DataFrame(COSTS.T, pd.Index(IDS, name="area"), pd.Index(SITES, name="school"))
LONG = WIDE.stack().rename("minutes").reset_index()


def trips(frame, people=PEOPLE, sites=None, **names):
    table = read_table(as_file(frame, "travel.csv"))
    sites = None if sites is None else read_table(as_file(sites, "sites.csv"))
    return read_travel(table, read(people), sites, **names)


def read_travel(table, people, sites=None, **names):
    with kept_with_errors(notices := []):
        found = matrix.read_travel(table, people, sites, Preparation(**names), notices)
    told = {"notices": warnings_among(notices), "joins": list(map(str, joins_among(notices)))}
    return SimpleNamespace(**vars(found), id_column=found.ids.name, **told)


def in_order(found, sites=SITES):
    return found.costs[[found.sites.index(site) for site in sites]]


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_long_in_any_order_of_columns_and_lines(order):
    found = trips(LONG.sample(frac=1, random_state=0).iloc[:, list(order)])
    assert (in_order(found) == COSTS).all()
    assert (found.id_column, found.cost_name, found.notices) == ("tract", "minutes", ())


@pytest.mark.parametrize("frame", [WIDE[::-1].reset_index(), WIDE.T.reset_index()])
def test_wide_either_way_round(frame):
    found = trips(frame)
    assert (found.sites, found.notices) == (SITES, ())
    assert (found.costs == COSTS).all()


@pytest.mark.parametrize("layout", ["long", "wide", "turned"])
def test_plain_numbers_as_ids_sites_and_costs(layout):
    costs = np.random.default_rng(1).integers(1, 9, (3, 6))
    wide = pd.DataFrame(costs.T, pd.Index(range(1, 7), name="a"), pd.Index([1, 2, 3], name="b"))
    frame = {"long": wide.stack().rename("c"), "wide": wide, "turned": wide.T}[layout]
    found = trips(frame.reset_index().to_csv(index=False), PEOPLE[["n", "pupils"]], id="n")
    assert (in_order(found, ["1", "2", "3"]) == costs).all()


def test_sites_that_are_the_rows_themselves():
    costs = np.random.default_rng(2).uniform(1, 9, (6, 6)).round(2)
    square = pd.DataFrame(costs, pd.Index(IDS, name="to"), pd.Index(IDS, name="from"))
    found = trips(square.stack().rename("km").reset_index())
    assert (found.costs == costs).all()
    start, end = found.joins
    assert start.startswith("Where trips start: “tract” of people.csv is matched to “from” of")
    assert end.startswith("Where trips end: “to” of travel.csv")
    with pytest.raises(InputError, match="pair the rows differently"):
        trips(square.rename_axis(index="p", columns="q").stack().rename("km").reset_index())
    assert (trips(square.T.reset_index()).costs == costs).all()


def test_zeros_that_a_spreadsheet_stripped_on_either_side():
    stripped = trips(LONG.assign(area=LONG.area.astype(int)))
    other_side = trips(LONG, PEOPLE.assign(tract=PEOPLE.tract.astype(float)))
    for found in (stripped, other_side):
        assert (found.costs == COSTS).all()
        assert "6 ids with other zeros" in said(found)


def test_ids_that_differ_only_in_zeros_stay_apart():
    found = trips("id,A,B\n7,1,2\n07,3,4\n007,5,6\n", "id,x\n07,1\n7,1\n")
    assert found.costs.tolist() == [[3, 1], [4, 2]]
    assert "1 id that people.csv lacks" in said(found)


def test_missing_pairs_are_forbidden_and_counted():
    frame = LONG.astype({"minutes": object}).drop(index=0)
    frame.loc[[4, 8], "minutes"] = ["", "inf"]
    found = trips(frame)
    assert np.argwhere(np.isinf(in_order(found))).tolist() == [[0, 0], [1, 1], [2, 2]]
    assert "no cost for 3 of the 18 pairs" in said(found)


def test_the_sites_table_sets_the_order_and_strays_are_named():
    sites = pd.DataFrame({"seats": [5, 6, 7], "name": ["East", "West", "North"]})
    for frame in (LONG, WIDE.reset_index(), WIDE.T.reset_index()):
        found = trips(frame, sites=sites)
        assert (found.sites, found.site_rows.tolist()) == (["East", "North"], [0, 2])
        assert (found.costs == COSTS[[2, 0]]).all()
        assert "lacks: “South”" in said(found)
        assert "no trip in travel.csv: “West”" in said(found)


def test_the_cost_column():
    extras = LONG.assign(demand=np.repeat(PEOPLE.pupils, 3).to_numpy(), line=range(18))
    assert trips(extras.rename(columns={"minutes": "z"})).cost_name == "z"
    both = LONG.assign(km=LONG.minutes / 2)
    with pytest.raises(InputError, match=r"“minutes” and “km”.*--travel-cost"):
        trips(both)
    assert (trips(both, travel_cost="KM").costs == COSTS / 2).all()
    assert "taken from “minutes”" in said(trips(both.rename(columns={"km": "fare"})))


def test_a_wide_table_may_repeat_the_rows_own_columns():
    found = trips(WIDE.reset_index().assign(pupils=PEOPLE.pupils, note="x"))
    assert found.sites == SITES
    assert "“pupils” and “note”" in said(found)


def test_a_pair_may_repeat_only_with_the_same_cost():
    assert (trips(pd.concat([LONG, LONG[:2]])).costs == COSTS).all()
    with pytest.raises(InputError, match=r"“007” to “North”.*row 1 and 19"):
        trips(pd.concat([LONG, LONG[:1].assign(minutes=99)]))


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (LONG.assign(minutes=LONG.minutes.mask(LONG.index == 4, -2.5)), {}, "-2.5 in row 5"),
        (LONG.assign(minutes=["soon", *LONG.minutes[1:]]), {}, "“soon” in row 1"),
        (LONG.assign(area="x" + LONG.area), {"id": "tract"}, "Nothing in travel.csv"),
        (LONG[["area", "school"]], {}, "needs three"),
        (LONG, {"id": "trac"}, "Did you mean “tract”"),
        (LONG, {"sites": "name,seats\nP,100\nQ,200\n"}, "“P”.*“North”.*same ids"),
        (LONG, {"people": PEOPLE.iloc[[0, 1, 1]], "id": "tract"}, "rows 2 and 3"),
    ],
)
def test_refusals(frame, options, message):
    with pytest.raises(InputError, match=message):
        trips(frame, **options)


def test_the_limit(monkeypatch):
    monkeypatch.setattr(matrix, "MAX_PAIRS", 17)
    with pytest.raises(InputError, match=r"3 sites for 6 rows.*17 pairs"):
        trips(LONG)


def test_a_wide_table_is_refused_before_it_is_read(monkeypatch):
    monkeypatch.setattr("kfc_core.preparing.inputs.MAX_WIDE_CELLS", 300)
    wide = as_file(pd.DataFrame(np.ones((6, 60))))
    with pytest.raises(InputError, match="travel table has 7 rows of 60 columns; the limit is 300"):
        analysis.Study(as_file(PEOPLE), travel=wide).side_table(TRAVEL_FILE, Settings())


def ranked(names):
    """As ArcGIS writes it: each row's sites, the nearest first, numbered in its own order."""
    lines = LONG.assign(site=np.tile([1, 2, 3], 6), origin=np.repeat([3, 1, 2, 6, 4, 5], 3))
    lines = lines.sort_values(["origin", "minutes"]).assign(rank=np.tile([1, 2, 3], 6))
    lines = lines.assign(name=lines.area + " - " + lines.school, line=range(1, 19))
    return lines[list(names)].rename(columns=names)


def test_a_rank_is_no_site():
    names = {"area": "area", "rank": "DestinationRank", "site": "DestinationOID", "minutes": "t"}
    assert (in_order(trips(ranked(names)), ["1", "2", "3"]) == COSTS).all()
    del names["site"]
    with pytest.raises(InputError, match="only ranks"):
        trips(ranked(names))


def test_a_rank_is_known_by_its_values_too():
    costs, ids = np.random.default_rng(3).uniform(1, 9, (20, 4)), [f"B{n}" for n in range(20)]
    lines = pd.DataFrame({"a": np.repeat(ids, 4), "b": costs.argsort(1).argsort(1).ravel() + 1})
    lines = lines.assign(c=np.tile([1, 2, 3, 4], 20), t=costs.ravel())
    found = trips(lines, pd.DataFrame({"block": ids}), travel_cost="t")
    assert in_order(found, list("1234")) == pytest.approx(costs.T)


def test_a_solvers_own_numbering_is_never_taken_for_ids():
    people, sites = (
        PEOPLE.rename(columns={"n": "OBJECTID"}),
        "OBJECTID,school\n1,East\n2,North\n3,South",
    )
    names = {"line": "ObjectID", "origin": "OriginID", "site": "DestinationID", "minutes": "Time"}
    with pytest.raises(InputError, match=r"“OBJECTID”.*“OriginID”.*by chance"):
        trips(ranked(names), people)
    with pytest.raises(InputError, match=r"“OBJECTID”.*“DestinationID”.*by chance"):
        trips(ranked(names | {"area": "area"}), people, sites)
    assert (in_order(trips(ranked(names | {"name": "Name"}), people, sites)) == COSTS).all()


@pytest.mark.parametrize(
    "names", [("from_id", "to_id", "travel_time_p50"), ("a", "HubName", "HubDist")]
)
def test_a_long_table_with_one_line_a_row_is_not_wide(names):
    nearest = zip(names, (IDS, 301 + COSTS.argmin(axis=0), COSTS.min(axis=0)), strict=True)
    found = trips(pd.DataFrame(dict(nearest)).assign(pupils=PEOPLE.pupils))
    assert set(found.sites) <= {"301", "302", "303"}
    assert (found.costs.min(axis=0) == COSTS.min(axis=0)).all()


def test_where_it_could_be_either_it_is_asked():
    frame = pd.DataFrame({"a": IDS, "b": [31, 32] * 3, "c": COSTS[0]})
    with pytest.raises(InputError, match="Say which") as error:
        trips(frame)
    assert trips(frame, **error.value.remedy.changes).sites == ["31", "32"]
    assert trips(frame, matches=(Match("sites", None, "the header"),)).sites == ["b", "c"]


@pytest.mark.parametrize(
    "names",
    [
        ["School 1", "School 2"],
        ["Site A", "Site B"],
        ["Durham", "Milestone"],
        ["A", "D"],
        ["North", "Center"],
        ["Target", "Miles"],
    ],
)
def test_sites_whose_names_sound_like_headings(names):
    assert trips(WIDE.iloc[:, :2].set_axis(names, axis=1).reset_index()).sites == names


@pytest.mark.parametrize("code", [2147483647, 214748364.7, 99999, 999, -1, -9999, 3.4e38, 50_000])
def test_codes_for_no_route_are_named_and_forbidden(code):
    found = trips(LONG.assign(minutes=LONG.minutes.mask(LONG.index.isin([0, 4]), code)))
    assert np.argwhere(np.isinf(found.costs)).tolist() == [[0, 0], [1, 1]]
    assert f"travel.csv has {code:.12g} for 2 trips" in said(found)


def test_a_code_that_repeats_need_not_be_far_above_the_trips():
    metres = (LONG.minutes * 2_000).mask(LONG.index.isin([0, 4]), 99999)
    assert np.isinf(trips(LONG.assign(minutes=metres)).costs).sum() == 2
    once = trips(LONG.assign(minutes=metres.mask(LONG.index == 4, 5)))
    assert once.costs[0, 0] == 99999 and "If it means “no route”" in said(once)


def test_coordinates_are_no_sites():
    assert trips(WIDE.reset_index().assign(lat=1.5, lon=2.5)).sites == SITES


def test_naming_a_numbering_does_not_overrule_the_ids():
    people = PEOPLE.rename(columns={"n": "OBJECTID"})
    names = {"line": "ObjectID", "origin": "OriginID", "school": "to", "minutes": "Time"}
    assert "only count upward" in said(trips(ranked(names), people, id="OBJECTID"))
    with pytest.raises(InputError, match="pair the rows differently"):
        trips(ranked(names | {"name": "Name"}), people, id="OBJECTID")


def test_a_real_trip_of_999_seconds_is_kept():
    found = trips(LONG.assign(minutes=(LONG.minutes * 30).mask(LONG.index == 0, 999)))
    assert found.costs[0, 0] == 999 and "forbidden" not in said(found)


def test_zeros_are_named():
    with pytest.raises(InputError, match=r"Every cost in travel\.csv is 0"):
        trips(LONG.assign(minutes=0))
    found = trips(LONG.assign(minutes=LONG.minutes.mask(LONG.area == "010", 0)))
    assert "every trip from 1 row costs 0" in said(found) and "“010”" in said(found)


def test_san_francisco_gives_the_published_optima():
    folder, expected = outside("places")
    roads, tracts, sites = (
        read((folder / f"sf_{name}.csv").read_bytes())
        for name in ("road_metres", "tracts", "sites")
    )
    for found in (read_travel(roads, tracts), read_travel(roads, tracts, sites)):
        assert (found.id_column, found.cost_name, found.notices) == ("NAME", "distance", ())
        nearest = found.costs[list(itertools.combinations(range(16), 4))].min(axis=1)
        means = np.average(nearest, axis=1, weights=tracts.column("POP2000").numbers)
        assert nearest.max(axis=1).min() == pytest.approx(expected["sf"]["radius"])
        assert means.min() == pytest.approx(expected["sf"]["mean"])
