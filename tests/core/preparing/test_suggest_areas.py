import numpy as np
import pandas as pd
import pytest

from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.guessing.suggest_areas import suggest_seats, suggest_with_files
from kfc_core.reading.reader import File, read_table
from tests.helpers import as_file, people

RANDOM = np.random.default_rng(0)
A, B, C, D = RANDOM.integers(0, 40, (4, 80))
PLACE = {"geoid": [f"0600{n:05}" for n in range(80)], "lat": 41 + A / 999, "lon": -81 + B / 999}
ZONE, OTHER_ZONE = RANDOM.choice(["Elm", "Oak", "Ash"], (2, 80))


def table(columns):
    return read_table(File("t.csv", pd.DataFrame(columns).to_csv(index=False).encode()))


def guess(columns, sites=None, is_a_plan=True, **files):
    now = Preparation(use_sites=sites is not None, **files)
    return suggest_with_files(now, table(columns), sites and table(sites), is_a_plan)


@pytest.mark.parametrize(
    ("columns", "counts", "weight"),
    [
        ({"white": A, "nonwhite": B, "ALAND": 999 * C}, ("white", "nonwhite"), None),
        ({"n_total": A + B + C, "n_black": A, "n_white": B}, ("n_black", "n_white"), "n_total"),
        ({"pupils": A + B, "FRL": A, "pct": A / 0.8, "median_income": 999 * C}, ("FRL",), "pupils"),
        ({"white": A, "black": B, "hispanic": A // 2, "pop": A + B}, ("white", "black"), "pop"),
        ({"rouge": A, "vert": B, "gris": C, "tous": A + B + C}, ("rouge", "vert", "gris"), "tous"),
        ({"owners": A, "renters": B, "year": 2020 + C % 2}, ("owners", "renters"), None),
        ({"boys": C, "girls": D, "white": A / 4, "asian": B / 4}, ("white", "asian"), None),
        ({"POP2000": 100 * A}, None, "POP2000"),
    ],
)  # fmt: skip
def test_counts_and_totals(columns, counts, weight):
    found = guess(PLACE | columns | {"school": ZONE})
    assert (found.counts, found.weight) == ((counts,) if counts else (), weight)
    assert (found.current, found.protected, found.features) == ("school", (), ("lat", "lon"))


def test_todays_site_is_told_from_a_proposal_and_found_by_its_values():
    both = {"proposed_school": OTHER_ZONE, "current_school": ZONE}
    assert guess(PLACE | both).current == "current_school"
    sites = {"nom": ["Ash", "Elm", "Oak"], "lat": [41, 42, 43], "lon": -81, "Capacity": [9, 8, 7]}
    found = guess(PLACE | {"quartier": np.repeat(["N", "S"], 40), "école": ZONE}, sites)
    assert (found.current, suggest_seats(table(sites))) == ("école", "Capacity")
    assert guess(PLACE | {"white": A % 3, "black": B % 3, "zone_id": C % 3}).current == "zone_id"


def test_a_list_of_pupils_is_not_taken_for_areas():
    pupils = people(80).assign(**PLACE, school=ZONE, children=A % 4, weight=50 + B)
    for is_a_plan in (False, True):
        found = guess(pupils, is_a_plan=is_a_plan)
        assert (found.counts, found.weight, found.protected) == ((), None, ("sex", "race"))
        assert found.current == ("school" if is_a_plan else None)


def test_counts_never_serve_as_places():
    areas = {"block": PLACE["geoid"], "white": A, "black": B, "school": ZONE}
    assert guess(areas).features == guess(areas, is_a_plan=False, use_travel=True).features == ()
    found = guess(areas | {"X": 1000.5 * C, "Y": 1000.5 * D})
    assert (found.features, found.scale) == (("X", "Y"), "none")


def test_counts_are_those_of_the_kind_of_school_in_todays_plan():
    table = pd.DataFrame({"block": list("abcd"), "high_school": list("NNSS")})
    for level in ("middle", "high"):
        table[[f"{level}_black", f"{level}_other"]] = [[3, 9], [4, 1], [0, 7], [5, 5]]
    chosen = suggest_with_files(Preparation(), read_table(as_file(table)), is_a_plan=True)
    assert chosen.counts == (("high_black", "high_other"),)
    table = table.iloc[:, :2].assign(
        total=[9, 8, 7, 9], low_income=[3, 4, 0, 5], high_income=[6, 4, 7, 4]
    )
    chosen = suggest_with_files(Preparation(), read_table(as_file(table)), is_a_plan=True)
    assert (chosen.counts, chosen.weight) == ((("low_income", "high_income"),), "total")
