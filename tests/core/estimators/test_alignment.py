import warnings

import pytest

from kfc_core import FairKCenter
from tests.helpers import people

TABLE = people(40)
X = TABLE[["age", "income"]]


@pytest.mark.parametrize("given", [TABLE["sex"], TABLE[["sex", "race"]], {"sex": TABLE["sex"]}])
def test_an_index_in_another_order_is_warned_of(given):
    with pytest.warns(UserWarning, match="sensitive_features is in another order") as caught:
        FairKCenter(2).fit(X.sort_values("age"), sensitive_features=given)
    assert caught[0].filename == __file__


def test_the_same_order_or_an_unrelated_index_is_not():
    ordered, older = TABLE.sort_values("age"), TABLE[TABLE["age"] > 35]
    with warnings.catch_warnings(action="error"):
        for points, groups in [
            (ordered[["age"]], ordered["sex"]),
            (ordered[["age"]], ordered["sex"].to_numpy()),
            (older[["age"]].reset_index(drop=True), older["sex"]),
        ]:
            assert len(FairKCenter(2).fit_predict(points, sensitive_features=groups)) == len(points)
