import numpy as np
import pandas as pd

from kfc_core.audit.profiles import descriptions, for_scale, typical_table
from tests.helpers import analyse

TABLE = pd.DataFrame(
    {"age": [*range(21, 31), *range(61, 71)], "home": ["rents"] * 10 + ["owns"] * 10}
).assign(g=["a", "b"] * 10)


def test_clusters_are_described_in_the_features_own_units():
    found = analyse(TABLE, ("age", "home"), categorical=("home",))
    assert set(descriptions(found.dataset, found.result)) == {
        "home “rents” (100%); low age (21 to 29)",
        "home “owns” (100%); high age (61 to 69)",
    }
    typical = typical_table(found.dataset, found.result, found.cluster_names)
    assert set(typical["Typical age"]) == {"25 (21 to 29)", "65 (61 to 69)", "30 (22 to 68)"}


def test_a_narrow_range_gets_enough_digits():
    table = pd.DataFrame({"x": np.linspace(-118.5, -118.4, 101), "g": "a"})
    assert "from -118.460 to -118.440" in for_scale(analyse(table).dataset, 0.2)


def test_a_scaled_distance_is_given_in_a_feature():
    table = pd.DataFrame({"x": 10 * np.arange(101), "g": "a"})
    for scale, distance, said in (
        ("percentile", 20, "going from 400 to 600 in “x”"),
        ("rank", 0.2, "going from 400 to 600 in “x”"),
        ("minmax", 0.25, "a difference of 250 in “x”"),
    ):
        assert said in for_scale(analyse(table, scale=scale).dataset, distance)
    assert for_scale(analyse(table, scale="none").dataset, 5) == ""
