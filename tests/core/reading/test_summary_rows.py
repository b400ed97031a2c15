"""Rows that are not people: regions, a gradebook's full marks, a series' header. All synthetic."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from kfc_core.reading.margins.subtotals import subtotal_rows
from tests.helpers import read, said


def cells(table, name):
    return list(table.column(name).cells(np.arange(len(table))))


def states(n=48, seed=0):
    rng = np.random.default_rng(seed)
    people = rng.lognormal(15, 0.9, n).astype(int)
    division = np.arange(n) * 8 // n
    return pd.DataFrame(
        {
            "name": [f"State {number}" for number in range(n)],
            "region": division // 2 + 1,
            "division": division + 1,
            "people": people,
            "births": (people * rng.uniform(0.009, 0.013, n)).astype(int),
            "rate": rng.uniform(5, 20, n).round(1),
            "lon": rng.uniform(-120, -70, n).round(4),
        }
    )


def summed(members, name, region=0, division=0):
    row = {"name": name, "region": region, "division": division, "rate": 12.5, "lon": -95.5}
    return pd.DataFrame([row | members[["people", "births"]].sum().to_dict()])[list(members)]


def layout(kind, real):
    """The rows of the file. A territory is in no total."""
    nation, territory = summed(real, "Union"), states(9, 99)[:1].assign(name="State Isle", region=9)
    territory = territory.assign(division=99)
    groups = [(summed(g, f"Region {r}", r), g) for r, g in real.groupby("region")]
    regions, nested, levels = [region for region, _ in groups], [], []
    for region, members in groups:
        nested.append(region)
        levels.append(region)
        for (r, d), group in members.groupby(["region", "division"]):
            levels.append(summed(group, f"Division {d}", r, d))
            nested += [levels[-1], group]
    mixed = real.sample(frac=1, random_state=0)
    parts = {
        "before": [part for group in groups for part in group],
        "after": [part for group in groups for part in group[::-1]],
        "nested": [nation, *nested, territory],
        "census": [nation, *regions, mixed, territory],
        "census with divisions": [nation, *levels, mixed, territory],
        "territory among states": [nation, *regions, mixed[:30], territory, mixed[30:]],
        "leading": [*regions, mixed],
        "trailing": [mixed, territory, *regions, nation],
        "anywhere": [pd.concat([*regions, real]).sample(frac=1, random_state=1)],
        "one anywhere": [mixed[:20], regions[1], mixed[20:]],
    }
    return pd.concat(parts[kind])


def assert_keeps_only_states(frame, **writing):
    table = read(frame.to_csv(index=False, **writing))
    assert cells(table, "name") == [name for name in frame["name"] if name.startswith("State")]
    assert "taken for totals" in said(table)
    assert "was kept" not in said(table)


BY_PLACE = ["before", "after", "nested", "census", "census with divisions"]
BY_PLACE += ["territory among states", "leading", "trailing"]


@pytest.mark.parametrize("kind", BY_PLACE)
@pytest.mark.parametrize("columns", [["people"], ["lon", "rate", "people", "births"], None])
def test_regions_are_known_by_their_place_and_sums(kind, columns):
    frame = layout(kind, states())
    assert_keeps_only_states(frame[["name", *columns]] if columns else frame)


@pytest.mark.parametrize("kind", ["anywhere", "one anywhere"])
def test_regions_are_known_by_a_value_that_their_members_share(kind):
    assert_keeps_only_states(layout(kind, states()).drop(columns="division"))


@pytest.mark.parametrize("kind", ["before", "census", "anywhere"])
def test_sums_may_be_off_by_rounding(kind):
    frame = layout(kind, states())
    frame[["people", "births"]] = (frame[["people", "births"]] / 100).round(1)
    assert_keeps_only_states(frame, sep=";", decimal=",")


def test_a_region_may_have_one_member():
    real = states()
    real.loc[47, "region"] = 5
    assert_keeps_only_states(layout("before", real))


@pytest.mark.parametrize("kind", ["before", "after", "census"])
def test_regions_are_found_in_a_long_table(kind):
    real = states(6_000)
    if kind != "census":
        real["region"] = real["division"] = np.arange(6_000) // 100
    assert_keeps_only_states(layout(kind, real))


def random_column(rng, n):
    kinds = [
        lambda: rng.poisson(rng.choice([0.3, 2, 10, 40]), n),
        lambda: rng.integers(0, 300, n) * (rng.random(n) < 0.3),
        lambda: rng.integers(1, 12, n) * rng.choice([50, 1000, 12_345]),
        lambda: rng.integers(1, 9, n) * 1000 + (rng.random(n) < 0.1) * rng.integers(1, 999, n),
        lambda: rng.choice([0, 1999, 3500, 5499, 7498], n),
        lambda: np.full(n, rng.integers(1, 10**6)),
        lambda: np.arange(n) * rng.integers(1, 4) + rng.choice([0, 1, 1001]),
        lambda: np.sort(rng.lognormal(rng.uniform(1, 9), 2, n).astype(int))[::-1],
        lambda: rng.lognormal(rng.uniform(1, 9), 1.5, n).round(rng.integers(3)),
        lambda: np.resize(rng.integers(1, 10**6, n // rng.integers(2, 4)), n),
        lambda: np.repeat(rng.integers(1, 10**6, n), 2)[:n],
    ]
    return kinds[rng.integers(len(kinds))]()


def random_table(rng):
    n = int(rng.choice([6, 10, 20, 50, 300]))
    columns = [random_column(rng, n) for _ in range(rng.integers(1, 7))]
    columns += [columns[0], columns[0] * 3, columns[0] + columns[-1]][: rng.integers(4)]
    columns.append(rng.integers(0, rng.integers(2, n // 2), n))
    return [pa.array([str(value) for value in column]) for column in columns]


def test_no_row_of_a_random_table_is_taken_for_a_region():
    for seed in range(600):
        assert not len(subtotal_rows(random_table(np.random.default_rng(seed)))), seed


PUPILS = "".join(
    f"Pupil {n},{7100 + n},{'AB'[n % 2]},{8 + n},{55 + 3 * n},{60 + n}\n" for n in range(12)
)
COLUMNS = "Student,ID,Section,Quiz,Essay,Score\n"


@pytest.mark.parametrize("on_top", [True, False])
@pytest.mark.parametrize(
    "extra",
    [
        "    Points Possible,,,20.00,100.00,(read only)\n",
        ",,,Manual Posting,,\n    Points Possible,,,20.00,100.00,(read only)\n",
        ",,,Muted,Muted,\nPoints Possible,,,20,0,(read only)\n",
        "Max points,,,20,100,100\n",
        "Maximum score:,-,-,20,100,100\n",
        ",,Out of,18,100,100\n",
    ],
)
def test_full_marks_are_no_pupil(extra, on_top):
    table = read(COLUMNS + (extra + PUPILS if on_top else PUPILS + extra))
    assert list(table.columns) == COLUMNS.strip().split(",")
    assert cells(table, "Quiz") == [str(8 + n) for n in range(12)]
    assert "Skipped" in said(table)


@pytest.mark.parametrize(
    "pupil", ["Max,7200,,20,100,100\n", "Max Marks,7200,A,20,100,100\n", "Max Marks,7,,9,60,61\n"]
)
def test_max_is_a_pupil(pupil):
    assert len(read(COLUMNS + pupil + PUPILS)) == len(read(COLUMNS + PUPILS + pupil)) == 13


@pytest.mark.parametrize("title", ["", "Pupils by area\n"])
@pytest.mark.parametrize("ids", [range(6), list("ABCDEF")])
@pytest.mark.parametrize("values", [[20, 27, 21, 28, 22, 29], ["low", "high"] * 3])
@pytest.mark.parametrize(("header", "name"), [(",pupils", "pupils"), ('"","x"', "x"), (",0", "0")])
def test_a_series_has_a_header(title, ids, values, header, name):
    body = "".join(f"{id_},{value}\n" for id_, value in zip(ids, values, strict=True))
    table = read(f"{title}{header}\n{body}")
    assert list(table.columns) == ["column_1", name]
    assert cells(table, name) == [str(value) for value in values]


@pytest.mark.parametrize("title", ["Enrolment", "Enrolment,", ",Enrolment", ",Pupils by area"])
def test_a_title_above_two_names_is_no_header(title):
    table = read(f"{title}\narea,pupils\nA,20\nB,27\nC,21\nD,28\n")
    assert list(table.columns) == ["area", "pupils"]
    assert cells(table, "pupils") == ["20", "27", "21", "28"]


def test_the_head_of_a_household_is_no_subtotal():
    incomes = np.random.default_rng(0).integers(9_000, 60_000, (20, 2))
    lines = [
        f"{house},{30 + house + place},{'FM'[(house + place) % 2]},{income}"
        for house, pair in enumerate(incomes)
        for place, income in enumerate([pair.sum(), *pair])
    ]
    assert len(read("\n".join(["hh,age,sex,income", *lines]))) == 60
