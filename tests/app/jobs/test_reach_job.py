"""The coverage goal in the job "Choose sites", and in the report."""

import json

import numpy as np
import pytest

from kfc_app.examples import catalogue
from kfc_app.figures.density import density_map
from kfc_app.figures.reach_maps import flat_reach_maps, reach_maps
from kfc_app.headline import beside
from kfc_app.report.build import build_report
from kfc_core.model.rules import LEAST_COVERAGE
from tests.app.driving import (
    SLOW_TABS,
    TRAVEL,
    analysis,
    click,
    job,
    ran,
    settings,
    several,
    start,
    text,
    upload,
    visit,
    walk,
)
from tests.app.four_sites import SITES, homes
from tests.app.reports import body, places
from tests.app.ten_blocks import BLOCKS, MINUTES
from tests.helpers import HOSTILE, analyse, hostile_people

CLINICS = catalogue()["clinics"]


def recount(plan, within):
    """The people of each group who are within reach, and all of them."""
    counts = plan.problem.groups.membership[plan.problem.groups.signature].astype(int)
    trips = plan.layout.distances[plan.labels, np.arange(len(counts))]
    return (trips <= within) @ counts, counts.sum(axis=0)


def floor(app):
    return app.select_slider(key="min_coverage")


def test_the_job_opens_on_a_floor_that_changes_the_sites():
    app = job("sites")
    assert app.title[0].value == "Who is within reach, and which group is left out?"
    assert settings(app).request == CLINICS.preset.request
    assert "delta" not in [slider.key for slider in app.slider]
    result = analysis(app).result
    (now, everyone), (then, _) = recount(result, 1), recount(result.baseline, 1)
    assert set(result.center_indices) != set(result.baseline.center_indices)
    assert now[0] > 1.1 * then[0]
    assert app.metric[0].value == f"{now.sum():,}"
    lost = 1 - now.sum() / then.sum()
    assert app.metric[0].delta == f"down {lost:.1%} from {then.sum():,} without the floor"
    assert app.metric[2].label == "“in poverty” within reach"
    for tile, share, before in zip(app.metric[2:], now / everyone, then / everyone, strict=True):
        assert (tile.value, tile.delta) == (
            f"{100 * share:.3g}%",
            f"{before:.1%} without the floor",
        )
    assert ran(floor(app).set_value(0.0)).metric[0].value == f"{then.sum():,}"


def test_each_job_keeps_its_example_and_an_upload_loses_its_reach():
    app = ran(job("sites").selectbox(key="job").set_value("groups"))
    assert settings(app) == catalogue()["town"].opening
    assert not (app.error or app.select_slider)
    assert "Reach the most people" not in app.selectbox(key="goal").options
    assert (
        settings(ran(app.selectbox(key="job").set_value("sites"))).request == CLINICS.preset.request
    )
    upload(upload(app, homes()), SITES, "sites_file", "sites.csv")
    ran(app.selectbox(key="job").set_value("groups"))
    assert (settings(app).request.goal, settings(app).request.within) == ("radius", None)


def test_a_floor_that_is_too_high_is_refused_with_the_highest_found():
    app = job("sites")
    assert "The highest floor found is 63.4%." in [one.value for one in app.sidebar.caption]
    assert ran(floor(app).set_value(0.635)).error
    assert "People reached against the floor" in text(visit(app, "tradeoffs"))
    assert not click(app, "Lower the floor").error
    assert settings(app).request[LEAST_COVERAGE] == 0.634


def test_sites_to_close_and_share_bounds():
    app = job("sites")
    ran(several(app, "close_sites").set_value(["Ferry"]))
    assert "Ferry" not in " ".join(analysis(app).cluster_names)
    app.session_state.session.update(min_coverage=0.5, delta=0.6)
    ran(ran(app).toggle(key="also_bounds").set_value(True))
    assert app.slider(key="delta")
    assert analysis(app).result.max_violation == 0
    assert "without fairness" in app.metric[0].delta


def test_another_goal_keeps_the_reach_until_it_is_cleared():
    app = ran(job("sites").selectbox(key="goal").set_value("mean"))
    assert (settings(app).request.within, settings(app).request[LEAST_COVERAGE]) == (1, None)
    reached, everyone = recount(analysis(app).result, 1)
    assert f"{reached.sum():,} of {everyone.sum():,}" in text(visit(app, "clusters", "Who pays"))
    ran(floor(app).set_value(0.1))
    assert "Reach and trips" not in text(ran(app.number_input(key="within").set_value(None)))
    assert not app.error


def test_an_upload_gets_a_reach_in_its_own_unit_and_is_told():
    app = upload(upload(job("sites"), homes()), SITES, "sites_file", "sites.csv")
    assert f"within reach means {settings(app).request.within:g} original units" in text(app)
    assert "within reach means" not in text(ran(app.number_input(key="within").set_value(2.25)))
    assert walk(app) == []
    app = upload(upload(job("sites"), BLOCKS), MINUTES, TRAVEL, "minutes.csv")
    assert f"within reach means {settings(app).request.within:g} minutes" in text(app)


def test_guessed_seats_that_are_too_few_can_be_ignored():
    app = upload(upload(job("sites"), homes()), SITES, "sites_file", "sites.csv")
    assert ran(app.slider(key="k").set_value(1)).error
    assert not click(app, "Ignore the seats").error


