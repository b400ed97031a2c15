import base64
import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from kfc_app.cache import Cache
from kfc_app.examples import catalogue
from kfc_app.figures.density import density_map
from kfc_app.report import curve
from kfc_core.audit.disclosure.gate import Guard
from kfc_core.saving.settings_file import load_saved
from kfc_core.study.analysis import Study
from kfc_core.study.plans import Plan
from kfc_core.study.sweeps import BudgetCurve
from tests.app.reports import body, places
from tests.helpers import analyse, as_file, people, settings_with


@pytest.mark.parametrize("goal", ["radius", "mean", "squared"])
def test_it_states_the_question_and_carries_its_settings(goal):
    analysis = analyse(people(120), ("age", "income"), ("sex",), k=3, goal=goal, max_size=50)
    page = body(analysis)
    for part in (
        "How can 120 people be sorted into 3 clusters",
        "No cluster has over 50 people.",
        f"{date.today():%B %Y}",
        "What each step of fairness costs",
        "What fairness costs each group",
        "<td>Largest size</td><td>50</td>",
    ):
        assert part in page
    assert "Click" not in page
    saved = base64.b64decode(re.search(r"json;base64,([^\"]+)", page)[1])
    assert load_saved(saved).settings == analysis.settings


def test_without_groups_it_claims_no_fairness():
    page = body(analyse(people(120), ("age",), ()))
    assert "<h1>Clusters of people.csv" in page
    assert "Who pays" not in page


def test_every_square_holds_ten_people_and_no_center_is_a_person():
    table = places()
    analysis = analyse(table, ("lat", "lon"), ("sex",), k=3, metric="haversine")
    *squares, numbers = density_map(analysis, Guard(analysis, 10)).figure.data
    corners = np.vstack([np.column_stack([one.x, one.y]) for one in squares]).reshape(-1, 6, 2)
    assert len(corners) > 10
    points = table[["lon", "lat"]].to_numpy()
    for low, high in corners[:, [0, 2]]:
        gap = (high - low) * 0.05
        assert ((points >= low - gap) & (points <= high + gap)).all(axis=1).sum() >= 10
    means = table.groupby(analysis.result.labels)[["lon", "lat"]].mean()
    assert np.allclose(np.column_stack([numbers.x, numbers.y]), means, rtol=0, atol=1e-9)
    assert f"<td>{means['lat'][0]:.5f}</td>" in body(analysis)


def test_a_plan_lists_its_changes_by_area_but_never_by_person():
    study, analysis = district()
    page = body(analysis, study=study)
    assert f"{analysis.result.switched.sum()} areas with a new site" in page
    assert "lower income" not in page.split("Every change")[1]
    assert page.count("SHA-256") == 3
    personal = analyse(people(120), ("age",), ("sex",), current="sex", goal="changes")
    assert "who moves, and whose trip grows" in body(personal)
    assert "Every change" not in body(personal)


def district():
    example = catalogue()["district"]
    study = example.study(Cache(10**8, 100))
    return study, study.analyse(example.preset)


def test_a_curve_that_is_much_work_is_shown_only_once_it_is_solved(monkeypatch):
    study, analysis = district()
    title, plans = "Segregation against people", BudgetCurve(analysis.dataset, analysis.settings)
    assert title in body(analysis, study=study)
    points = list(plans.solve())
    monkeypatch.setattr(curve, "LITTLE_WORK_ON_AREAS", 0)
    monkeypatch.setattr(BudgetCurve, "solve", None)
    page = body(analysis, study=study)
    assert title not in page
    assert "under Trade-offs in the dashboard" in page
    study.memo(study.key(plans.key), lambda: points, len)
    renamed = study.analyse(analysis.settings.changed(names=(("Alder", "North"),)))
    assert title in body(renamed, study=study)


@pytest.mark.parametrize(("origin", "words"), [("edited", "by hand"), ("brought", "from outside")])
def test_a_plan_that_was_not_solved_says_so_first_and_claims_nothing(origin, words):
    study, solved = district()
    plan = Plan.of(solved.dataset, solved.result, solved.settings)
    plan = replace(plan.with_rows_in(np.arange(60), "Alder"), origin=origin)
    page = body(study.analyse(solved.settings, plan), study=study)
    assert words in page.split("The question")[0]
    assert "Broken:</b> No site has more people than seats." in page
    for claim in ("as possible", "best", "No plan that", "seed", "Rounds", "repeat it", "fairer"):
        assert claim not in re.sub(r"<script.*?</script>", "", page, flags=re.S)


def test_a_broken_lock_names_no_person():
    study = Study(as_file(people(120)))
    rules = {"current": "region", "goal": "changes", "use_delta": False, "alpha": 1}
    solved = study.analyse(settings_with(("age",), ("sex",), **rules))
    plan = Plan.of(solved.dataset, solved.result, solved.settings)
    locks = ((7, plan.names[plan.zones[6]]),)
    plan = plan.with_rows_in(np.array([6]), plan.names[plan.zones[6] - 1])
    analysis = study.analyse(solved.settings.changed(locks=locks), plan)
    assert "Broken:</b> 1 assignment is locked" in body(analysis)
    assert "Row 7" not in body(analysis)
    assert "“Row 7” to" in body(analysis, with_rows=True)


def test_of_many_zones_the_front_has_those_that_change_most():
    table = people(600).assign(zone=[f"z{n % 40}" for n in range(600)])
    analysis = analyse(table, ("age",), ("sex",), current="zone", goal="changes", delta=0.1)
    front, appendix = body(analysis, min_cell=0).split('id="appendix"')
    after = pd.Series(analysis.cluster_names)[analysis.result.labels].to_numpy()
    moves = pd.concat([table.zone, pd.Series(after)])[np.tile(table.zone != after, 2)]
    busy = moves.value_counts().reindex(table.zone.unique(), fill_value=0)
    shown = re.findall(r"<tr><td>(z\d+)</td>", front)
    assert busy[shown].tolist() == busy.nlargest(25).tolist()
    assert len(set(re.findall(r"<tr><td>(z\d+)</td>", appendix))) == 40
