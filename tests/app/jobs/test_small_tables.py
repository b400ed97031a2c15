"""On small tables, rounding to whole people matters. Overview, Trade-offs and Venn must agree."""

import re

import numpy as np
import pandas as pd
import pytest

from kfc_app.dashboard.views.radius import feasibility
from kfc_app.figures.curve import MISS_SYMBOL, MISSES
from kfc_app.jobs import job_of_result
from kfc_core.notices import figure
from kfc_core.solve.people.radius.joiners import find_joiners
from kfc_core.study.affording import fairest
from kfc_core.study.analysis import Study
from tests.helpers import as_file, outside, settings_with


def small_table(seed, **changes):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(14, 36))
    group = rng.permutation(np.arange(n) % rng.integers(2, 4))
    table = pd.DataFrame(rng.normal(size=(n, 2)) + 0.7 * group[:, None], columns=["x", "y"])
    table["g"] = np.array(list("abc"))[group]
    asked = {"k": int(rng.integers(2, 5)), "delta": float(rng.choice([0.07, 0.2, 0.33, 0.6]))}
    settings = settings_with(("x", "y"), ("g",), scale="none", **asked | changes)
    return table, Study(as_file(table)), settings


def recount(table, result, delta):
    """The radius, and whether a bound is missed, from the labels alone."""
    trips = np.linalg.norm(table[["x", "y"]] - result.cluster_centers[result.labels], axis=1)
    mixes = pd.crosstab(result.labels, table["g"], normalize="index")
    shares = table["g"].value_counts(normalize=True)[mixes.columns]
    is_out = (mixes < shares * (1 - delta) - 1e-9) | (mixes > shares / (1 - delta) + 1e-9)
    return trips.max(), bool(is_out.any(axis=None))


def curve_of(study, analysis):
    trade_off = job_of_result(analysis.result).trade_off(analysis, study)
    found = list(trade_off.curve.solve())
    drawn = trade_off.drawn(found, analysis.result)
    return trade_off, drawn, trade_off.chart(drawn, found)


def marks_of(chart):
    """Each mark of the first panel, by its setting: its height, and whether it shows a miss."""
    marks = {}
    for trace in chart.figure.data:
        if trace.xaxis == "x" and trace.hovertext:
            is_cross = trace.marker.symbol == MISS_SYMBOL
            assert (trace.name == MISSES) == is_cross and trace.showlegend
            assert all((MISSES in hover) == is_cross for hover in trace.hovertext)
            marks |= {x: (y, is_cross) for x, y in zip(trace.x, trace.y, strict=True)}
    return dict(sorted(marks.items(), reverse=True))


def said_at(analysis, radius):
    result = analysis.result
    joiners = find_joiners(result.layout.distances, result.problem.groups.signature, radius)
    answer = feasibility(analysis, joiners, radius)
    return f"{answer.verdict} {answer.text}"


@pytest.mark.parametrize("seed", range(2))
def test_each_point_is_what_overview_shows_and_the_sentence_is_true_of_them(seed):
    table, study, settings = small_table(seed)
    analysis = study.analyse(settings)
    trade_off, drawn, chart = curve_of(study, analysis)
    marks = marks_of(chart)
    assert settings.request.delta in marks
    for delta, (radius, is_cross) in marks.items():
        adopted = study.analyse(settings.changed(delta=delta)).result
        assert (pytest.approx(radius), is_cross) == recount(table, adopted, delta)

    blind, _ = recount(table, analysis.result.baseline, 0)
    free = [delta for delta, (radius, _) in marks.items() if radius <= blind + 1e-9]
    summary = trade_off.summary(drawn)
    assert summary.startswith("Every setting") == (not free)
    assert ("a bound" in summary) == any(marks[delta][1] for delta in free)
    if span := re.match(r"From δ = (\S+) to (\S+) ", summary):
        assert free == [delta for delta in marks if float(span[1]) >= delta >= float(span[2])]
    if best := fairest(trade_off.curve, drawn.points, "objective", 0.0):
        assert best.value <= min(free)
    else:
        assert not free


@pytest.mark.parametrize("slow", [{"rounding": "exact"}, {"init": "searched"}])
def test_a_quick_curve_still_passes_through_the_result_on_screen(slow):
    table, study, settings = small_table(1, delta=0.2, **slow)
    analysis = study.analyse(settings)
    radius, is_cross = marks_of(curve_of(study, analysis)[2])[0.2]
    assert (pytest.approx(radius), is_cross) == recount(table, analysis.result, 0.2)


def test_venn_never_calls_the_radius_on_overview_plainly_impossible():
    explained = 0
    for seed in range(25):
        table, study, settings = small_table(seed)
        analysis = study.analyse(settings)
        _, misses = recount(table, analysis.result, settings.request.delta)
        radius, needed = analysis.result.radius, analysis.result.lp_radius
        if radius < needed:
            explained += 1
            reason = f"radius of {figure(radius)} only because it misses a bound"
            assert misses and reason in said_at(analysis, needed)
            assert said_at(analysis, radius).startswith("Impossible to meet every bound")
            assert reason in said_at(analysis, radius)
        else:
            assert said_at(analysis, radius).startswith("Possible")
            assert "only because" not in said_at(analysis, radius)
    assert explained >= 3


def test_thirty_real_pupils():
    folder, _ = outside("messy")
    lines = (folder / "student_por_semicolon.csv").read_bytes().splitlines(keepends=True)
    study = Study(as_file(b"".join(lines[:31])))
    as_uploaded = {"k": 4, "scale": "percentile", "init": "blind"}
    analysis = study.analyse(settings_with(("G1", "G2", "G3"), ("sex",), **as_uploaded))
    trade_off, drawn, _ = curve_of(study, analysis)
    assert trade_off.summary(drawn) == (
        "From δ = 0.95 to 0.8 on the curve, the radius is no higher than without fairness. "
        "But each of those plans misses a bound, by less than one person."
    )
    assert "47.3 only because it misses a bound" in said_at(analysis, 49.8)
