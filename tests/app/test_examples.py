import pandas as pd
import pytest

from data import generate
from kfc_app.dashboard.lesson import lesson_on, shared_out
from kfc_app.examples import DATA, catalogue
from kfc_app.figures.joiners import frequency_table
from kfc_core.audit.cautions import all_notices
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.study.analysis import Study
from tests.helpers import ROOT


@pytest.mark.parametrize("key", catalogue())
def test_each_preset_is_fair_balanced_and_has_something_to_show(key):
    example = catalogue()[key]
    analysis = example.study().analyse(example.preset)
    result = analysis.result
    if floor := example.preset.request[LEAST_COVERAGE]:
        assert result.baseline.coverage.min() < floor <= result.coverage.min()
    else:
        assert result.max_violation == 0 < result.unconstrained.max_violation
    assert result.sizes.max() < 0.5 * result.problem.groups.population
    # The fewest moves leave islands and long trips, which a board's rules mend.
    expected = ["--max-detour 3", "--contiguous", "--max-border 1.1"] if key == "district" else []
    said = [n.remedy.flag if n.remedy else n.text.split(":")[0] for n in all_notices(analysis)]
    assert said == expected
    assert f"{len(analysis.dataset.table):,}" in example.about


def test_the_shipped_files_are_what_the_generator_writes():
    for name, text in generate.files().items():
        assert (DATA / name).read_text() == text


def test_fairness_visibly_raises_the_radius_in_the_town():
    town = catalogue()["town"]
    result = Study(town.people, town.sites).analyse(town.preset).result
    assert result.radius > 1.5 * result.unconstrained.radius


def costs_by_race(analysis, result):
    """Each pupil's squared distance from their center, by race."""
    dataset = analysis.dataset
    race = list(dataset.table.column("race").cells(dataset.rows))
    away = dataset.space.points - result.cluster_centers[result.labels]
    return pd.Series((away**2).sum(axis=1), index=race)


def test_the_lesson_plan_is_right_about_who_pays():
    cheapest, shared = shared_out(0.0), shared_out(1.0)
    unmixed = costs_by_race(cheapest, cheapest.result.baseline).groupby(level=0).mean()
    costs, costs_shared = (costs_by_race(one, one.result) for one in (cheapest, shared))
    mixed = costs.groupby(level=0).mean()
    payer, largest = (mixed / unmixed).idxmax(), costs.index.value_counts().idxmax()
    assert costs_shared.groupby(level=0).mean().max() <= 0.85
    assert 1 < costs_shared.mean() / costs.mean() < 1.1
    assert (
        f"{payer} pupils pay most: their cost goes from {unmixed[payer]:.2f} to "
        f"{mixed[payer]:.2f}, and the largest group's from {unmixed[largest]:.2f} to "
        f"{mixed[largest]:.2f}. At 100% no group's is above 0.85, and everyone's rises by under "
        "a tenth."
    ) in (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")


def test_appendix_c():
    lesson = lesson_on("sixteen")
    assert (lesson.analysis.result.center_indices + 1).tolist() == [3, 7, 13]
    table = frequency_table(lesson.joiners, lesson.analysis.dataset.groups)
    assert {(joiner, colour[0]): count for joiner, colour, count, _ in table.to_numpy()} == {
        ("{1}", "R"): 1, ("{1}", "G"): 2, ("{1}", "B"): 1, ("{2}", "R"): 2, ("{2}", "G"): 1,
        ("{2}", "B"): 1, ("{3}", "R"): 1, ("{3}", "G"): 2, ("{3}", "B"): 1, ("{1, 3}", "B"): 1,
        ("{2, 3}", "R"): 1, ("{2, 3}", "B"): 1, ("{1, 2, 3}", "R"): 1,
    }  # fmt: skip
    assert lesson.joiners.variables == 18
    assert len({word for word in lesson.lp_file.split() if word.startswith("x_")}) == 18
    assert "Red{1,2,3}→1 + Red{1,2,3}→2 + Red{1,2,3}→3 = 1" in lesson.placing_equations(0)
