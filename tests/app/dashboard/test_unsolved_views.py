"""What Trade-offs and Look up a row say of a plan that was edited by hand."""

import numpy as np
import pytest

from kfc_app.dashboard.work.editing import give
from tests.app.driving import analysis, start, text, visit


@pytest.mark.parametrize(
    ("example", "said"),
    [("town", "is not on it"), ("clinics", "is not on it"), ("district", "was not solved")],
)
def test_they_do_not_take_it_for_the_solvers(example, said):
    app = start(example=example)
    found = analysis(app)
    app.session_state.session.do(give(np.arange(40), found.dataset.cluster_keys(found.result)[0]))
    app.session_state.session.update(locks=())
    assert said in text(visit(app, "tradeoffs"))
    looked_up = text(visit(app, "clusters", "Look up a row"))
    assert "was not solved" in looked_up
    assert "What keeps this row here" not in looked_up
