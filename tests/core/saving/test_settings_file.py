import json

import pytest

from kfc_core import InputError
from kfc_core.model.rules import (
    CLOSED_SITES,
    EQUAL_SIZES,
    KEPT_SITES,
    LEAST_COVERAGE,
    LONGEST_BORDER,
    MOST_CHANGES,
    SIZE_CHANGE,
)
from kfc_core.preparing.choices import Bands, Match
from kfc_core.saving.settings_file import dump_saved, load_saved
from kfc_core.study.analysis import Study
from kfc_core.study.request import GroupBound
from tests.helpers import ROOT, as_file, holds_all_of, people

VERSION_1 = (ROOT / "tests" / "fixtures" / "settings_v1.json").read_bytes()
VERSION_2 = (ROOT / "tests" / "fixtures" / "settings_v2.json").read_bytes()
VERSION_3 = (ROOT / "tests" / "fixtures" / "settings_v3.json").read_bytes()


def test_a_version_1_file_opens_whole():
    saved = load_saved(VERSION_1)
    assert saved.settings.preparing.bands == (Bands("age", (35.0, 50.0)),)
    assert saved.settings.request.group_bounds == (GroupBound("sex", "F", 0.6, None),)
    assert saved.settings.reading.decimal == "point"
    assert saved.scenarios["strict"].request.delta == 0.05
    written, original = json.loads(dump_saved(saved)), json.loads(VERSION_1)
    assert holds_all_of(written["settings"], original["settings"])
    assert load_saved(dump_saved(saved).encode()) == saved


def test_version_1_is_migrated_to_the_radius_goal_with_no_limits():
    saved = load_saved(VERSION_1)
    assert json.loads(dump_saved(saved))["version"] == 4
    for settings in (saved.settings, *saved.scenarios.values()):
        assert settings.request.goal == "radius"
        assert not settings.request.limits().bind_anything


def test_a_version_2_file_opens_whole():
    saved, original = load_saved(VERSION_2), json.loads(VERSION_2)
    assert (saved.settings.request.goal, saved.settings.request[KEPT_SITES]) == ("mean", ("North",))
    assert saved.scenarios["teams"].request[EQUAL_SIZES]
    assert saved.scenarios["plan"].preparing.counts == (("white", "other"),)
    written = json.loads(dump_saved(saved))
    assert holds_all_of(written["settings"], original["settings"])
    assert holds_all_of(written["scenarios"][0]["settings"], original["scenarios"][0]["settings"])


def test_version_2_is_migrated_with_no_rule_against_today():
    saved = load_saved(VERSION_2)
    for settings in (saved.settings, *saved.scenarios.values()):
        assert not (settings.request.limits().against_today or settings.request[CLOSED_SITES])
        assert settings.request.uses_bounds
        assert (settings.request.within, settings.request[LEAST_COVERAGE]) == (None, None)


def test_a_version_3_file_opens_whole():
    saved, original = load_saved(VERSION_3), json.loads(VERSION_3)
    rules, closing = saved.settings.request, saved.scenarios["closing"]
    assert (rules.goal, rules.focus, rules.uses_bounds) == ("segregation", "other", False)
    assert (rules[MOST_CHANGES], rules[SIZE_CHANGE], rules[LONGEST_BORDER]) == (0.05, 0.15, 1.1)
    assert (closing.request[CLOSED_SITES], closing.request[MOST_CHANGES]) == (("North",), 300)
    assert (closing.request.uses_bounds, closing.method.search_rounds) == (True, 16)
    assert (closing.request.within, closing.request[LEAST_COVERAGE]) == (3, 0.355)
    assert closing.preparing.matches == (Match("shapes", "block", "GEOID"),)
    assert (closing.reading.layer, closing.reading.crs) == ("blocks", "EPSG:2263")
    assert holds_all_of(json.loads(dump_saved(saved))["settings"], original["settings"])


def test_version_3_is_migrated_with_no_priority():
    saved = load_saved(VERSION_3)
    assert {s.request.priority for s in (saved.settings, *saved.scenarios.values())} == {0}


def test_a_version_4_file_opens_whole():
    text = (ROOT / "tests" / "fixtures" / "settings_v4.json").read_bytes()
    saved = load_saved(text)
    assert (saved.settings.request.priority, saved.scenarios["half"].request.priority) == (1, 0.5)
    assert holds_all_of(json.loads(dump_saved(saved))["settings"], json.loads(text)["settings"])


def test_saved_settings_give_identical_labels():
    saved, study = load_saved(VERSION_1), Study(as_file(people()))
    again = load_saved(dump_saved(saved).encode())
    assert (
        study.analyse(saved.settings).result.labels == study.analyse(again.settings).result.labels
    ).all()
    with pytest.raises(InputError, match="has no column “savings”"):
        Study(as_file(people().drop(columns="savings"))).analyse(saved.settings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 5}, "Upgrade"),
        ({"format": "x"}, "lacks"),
        ({"settings": []}, "named fields"),
        ({"settings": {"k": "5"}}, "k is '5'"),
        ({"settings": {"kk": 5}}, "unknown field “kk”"),
        ({"settings": {"features": "age"}}, "list of column names"),
        ({"settings": {"combine": "yes"}}, "true or false"),
        ({"settings": {"bands": [{"column": "age"}]}}, "incomplete"),
        ({"settings": {"bands": [{"column": "age", "cuts": [5, 1]}]}}, "rising"),
        ({"scenarios": [{}]}, "each scenario"),
    ],
)
def test_bad_files(change, message):
    with pytest.raises(InputError, match=message):
        load_saved(json.dumps(json.loads(VERSION_1) | change).encode())


def test_not_json():
    with pytest.raises(InputError, match="not valid JSON"):
        load_saved(b"\xff,a")
