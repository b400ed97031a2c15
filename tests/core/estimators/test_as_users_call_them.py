"""The estimators in a notebook, in the manual's Pipeline, and with misplaced groups."""

import doctest
import re

import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_html_repr

from kfc_core import FairCoverage, FairKCenter, FairKMeans, FairKMedian, FairRezoning
from kfc_core.estimators import base
from kfc_core.model.certificates import Deferred
from tests.helpers import ROOT, people

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TABLE = people(24)
X, SEX = TABLE[["age", "savings"]], TABLE["sex"]


@pytest.mark.parametrize(
    ("model", "y"),
    [
        (FairKCenter(2, delta=0.1), SEX == "F"),
        (FairKMeans(2, alpha=0.7, beta=0.1), None),
        (FairKCenter(2), SEX),
    ],
)
def test_bounds_without_groups_draw_a_warning(model, y):
    with pytest.warns(UserWarning, match="sensitive_features=") as caught:
        model.fit(X, y).fit_predict(X, y)
    assert [one.filename for one in caught] == [__file__] * 2


def test_plain_clustering_draws_none():
    FairKCenter(2).fit(X).fit(X, range(len(X)))
    FairKCenter(2, alpha=1, beta=0).fit(X, SEX)
    FairKCenter(2, delta=0.1).fit(X, SEX, sensitive_features=SEX)


@pytest.mark.parametrize(
    ("model", "more"),
    [
        (FairKCenter(2), {}),
        (FairKMedian(2), {"facilities": X[:4]}),
        (FairKMeans(2), {}),
        (FairCoverage(2, within=300, delta=0.3), {"facilities": X[:4]}),
        (FairRezoning(), {"current": TABLE["region"]}),
    ],
)
def test_showing_an_estimator_solves_nothing(model, more, monkeypatch):
    model.fit(X, sensitive_features=SEX, **more)
    solves = []
    monkeypatch.setattr(base, "without_fairness", lambda result, *_: solves.append(1) or result)
    monkeypatch.setattr(Deferred, "found", property(lambda _: solves.append(1)))
    assert type(model).__name__ in estimator_html_repr(make_pipeline(model))
    assert model._repr_mimebundle_() and {"labels_", "blind_objective_"} <= set(dir(model))
    assert not solves
    assert model.blind_objective_ >= 0 and solves


def test_the_manuals_pipeline_pairs_rows_by_their_ids():
    manual = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    [block] = re.findall(r"```pycon\n(>>> from sklearn.pipeline.*?)```", manual, re.S)
    town = pd.read_csv(ROOT / "data" / "synthetic_town.csv")[::6].rename_axis("id")
    names = {"FairKCenter": FairKCenter, "town": town, "X": town[["km east", "km north"]]}
    names["groups"] = town[["income"]].sample(frac=1, random_state=0)
    session = doctest.DocTestParser().get_doctest(block, names, "pipeline", "", 0)
    assert doctest.DocTestRunner().run(session, clear_globs=False).failed == 0
    groups = session.globs["capped"].result_.problem.groups
    assert [groups.keys[group][1] for group in groups.members[groups.signature, 0]] == [
        *town["income"]
    ]