@pytest.mark.parametrize(
    "link",
    [
        {"example": "clinics", "counts": "[]", "weight": '"in poverty"', "min_coverage": "null"},
        {"example": "district", "goal": "coverage", "within": "6", "min_coverage": "0.3"},
        {"example": "district", "within": "6"},
        {"example": "town", "goal": "mean", "within": "1", "min_coverage": "0.3"},
        {"example": "sixteen", "goal": "coverage", "protected": json.dumps([])},
    ],
    ids=["no groups", "today", "rezoning", "another goal", "no sites"],
)
def test_every_page(link):
    assert walk(start(**link), skip=() if link["example"] == "sixteen" else SLOW_TABS) == []


def test_the_maps_mark_exactly_those_beyond_reach():
    asked = {"goal": "coverage", "metric": "haversine", "within": 0.8}
    found = analyse(places(), ("lat", "lon"), ("sex",), **asked)
    reached, everyone = recount(found.result, 0.8)
    for chart in (reach_maps(found), flat_reach_maps(found)):
        crosses = sum(len(trace.x) for trace in chart.figure.data if trace.marker.symbol == "x")
        assert crosses == chart.table["Beyond reach"].sum() == (everyone - reached).sum()
    cross = next(t.marker for t in reach_maps(found).figure.data if t.marker.symbol == "x")
    assert cross.size <= 9 and cross.opacity < 1 and not cross.line.width
    assert "Hatching marks" in density_map(found).how_to_read
    shaped = reach_maps(CLINICS.study().analyse(CLINICS.preset))
    for figure in (shaped.before, shaped.figure):
        assert sum(trace.fillpattern.shape == "/" for trace in figure.data) == 1


def test_the_report():
    found = CLINICS.study().analyse(CLINICS.preset)
    page, (reached, everyone) = body(found), recount(found.result, 1)
    for part in (
        "a trip of at most 1 km",
        "At least 63% of every group is within reach.",
        f"{reached.sum():,} people ({reached.sum() / everyone.sum():.1%}) are within reach",
        "Who is beyond reach",
        "Reach and trips by group",
        "People reached against the floor",
        "<td>Floor on each group's reach</td><td>63%</td>",
    ):
        assert part in page
    assert not any(part in page for part in ("Click", "spread evenly", "Balance"))


def test_names_of_groups_stay_text():
    asked = {"goal": "coverage", "within": 0.2, "min_coverage": 0.1}
    found = analyse(hostile_people(), (HOSTILE[0], "savings"), (HOSTILE[1],), **asked)
    assert HOSTILE[0] not in build_report(found, with_rows=True).split("<body>")[1]


def test_a_new_goal_says_once_what_it_changed():
    app = ran(job("sites").selectbox(key="goal").set_value("mean"))
    assert "dropped the floor of 63% and turned share bounds on (δ = 0.5)" in text(app)
    assert "Changing the goal" not in text(ran(app))
    assert "Changing the goal" not in text(ran(app.selectbox(key="goal").set_value("radius")))
    assert "turned share bounds off" in text(ran(app.selectbox(key="goal").set_value("coverage")))


def test_figures_are_worded_one_way():
    told = [beside(now, then, "today") for now, then in ((3, 2), (2, 2), (2, 0))]
    assert told == ["up 50% from 2 today", "same as today", "up from 0 today"]
    app = job("sites")
    app.session_state.session.update(init="searched")
    assert "left the people beyond reach at 38,779" in text(ran(app))
    charts = visit(job("sites"), "tradeoffs", "How many clusters?").get("plotly_chart")
    assert '"People beyond reach"' in charts[0].proto.spec


def test_goals_are_compared_without_the_floor_and_beside_the_plan_with_it():
    app = visit(job("sites"), "compare", "Goals")
    said = text(app)
    assert "with no share bounds. Only the last row, your plan, keeps the floor." in said
    assert "People beyond reach: 25,573 people." in said
    assert said.count("without the floor") == 1
    app.session_state["compare_tab"] = "Goals"
    rules = settings(ran(app.button(key="use_mean").click())).request
    assert (rules.goal, rules[LEAST_COVERAGE], rules.has_void_bounds) == ("mean", None, True)
    assert "dropped the floor of 63%" in text(app)


def test_an_upload_has_its_reach_and_floor_above_its_columns():
    app = upload(upload(job("sites"), homes()), SITES, "sites_file", "sites.csv")
    keys = [str(getattr(one, "key", "")).split("_")[0] for one in app.sidebar]
    assert keys.index("within") < keys.index("min") < keys.index("features")


def test_goals_with_seats_are_compared_without_the_slow_search():
    app = upload(upload(job("sites"), homes()), SITES, "sites_file", "sites.csv")
    visit(app, "compare", "Goals").session_state["compare_tab"] = "Goals"
    assert settings(ran(app.button(key="use_squared").click())).method.init == "refined"


def test_a_floor_is_never_in_force_without_its_slider():
    assert floor(start(example="clinics", counts="[]", weight='"in poverty"')).value == 0.63
    assert floor(start(example="district", within="6", min_coverage="0.3")).value == 0.3


def test_clearing_the_reach_keeps_the_floor():
    app = job("sites")
    assert (
        settings(ran(app.number_input(key="within").set_value(None))).request[LEAST_COVERAGE]
        == 0.63
    )
