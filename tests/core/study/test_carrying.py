"""A table's rows are found again in a corrected copy, and never in another table."""

import numpy as np
import pandas as pd
import pytest

from kfc_core.study.carrying import find_rows
from tests.helpers import people, read


def found(old, new, id_name=None):
    return find_rows(read(old), read(new), id_name).tolist()


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("ids", ["codes", "numbers", "none", "numbered afresh"])
def test_rows_are_followed_through_a_new_order_and_a_few_more_or_fewer(seed, ids):
    rng, every = np.random.default_rng(seed), people(60, seed)
    if ids == "codes":
        every["id"] = "P" + every["id"].astype(str)
    old, new = every[:55], every.iloc[rng.permutation(60)[:54]]
    if ids in ("none", "numbered afresh"):
        old, new = old.drop(columns="id"), new.drop(columns="id")
    if ids == "numbered afresh":
        old, new = old.assign(FID=range(55)), new.assign(FID=range(54))
    id_name = {"none": None, "numbered afresh": "FID"}.get(ids, "id")
    assert found(old, new, id_name) == new.index.get_indexer(old.index).tolist()


def test_a_row_that_is_corrected_where_it_stands_is_not_taken_for_its_twin():
    old = pd.DataFrame({"x": [1.5, 2, 3, 1.5, 5], "sex": list("FMFFM")})
    assert found(old, old.assign(x=[9, 2, 3, 1.5, 5])) == [0, 1, 2, 3, 4]


def test_a_whole_column_may_be_corrected_and_numbers_written_another_way():
    old = people(40).drop(columns="id")
    new = old.assign(age=old.age + 1, income=old.income.map("{:.3f}".format))
    assert found(old, new) == list(range(40))


@pytest.mark.parametrize("id_name", ["id", None])
def test_other_people_under_the_same_numbers_are_not_the_same_rows(id_name):
    assert set(found(people(60, 1), people(60, 2), id_name)) == {-1}
