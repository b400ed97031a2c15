import numpy as np
import pandas as pd
import pytest

from kfc_app.dashboard import kinds
from kfc_app.dashboard.kinds import KINDS, MEASURES, Score
from kfc_app.examples import catalogue
from tests.app.driving import analysis, ran, settings, start, text, visit

TAB = "Kinds of fairness"


def scored(**plans):
    return {
        title: {
            name: Score(value, f"{value:.2f}") for name, value in zip(MEASURES, line, strict=True)
        }
        for title, line in plans.items()
    }


def test_the_finding_is_true_of_the_figures_as_shown():
    split = scored(A=[1, 2, 2, 5], B=[2, 1, 1.001, 5], C=[3, 3, 1, 5])
    assert list(kinds.winners(split).values()) == [("A",), ("B",), ("B", "C"), ("A", "B", "C")]
    assert kinds.finding(split) == (
        "No plan wins on every measure.",
        "“A” is best for the mix. “B” is best for the worst-off group. “B” and “C” tie as best for "
        "everyone on average.",
    )
    assert "“A” is best, or tied" in kinds.finding(scored(A=[1, 1, 1, 1], B=[1, 2, 1, 1]))[0]
    assert "the same" in kinds.finding(scored(A=[1, 1, 1, 1], B=[1, 1, 1, 1.001]))[0]


@pytest.mark.parametrize(
    ("example", "changes", "mix"),
    [
        ("town", {"priority": 0.5}, ("radius", "δ = 0.12")),
        ("town", {"use_delta": False}, ("radius", "δ = 0.12")),
        ("town", {"use_delta": False, "alpha": 0.5}, ("radius", "α = 0.5, β = 0")),
        ("district", {}, ("changes", "δ = 0.3")),
        (
            "district",
            {"goal": "segregation", "max_changes": 0.05},
            ("segregation", "no share bounds"),
        ),
    ],
)
def test_each_kind_asks_for_what_its_name_says(example, changes, mix):
    on_screen = catalogue()[example].opening.changed(**changes)
    for kind in KINDS:
        adopted = on_screen.changed(**kind.changes(on_screen))
        request = adopted.request
        assert request.priority == kind.priority
        if kind.mixes:
            assert (request.goal, request.bounds_text) == mix
        else:
            assert request.has_void_bounds and request.goal != "segregation"
        assert [other for other in KINDS if not other.changes(adopted)] == [kind]


def test_the_scores_are_those_of_the_plan_that_is_adopted():
    app = visit(start(example="town", priority="0.5"), "compare", TAB)
    assert "No plan wins on every measure." in text(app)
    assert "“A fair cost” is the same plan as “No fairness”" in text(app)
    board = app.table[0].value.map(lambda cell: cell.replace("\\", "").replace("\u2060", ""))
    assert board.iloc[4, 0] == "Your settings, priority 50%"
    assert ["★" in cell for cell in board.iloc[:, 4]] == [True, False, True, False, False]

    app.session_state["compare_tab"] = TAB  # AppTest forgets the open tab
    ran(app.button(key="kind_3").click())
    assert (settings(app).request.priority, settings(app).request.delta) == (1, 0.5)
    found = analysis(app)
    labels = found.result.labels
    income = np.array(found.dataset.table.column("income").cells(found.dataset.rows))
    trips = np.linalg.norm(
        found.dataset.space.points - found.result.cluster_centers[labels], axis=1
    )
    mix = pd.crosstab(labels, income, normalize="index")
    gap = (mix - pd.Series(income).value_counts(normalize=True)).abs().max(axis=None)
    by_group = pd.Series(trips).groupby(income).mean()
    recounted = f"{gap:.1%}", f"{by_group.max():.3g}", f"{trips.mean():.3g}", f"{trips.max():.3g}"
    for cell, figure in zip(board.iloc[3, 1:], recounted, strict=True):
        assert figure.replace(".0%", "%") in cell
    assert by_group.idxmax() in board.iloc[3, 2]


def test_a_kind_that_is_refused_leaves_the_others():
    app = visit(start(example="town", delta="0.1", max_distance="2"), "compare", TAB)
    assert [error.value.split("\\:")[0] for error in app.error] == ["A fair mix", "Both"]
    assert list(app.table[0].value["Plan"]) == ["**No fairness**", "**A fair cost**"]
