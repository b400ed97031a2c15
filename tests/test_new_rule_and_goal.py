"""A rule or a goal that is only declared and listed works everywhere, and is never ignored."""

import json
import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kfc_app import warm_up
from kfc_app.cli import main
from kfc_app.dashboard.links import from_query, to_query
from kfc_app.examples import catalogue
from kfc_core import InputError, SolverError
from kfc_core.model.goals import GOALS
from kfc_core.model.goals.trips import Total
from kfc_core.model.limits import Scope
from kfc_core.model.rules import RULES
from kfc_core.model.rules.base import Dial, Rule, SizeRule, TripRule
from kfc_core.model.rules.constraints import PlanRow
from kfc_core.notices import quoted
from kfc_core.options.kinds import Column, Share, Switch, Whole
from kfc_core.options.option import Option
from kfc_core.saving.settings_file import load_saved
from kfc_core.solve.routes import ROUTES
from kfc_core.study.analysis import Study
from kfc_core.study.plans import Plan
from tests.app import driving
from tests.helpers import ROOT, as_file, settings_with


class Together(Rule):
    """Rows with one value in a column go to one center. A blank is free."""

    option = Option("together", Column(), label="Kept together", help="rows never to be split")

    def sets(self, problem):
        cells = self.value(problem)
        return {cell: np.flatnonzero(cells == cell) for cell in dict.fromkeys(cells) if cell}

    def constrain(self, problem, layout, constraints):
        # No center may hold any of a set's other rows unless it holds the first.
        for (first, *others), center in product(self.sets(problem).values(), range(problem.k)):
            marked = np.zeros((problem.k, problem.n), dtype=bool)
            marked[center] = True
            weights = np.zeros(problem.n)
            weights[others] = 1
            weights[first] = -len(others)
            constraints.plan_rows.append(PlanRow(marked, weights, 0))

    def split(self, clustering):
        sets = self.sets(clustering.problem)
        return [cell for cell, rows in sets.items() if len(set(clustering.labels[rows])) > 1]

    def holds(self, clustering):
        return not self.split(clustering)

    def sentence(self, setting, unit):
        return f"Rows with one “{setting}” stay together."

    def breach(self, clustering, names):
        return f"it splits {quoted(self.split(clustering))}"


class NotTheNearest(TripRule):
    option = Option("not_nearest", Switch(), label="First row goes past its nearest site")

    def allowed_trips(self, problem, sites, distances):
        allowed = np.ones(distances.shape, dtype=bool)
        allowed[sites == problem.space.nearest_site[0], 0] = False
        return allowed


class NearTheMean(SizeRule):
    option = Option("size_margin", Whole(0, 1000), label="Most people off the mean size")

    def size_range(self, limits, centers, mean_size):
        return np.floor(mean_size - limits[self]), np.ceil(mean_size + limits[self])


class LeastStayers(Dial):
    """A minimum: at least this share of everyone keeps their site."""

    option = Option("min_stayers", Share(), label="Least share who stay")
    needs_today = True

    def constrain(self, problem, layout, constraints):
        least = self.value(problem) * problem.groups.population
        constraints.plan_rows.append(
            PlanRow(~problem.changes(layout), -problem.groups.people, -least)
        )

    def needed(self, clustering):
        return np.average(~clustering.switched, weights=clustering.people)

    def notch(self, problem, needed):
        return -0.01


class Forgetful(Together):
    """It recounts, but states no constraint."""

    option = Option("forgetful", Column())

    def constrain(self, problem, layout, constraints):
        pass


class Unknown(Together):
    """It needs code in a route, and no route has any."""

    option = Option("unknown", Column())
    scope = Scope.BUILT_IN


CUBED = Total("cubed", "Shun long trips", "Sum of cubes", "Each trip, cubed.", "{}³", power=3)
SITES = pd.DataFrame(
    {"name": ["West", "Middle", "East", "North"], "x": [1, 5, 9, 5], "y": [0, 0, 0, 4]}
)


