import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Barrier

import pytest

from data import generate
from kfc_app.cache import ALWAYS_KEPT, Cache
from kfc_app.dashboard.lesson import lesson_on
from kfc_app.dashboard.links import from_query, to_query
from kfc_app.examples import DATA, catalogue
from kfc_app.figures.joiners import frequency_table
from kfc_core import InputError
from kfc_core.audit.cautions import all_notices
from kfc_core.preparing.choices import Bands
from kfc_core.study.analysis import Study
from kfc_core.study.request import GroupBound
from tests.helpers import as_file, people, settings_with


@pytest.mark.parametrize("key", catalogue())
def test_each_preset_is_fair_balanced_and_has_something_to_show(key):
    example = catalogue()[key]
    analysis = example.study().analyse(example.preset)
    result = analysis.result
    if floor := example.preset.request.min_coverage:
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


def test_a_link_round_trips():
    preset = catalogue()["pupils"].preset
    changed = preset.changed(delta=0.07, scale="rank", protected=("race",), combine=True,
        bands=(Bands("a, b", (1.5,)),), group_bounds=(GroupBound("race", "Asian", 0.3),),
    )  # fmt: skip
    assert to_query("pupils", preset) == {"example": "pupils"}
    assert from_query(to_query("pupils", changed)) == ("pupils", changed)


@pytest.mark.parametrize("query", [{"example": "x"}, {"k": "many"}, {"delta": "7"}, {"bands": "3"}])
def test_bad_links(query):
    with pytest.raises(InputError):
        from_query(query)


def test_the_cache_is_bounded_in_bytes_and_entries():
    for cache in (Cache(max_bytes=100, max_entries=999), Cache(max_bytes=999, max_entries=10)):
        for key in range(30):
            cache(key, lambda: "old", lambda _: 10)
        assert ALWAYS_KEPT < 10
        assert cache(20, lambda: "new", lambda _: 10) == "old"
        assert cache(19, lambda: "new", lambda _: 10) == "new"


def test_visitors_who_ask_at_once_share_one_solve_even_if_the_first_gives_up():
    cache, calls, together = Cache(999, 10), [], Barrier(4)

    def make():
        calls.append(len(calls))
        time.sleep(0.05)
        if len(calls) == 1:
            raise InputError("cancelled")
        return calls[-1]

    def ask(_):
        together.wait()
        with suppress(InputError):
            return cache("key", make, lambda _: 1)

    with ThreadPoolExecutor(4) as visitors:
        assert Counter(visitors.map(ask, range(4))) == {None: 1, 1: 3}


def test_a_new_delta_reuses_centers_and_a_changed_file_reuses_nothing():
    cache, table = Cache(2**30, 99), people()
    settings = settings_with(("age", "income"), ("sex",))
    first = Study(as_file(table), memo=cache).analyse(settings)
    second = Study(as_file(table), memo=cache).analyse(settings.changed(delta=0.1))
    assert second.result.layout is first.result.layout
    table.loc[150, "age"] += 1
    changed = Study(as_file(table), memo=cache).analyse(settings)
    assert changed.dataset.values[:, 0].sum() == first.dataset.values[:, 0].sum() + 1
