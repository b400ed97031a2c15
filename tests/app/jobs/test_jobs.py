"""The jobs "Group people" and "Choose sites", and what keeps a newcomer from misreading them."""

import re

import numpy as np
import pandas as pd
import pytest

from kfc_app.dashboard.shell.display import plain
from kfc_app.figures.composition import size_chart
from kfc_core.notices import without_flags
from kfc_core.saving.settings_file import Saved, dump_saved
from tests.app.driving import (
    SLOW_TABS,
    analysis,
    click,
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
from tests.helpers import people, settings_with


def test_the_first_job_and_kfc_open():
    app = start()
    assert (app.selectbox(key="job").value, app.selectbox(key="goal").value) == ("groups", "radius")
    assert "capacity" not in [box.key for box in app.sidebar.selectbox]
    assert ":green[" in app.subheader[0].value


@pytest.mark.parametrize(
    "changes",
    [
        {"goal": "mean", "equal_sizes": True},
        {"goal": "squared", "features": ("age", "income"), "min_size": 8, "max_size": 25},
        {"goal": "squared", "protected": ()},
        {"protected": (), "max_size": 16, "categorical": ("region",)},
    ],
    ids=["mean", "squared", "unprotected", "categories"],
)
def test_every_page_with_every_goal(changes):
    app = upload(start(), people(60))
    app.session_state.session.update(k=4, **changes)
    assert walk(app, skip=SLOW_TABS if "goal" in changes else ()) == []


def test_choosing_sites_from_two_files():
    app = upload(ran(start().selectbox(key="job").set_value("sites")), homes())
    assert "Now upload your **candidate sites**" in text(app)
    assert not app.error
    upload(app, SITES, "sites_file", "sites.csv")
    assert "measured on “east” and “north”, as they are" in text(app)
    ran(app.slider(key="k").set_value(3))
    assert "seats are “seats”" in text(app)
    assert "Pond (kept)" in text(ran(several(app, "keep_sites").set_value(["Pond"])))
    found = analysis(app)
    seats = np.array([30, 30, 50, 20])[found.result.center_indices]
    assert (np.bincount(found.result.labels) <= seats).all()
    assert size_chart(found).table["Seats allowed"].tolist() == seats.tolist()
    assert walk(app) == []
    ran(app.selectbox(key="job").set_value("groups"))
    assert analysis(app).dataset.sites is None


def test_sites_may_come_before_the_people():
    app = ran(start().selectbox(key="job").set_value("sites"))
    upload(upload(app, SITES, "sites_file", "sites.csv"), homes())
    assert analysis(app).dataset.sites.names == ["Mill", "Ford", "Hill", "Pond"]


def test_a_link_or_loaded_settings_open_their_job():
    assert start(example="town", capacity='"seats"').selectbox(key="job").value == "sites"
    assert dict(start(example="town", job="sites").query_params)["job"] == "sites"
    wanted = settings_with(("east", "north"), ("sex",), k=3, use_sites=True, capacity="seats")
    app = upload(upload(start(), dump_saved(Saved(wanted)), "settings_file", "s.json"), homes())
    ran(app.selectbox(key="job").set_value("sites"))
    assert settings(upload(app, SITES, "sites_file", "sites.csv")) == wanted


def test_each_way_out_of_a_conflict_is_a_button_that_works():
    for way in ("Use δ", "Allow trips"):
        app = start(example="town", delta="0.1", max_distance="2")
        assert "--" not in text(app)
        assert app.error
        assert not click(app, way).error


def test_messages_lose_their_flags():
    said = "The seats (capacity, --capacity) and k (k, n_clusters); add it (here, or --facilities)."
    assert without_flags(said) == "The seats and k; add it (here)."


def test_guesses_are_said_until_changed_or_confirmed():
    app = upload(start(), people())
    assert "the groups to mix are those of “sex” and “race”" in text(visit(app, "venn"))
    ran(several(app, "protected").set_value(["region"]))
    assert "groups to mix" not in text(app)
    assert "nearness is measured on “age”, “income” and “savings”" in text(app)
    assert "Guessed" not in text(click(app, "These are right"))


def test_features_decide_the_distance():
    table = people(60).assign(lon=np.linspace(-122.5, -122, 60), lat=np.linspace(37, 37.3, 60))
    app = upload(start(), table)
    assert (app.metric[1].label, settings(app).method.init) == (plain("Radius (km)"), "blind")
    ran(several(app, "features").set_value(["age", "region"]))
    assert app.metric[1].label == plain("Radius (percentile points)")
    assert analysis(app).dataset.categories == {"region": ["north", "south"]}
    ran(several(app, "features").set_value(["lon", "lat"]))
    assert app.metric[1].label == plain("Radius (km)")


def test_no_green_tick_for_bounds_that_bind_nothing_or_for_one_cluster():
    app = start(example="sixteen", alpha="1")
    assert ":green[" not in app.subheader[0].value
    assert "rule nothing out" in text(app)
    assert settings(click(app, "Tie bounds")).request.use_delta
    # 7 in 20 can only be mirrored exactly by all 20 together.
    app = upload(start(), pd.DataFrame({"x": np.arange(20) ** 1.5, "sex": ["F"] * 7 + ["M"] * 13}))
    app.session_state.session.update(k=3, delta=0.0, rounding="exact")
    assert "Everyone is in one cluster" in text(ran(app))
    assert ":green[" not in app.subheader[0].value
    assert analysis(click(app, "Allow misses")).result.sizes.max() < 20


def test_goals_side_by_side():
    app = visit(start(example="sixteen"), "compare", "Goals")
    assert "Sum of squares: " in text(app)
    app.session_state["compare_tab"] = "Goals"  # AppTest forgets the open tab
    assert settings(ran(app.button(key="use_mean").click())).request.goal == "mean"
    assert "another goal than the radius" in text(visit(app, "compare", "Published methods"))


def test_the_venn_diagram_opens_at_the_longest_trip_and_names_full_sites():
    app = visit(start(example="town", goal="mean"), "venn")
    assert (
        f"at λ = {analysis(app).result.radius:.3g} km, with these centers. A fair assignment exists"
        in text(app)
    )
    app = upload(start(), pd.DataFrame({"x": [0.5, 1.5, 2.5, 3.5, 4.5, 30.5]}))
    app.session_state.session.update(
        k=2, protected=(), scale="none", equal_sizes=True, init="greedy"
    )
    ran(visit(app, "venn").slider(key="venn_radius").set_value(50))
    assert "**Impossible**" in text(app)
    assert re.search(r"Only 1 person can reach Cluster \d; sizes need 3\.", text(app))