@pytest.fixture(autouse=True)
def listed(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warm_up, "start", lambda: None)
    monkeypatch.setitem(GOALS, CUBED.name, CUBED)
    released = list(RULES)
    RULES.extend(
        [Together(), NotTheNearest(), NearTheMean(), LeastStayers(), Forgetful(), Unknown()]
    )
    yield
    RULES[:] = released


def street(rows):
    """Synthetic homes from west to east. Family A lives at both ends, so it is easily split."""
    rng = np.random.default_rng(rows)
    x = np.linspace(0, 10, rows).round(3)
    family = np.full(rows, "", dtype=object)
    family[[0, rows - 1]] = "A"
    family[[1, rows // 2]] = "B"
    return pd.DataFrame(
        {
            "x": x,
            "y": rng.random(rows).round(3),
            "g": np.resize(["a", "b"], rows),
            "people": rng.integers(2, 5, rows),
            "today": np.select([x < 4.5, x < 7], ["West", "Middle"], "East"),
            "family": family,
        }
    )


def stay_together(table, clusters):
    in_families = table.family.fillna("") != ""
    return (pd.Series(clusters)[in_families].groupby(table.family).nunique() == 1).all()


def solved(rows, goal, are_areas, has_sites=True, **more):
    table = street(rows) if isinstance(rows, int) else rows
    study = Study(as_file(table), as_file(SITES, "sites.csv"))
    settings = settings_with(
        ("x", "y"), ("g",), scale="none", k=3, delta=0.6, goal=goal, within=2.5,
        use_sites=has_sites, weight="people" if are_areas else None,
        current="today" if GOALS[goal].redraws else None,
    ).changed(**more)  # fmt: skip
    return table, study, study.analyse(settings)


@pytest.fixture
def routes_taken(monkeypatch):
    taken = set()

    def spy(route):
        solve = route.solve

        def spying(task):
            result = solve(task)
            if result and task.reduction.whole.limits.bind_anything:
                taken.add(type(route).__name__)
            return result

        monkeypatch.setattr(route, "solve", spying)

    for route in ROUTES:
        spy(route)
    return taken


def every_kind_of_problem():
    return product((7, 40), list(GOALS), (False, True))


def test_a_rule_on_the_whole_plan_is_obeyed_and_takes_no_route_that_lacks_it(routes_taken):
    for case in every_kind_of_problem():
        table, _, free = solved(*case)
        is_one_zone = len(set(free.result.labels)) == 1  # as the least segregation may be
        assert is_one_zone or not stay_together(table, free.result.labels), case
        table, _, analysis = solved(*case, together="family")
        assert stay_together(table, analysis.result.labels), case
    assert routes_taken == {"ByEnumeration", "WholePlan"}


@pytest.mark.parametrize("goal", ["radius", "mean", "squared", "cubed"])
@pytest.mark.parametrize(
    "method", [{}, {"init": "searched"}, {"init": "greedy"}, {"rounding": "exact"}, {"alpha": 1.0}]
)
def test_it_is_obeyed_without_sites_by_every_method_and_without_fairness(goal, method):
    table, _, analysis = solved(
        30,
        goal,
        False,
        has_sites=False,
        together="family",
        use_delta="alpha" not in method,
        **method,
    )
    assert stay_together(table, analysis.result.labels)
    assert stay_together(table, analysis.result.blind.labels)


def test_it_is_obeyed_when_a_plan_that_breaks_it_is_improved():
    for goal in ("mean", "changes"):
        table, study, free = solved(40, goal, are_areas=True)
        settings = free.settings.changed(together="family")
        plan = Plan.of(free.dataset, free.result, free.settings)
        assert [rule.name for rule in study.analyse(settings, plan).result.broken_rules] == [
            "together"
        ]
        assert stay_together(table, study.improve(settings, plan).zones)


@pytest.mark.parametrize("goal", ["changes", "radius", "mean", "coverage"])
def test_an_empty_area_moves_to_meet_it_so_that_nobody_need(goal):
    table = street(40)
    table.loc[0, "people"] = 0
    table.loc[[1, 20], "family"] = ""
    _, _, free = solved(table, goal, True, use_delta=False)
    _, _, analysis = solved(table, goal, True, use_delta=False, together="family")
    assert not stay_together(table, free.result.labels)
    assert stay_together(table, analysis.result.labels)
    assert analysis.result.objective == pytest.approx(free.result.objective)


def test_rules_on_a_trip_and_on_sizes_are_obeyed_on_every_route(routes_taken):
    for case in every_kind_of_problem():
        table, _, analysis = solved(*case, not_nearest=True, size_margin=2)
        people = table.people if case[-1] else np.ones(len(table))
        for result in (analysis.result, analysis.result.blind):
            assert SITES.name[result.center_indices[result.labels[0]]] != "West", case
            sizes = np.bincount(result.labels, people, 3)
            assert np.abs(sizes - sizes.mean()).max() < 3, case
    assert routes_taken == {type(route).__name__ for route in ROUTES}


def test_a_rule_on_trips_asks_for_sites():
    with pytest.raises(
        InputError, match=r"no sites for the not nearest \(not_nearest, --not-nearest"
    ):
        solved(40, "radius", False, has_sites=False, not_nearest=True)


def test_a_rule_that_no_route_knows_is_refused():
    for case in every_kind_of_problem():
        with pytest.raises(InputError, match=r"None of our methods can keep to the unknown"):
            solved(*case, unknown="family")


@pytest.mark.parametrize("goal", [*GOALS, CUBED.name])
def test_a_rule_that_the_solver_ignores_is_an_error(goal):
    with pytest.raises(SolverError, match=r"breaks the forgetful .*: it splits “A”"):
        solved(40, goal, True, forgetful="family")


def test_a_refusal_offers_to_drop_it():
    with pytest.raises(
        InputError, match=r"In the way: .*the together \(together, --tog"
    ) as refusal:
        solved(40, "mean", True, together="family", max_distance=3.0, alpha=1.0, use_delta=False)
    remedies = [refusal.value.remedy, *refusal.value.other_remedies]
    assert {"together": None} in [remedy.changes for remedy in remedies]


def test_a_refusal_offers_the_nearest_value_of_a_minimum():
    table, study, free = solved(40, "changes", False, max_size=14)
    assert (table.today == "West").sum() == 18  # so 4 of the 40 must move
    with pytest.raises(InputError, match="set the min stayers to 90%") as refusal:
        solved(40, "changes", False, max_size=14, min_stayers=0.97)
    remedies = [refusal.value.remedy, *refusal.value.other_remedies]
    assert "--min-stayers 90%" in [remedy.flag for remedy in remedies]

    plan = Plan.of(free.dataset, free.result, free.settings)
    result = study.analyse(free.settings.changed(min_stayers=0.97), plan).result
    breaches = [rule.breach(result, []) for rule in result.broken_rules]
    assert breaches == ["it has only 90%, and must have 97%"]


def test_the_new_goal_is_the_least_by_brute_force():
    table, _, analysis = solved(7, "cubed", True, together="family", alpha=1.0, use_delta=False)
    homes, sites = table[["x", "y"]].to_numpy(), SITES[["x", "y"]].to_numpy()
    costs = np.linalg.norm(homes[:, None] - sites, axis=2) ** 3 * table.people.to_numpy()[:, None]
    plans = np.array(list(product(range(4), repeat=7)))
    is_allowed = (plans[:, 0] == plans[:, 6]) & (plans[:, 1] == plans[:, 3])
    is_allowed &= np.array([len(set(plan)) <= 3 for plan in plans])
    least = costs[np.arange(7), plans[is_allowed]].sum(axis=1).min()
    assert analysis.result.objective == pytest.approx(least)
    assert analysis.result.objective_lower_bound == pytest.approx(least)


def test_on_the_command_line_in_saved_settings_and_in_the_report(capsys):
    table = street(40)
    table.to_csv("homes.csv", index=False)
    flags = "--features x,y --protected g -k 3 --delta 0.6 --goal cubed --together family"
    outputs = "--out out.csv --report report.html --save-settings saved.json --json"
    assert main(["cluster", "homes.csv", *flags.split(), *outputs.split()]) == 0
    assert json.loads(capsys.readouterr().out)["goal"] == "cubed"
    clusters = pd.read_csv("out.csv").cluster
    assert stay_together(table, clusters)

    report = Path("report.html").read_text(encoding="utf-8")
    assert "Rows with one “family” stay together." in report
    assert re.search(r"Kept together</t.>\s*<td[^>]*>family", report)
    assert "with the sum of cubes as small as possible" in report

    saved = load_saved(Path("saved.json").read_bytes()).settings
    assert (saved.get("together"), saved.get("goal")) == ("family", "cubed")
    assert main(["cluster", "homes.csv", "--settings", "saved.json", "--out", "again.csv"]) == 0
    assert pd.read_csv("again.csv").cluster.equals(clusters)

    capsys.readouterr()
    assert (
        main(["audit", "homes.csv", "--settings", "saved.json", "--plan", "today", "--json"]) == 0
    )
    assert json.loads(capsys.readouterr().out)["broken_rules"] == ["together"]


def test_help_and_bad_values(capsys):
    with pytest.raises(SystemExit):
        main(["cluster", "--help"])
    help_text = " ".join(capsys.readouterr().out.split())
    assert "--together COLUMN rows never to be split" in help_text
    assert "cubed: Shun long trips" in help_text
    street(7).to_csv("homes.csv", index=False)
    for flags, message in [
        ("--together kin", "no column “kin”"),
        ("--size-margin -1", "size_margin is -1, but must be a whole number from 0 to 1,000"),
    ]:
        assert main(["cluster", "homes.csv", "--features", "x", "-k", "2", *flags.split()]) == 2
        assert message in capsys.readouterr().err


def test_in_a_link():
    key, example = next(iter(catalogue().items()))
    settings = example.preset.changed(goal="cubed", size_margin=40)
    query = to_query(key, settings)
    assert query == {"example": key, "goal": "cubed", "size_margin": "40"}
    assert from_query(query) == (key, settings)


def test_in_the_sidebar_and_on_every_page():
    table = street(40)[["x", "y", "g", "family"]]
    app = driving.upload(driving.start(), table)
    app.session_state.session.update(features=("x", "y"), protected=("g",), k=3, delta=0.6)
    app = driving.ran(driving.ran(app).selectbox(key="goal").set_value("cubed"))
    app = driving.ran(app.selectbox(key="together").set_value("family"))
    result = driving.analysis(app).result
    assert result.problem.goal is CUBED
    assert stay_together(table, result.labels)
    assert "In force: the together, shun long trips." in [c.value for c in app.sidebar.caption]
    assert "Sum of cubes" in driving.text(app) + " ".join(tile.label for tile in app.metric)
    assert driving.walk(app, skip=driving.SLOW_TABS) == []

    app = driving.upload(app, table.drop(columns="family"))
    assert driving.settings(app).get("together") is None
    assert "the together (“family”)" in driving.text(app)


def test_the_rule_in_the_manual():
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    module = {}
    exec(re.search(r"^```python\n(.*?)^```", manual, re.S | re.M)[1], module)
    RULES.append(module["MOST_SENT_PAST"])

    def sent_past(**more):
        table, _, analysis = solved(40, "changes", False, **more)
        result = analysis.result
        homes, sites = table[["x", "y"]].to_numpy(), result.cluster_centers
        nearest = np.linalg.norm(homes[:, None] - sites, axis=2).argmin(axis=1)
        return (result.labels != nearest).sum()

    assert sent_past(max_sent_past=3) == 3 < sent_past()  # today's zones send more
