import base64
import html
import re
from datetime import date

import numpy as np
import pytest

from kfc_app.cache import Cache
from kfc_app.examples import catalogue
from kfc_app.figures.density import density_map
from kfc_app.report.build import build_report
from kfc_core.saving.settings_file import load_saved
from tests.helpers import analyse, people


def body(analysis, **options):
    return html.unescape(build_report(analysis, **options).split("<body>")[1])


def places():
    rng = np.random.default_rng(0)
    north, east = rng.normal([41.47, -81.55], 0.01, (300, 2)).round(7).T
    return people().assign(lat=north, lon=east)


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


def test_every_square_holds_five_people_and_no_center_is_a_person():
    table = places()
    analysis = analyse(table, ("lat", "lon"), ("sex",), k=3, metric="haversine")
    *squares, numbers = density_map(analysis).figure.data
    corners = np.vstack([np.column_stack([one.x, one.y]) for one in squares]).reshape(-1, 6, 2)
    assert len(corners) > 10
    points = table[["lon", "lat"]].to_numpy()
    for low, high in corners[:, [0, 2]]:
        gap = (high - low) * 0.05
        assert ((points >= low - gap) & (points <= high + gap)).all(axis=1).sum() >= 5
    means = table.groupby(analysis.result.labels)[["lon", "lat"]].mean()
    assert np.allclose(np.column_stack([numbers.x, numbers.y]), means, rtol=0, atol=1e-9)
    assert f"<td>{means['lat'][0]:.5f}</td>" in body(analysis)


def test_a_plan_lists_its_changes_by_area_but_never_by_person():
    example = catalogue()["district"]
    study = example.study(Cache(10**8, 100))
    analysis = study.analyse(example.preset)
    page = body(analysis, study=study)
    assert f"{analysis.result.switched.sum()} rows with a new site" in page
    assert "lower income" not in page.split("Every change")[1]
    assert page.count("SHA-256") == 3
    personal = analyse(people(120), ("age",), ("sex",), current="sex", goal="changes")
    assert "Who changes site" in body(personal)
    assert "Every change" not in body(personal)
