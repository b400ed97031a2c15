"""What the recount of a solved plan lets through, and what it stops."""

import threading

import numpy as np
import pytest

from kfc_core import FairKCenter, FairKMedian, SolverError
from kfc_core.solve import by_radius
from kfc_core.solve.rounded import Rounded

X = np.r_[np.linspace(0, 1, 20), np.linspace(9, 10, 10)][:, None]
SITES = [[0.5], [9.5]]
GROUPS = np.resize(["a", "b"], 30)


@pytest.mark.parametrize(
    ("rule", "at_first_site_today", "people"),
    [
        ({"max_changes": 1}, 3, np.full(30, 0.1, np.float32)),
        ({"max_size_change": 0.1}, 12, np.float32(np.repeat([1, 1.2, 1], [12, 8, 10]))),
        ({"max_size_change": 0.33333333}, 3, None),
    ],
)
def test_a_limit_may_be_passed_by_a_ten_millionth_of_a_person(rule, at_first_site_today, people):
    today = (np.arange(30) >= at_first_site_today).astype(int)
    model = FairKMedian(2, random_state=0, **rule)
    model.fit(X, facilities=SITES, current=today, people=people)
    assert (model.center_indices_[model.labels_] != today).any()
    assert not model.result_.broken_rules


@pytest.fixture
def faulty_rounding(monkeypatch):
    """It gives a cluster to each group."""
    labels = np.resize([0, 1], 30)
    monkeypatch.setattr(by_radius, "round_to_whole", lambda *_: Rounded(labels.copy()))


def test_a_broken_limit_is_an_error(faulty_rounding):
    with pytest.raises(SolverError, match=r"breaks the seats .* holds 15 where it may hold"):
        FairKCenter(2).fit(X, facilities=SITES, capacity=[20, 10])


def test_only_exact_rounding_may_not_miss_a_share(faulty_rounding):
    assert FairKCenter(2).fit(X, sensitive_features=GROUPS).max_violation_ > 1
    with pytest.raises(SolverError, match="breaks the fairness bounds"):
        FairKCenter(2, rounding="exact").fit(X, sensitive_features=GROUPS)


def test_only_an_estimators_own_parameters_set_rules():
    class Halves(FairKCenter):
        def __init__(self):
            super().__init__(2, max_size=15)
            self.lock = threading.Lock()

    assert np.bincount(Halves().fit(X).labels_).tolist() == [15, 15]
