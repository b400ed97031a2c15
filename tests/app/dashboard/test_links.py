"""Settings carried in a page's address."""

import pytest

from kfc_app.dashboard.links import from_query, to_query
from kfc_app.examples import catalogue
from kfc_core import InputError
from kfc_core.preparing.choices import Bands
from kfc_core.study.request import GroupBound


def test_a_link_round_trips():
    preset = catalogue()["pupils"].preset
    changed = preset.changed(delta=0.07, scale="rank", protected=("race",), combine=True,
        bands=(Bands("a, b", (1.5,)),), group_bounds=(GroupBound("race", "Asian", 0.3),),
    )  # fmt: skip
    assert to_query("pupils", preset) == {"example": "pupils"}
    assert from_query(to_query("pupils", changed)) == ("pupils", changed)


@pytest.mark.parametrize("query", [{"example": "x"}, {"k": "many"}, {"delta": "7"}, {"bands": "3"}])
def test_bad_links(query):
    with pytest.raises(InputError):
        from_query(query)
