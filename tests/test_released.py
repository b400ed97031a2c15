"""A program, link or settings file made for a release gives what it gave then."""

import json
from urllib.parse import parse_qsl

import pytest

import kfc_core
from kfc_app.dashboard.links import from_query
from kfc_app.dashboard.shell.navigation import PAGES
from kfc_app.examples import catalogue
from kfc_core.study.analysis import Study
from tests import released, released_2, released_3
from tests.helpers import ROOT, fit, holds_all_of
from tests.truth import random_case

THEN, SECOND, THIRD = (
    json.loads((ROOT / "tests" / "fixtures" / f"released_{number}.json").read_text("utf-8"))
    for number in (1, 2, 3)
)
NO_WORSE = 1.01  # a search may find another plan
SAME = ("rows_read", "rows_used", "centers", "group_counts")
CLOSE = ("lp_radius", "unconstrained_radius", "feature_means")


def follow_link(link):
    key, settings = from_query(dict(parse_qsl(link)))
    example = catalogue()[key]
    result = Study(example.people, example.sites).analyse(settings).result
    return [result.center_indices.tolist(), result.lp_radius]


def within_rounding(figure):
    if isinstance(figure, dict):
        return {key: within_rounding(one) for key, one in figure.items()}
    if isinstance(figure, list):
        return [within_rounding(one) for one in figure]
    return pytest.approx(figure)


def test_names_and_errors():
    for name in (*THEN["names"], *SECOND["names"], *THIRD["names"]):
        assert getattr(kfc_core, name).__name__ == name
    assert issubclass(kfc_core.ImpossibleBoundsError, kfc_core.InputError)
    assert issubclass(kfc_core.InputError, ValueError)
    assert issubclass(kfc_core.InputError, kfc_core.KFCError)
    assert issubclass(kfc_core.SolverError, kfc_core.KFCError)


@pytest.mark.parametrize(
    ("release", "promised"), [(released, THEN), (released_2, SECOND), (released_3, THIRD)]
)
def test_arguments_keep_their_place_and_default(release, promised):
    for name, now in release.arguments().items():
        then = promised["arguments"][name]
        assert [argument for argument in now if argument in then] == then
        for _, kind, default in (argument for argument in now if argument not in then):
            assert kind == "KEYWORD_ONLY"
            assert "empty" not in default


def test_attributes():
    model = fit(random_case(1, 40, 3))
    for name in (
        *("labels_", "center_indices_", "cluster_centers_", "radius_", "lp_radius_"),
        *("max_violation_", "lower_bound_", "n_features_in_"),
    ):
        assert getattr(model, name) is not None
    for name in (
        *("labels", "center_indices", "radius", "lp_radius", "lower_bound", "max_violation"),
        *("mean_distance", "distances", "moved", "sizes", "radius_rows", "notes", "trace"),
        *("cluster_centers", "objective", "objective_lower_bound"),
    ):
        assert getattr(model.result_, name) is not None
        assert getattr(model.result_.unconstrained, name) is not None


def test_flags_keep_their_values():
    now = released.flags()
    for flag, then in (*THEN["flags"].items(), *SECOND["flags"].items(), *THIRD["flags"].items()):
        assert now[flag]["takes_value"] == then["takes_value"]
        assert set(then["choices"]) <= set(now[flag]["choices"])
    assert set(THIRD["audit_flags"]) <= set(released_3.audit_flags())


def test_fits_keep_their_centers_and_lambda():
    for name, (centers, radius) in released.fits().items():
        if name.startswith("searched"):  # a search may only get better
            assert radius <= THEN["fits"][name][1] * (1 + 1e-9), name
        else:
            assert [centers, pytest.approx(radius)] == THEN["fits"][name], name


def test_commands_and_version_1_settings():
    for name, now in released.commands().items():
        then = THEN["commands"][name]
        assert {key: type(now[key]) for key in then} == {key: type(then[key]) for key in then}
        assert [now[key] for key in (*SAME, "out")] == [then[key] for key in (*SAME, "out")]
        assert [now[key] for key in CLOSE] == [pytest.approx(then[key]) for key in CLOSE]


@pytest.mark.parametrize("link", THEN["links"])
def test_links(link):
    centers, radius = follow_link(link)
    assert [centers, pytest.approx(radius)] == THEN["links"][link]


def test_every_estimator_keeps_its_attributes_and_figure():
    for name, now in released_2.fits().items():
        then = SECOND["fits"][name]
        assert set(now["attributes"]) >= set(then["attributes"])
        assert now["objective"] <= then["objective"] * NO_WORSE, name


def test_the_coverage_estimator_keeps_its_attributes_and_figure():
    now, then = released_3.coverage_fit(), THIRD["coverage_fit"]
    assert set(now["attributes"]) >= set(then["attributes"])
    assert now["objective"] <= then["objective"] * NO_WORSE


@pytest.mark.parametrize(("release", "promised"), [(released_2, SECOND), (released_3, THIRD)])
def test_commands_for_every_goal(release, promised):
    for name, now in release.commands().items():
        then = promised["commands"][name]
        assert {key: type(now[key]) for key in then} == {key: type(then[key]) for key in then}
        for key in ("rows_read", "rows_used", "people", "goal", "group_counts", "out"):
            assert now[key] == then[key], name
        for key in {"out_plan", "origin", "broken_rules"} & then.keys():
            assert now[key] == then[key], name
        assert now.get("current_dissimilarity") == pytest.approx(then.get("current_dissimilarity"))
        assert now["objective"] <= then["objective"] * NO_WORSE, name


@pytest.mark.parametrize("link", [*SECOND["links"], *THIRD["links"]])
def test_links_with_limits_and_areas(link):
    now, then = released_2.follow_link(link), (SECOND["links"] | THIRD["links"])[link]
    assert holds_all_of(now["settings"], then["settings"])
    assert now["objective"] <= then["objective"] * NO_WORSE


@pytest.mark.parametrize(("release", "promised"), [(released_2, SECOND), (released_3, THIRD)])
def test_presets_and_settings_of_versions_2_and_3_keep_their_meaning(release, promised):
    for key, then in promised["presets"].items():
        assert holds_all_of(released_2.as_json(catalogue()[key].preset), then)
    now = release.saved_settings()
    for name, then in promised["settings"].items():
        assert holds_all_of(now[name], then)


def test_version_1_projects_keep_their_files_settings_plans_and_figures():
    opened = released_3.projects()
    for name, then in THIRD["projects"].items():
        now = opened[name]
        assert (now["files"], now["sizes"]) == (then["files"], then["sizes"]), name
        assert holds_all_of(now["settings"], then["settings"]), name
        for key, figure in then["figures"].items():
            if key not in ("warnings", "joins"):  # their words may improve
                assert now["figures"][key] == within_rounding(figure), (name, key)


def test_page_addresses():
    assert list(PAGES) == ["overview", "data", "clusters", "venn", "tradeoffs", "compare", "learn"]
