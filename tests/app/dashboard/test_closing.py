"""Closing sites in the dashboard: the exemption's default, the choices, the curve and the maps."""

import numpy as np
import pytest

from kfc_app.dashboard.links import address_of, link_in
from kfc_app.dashboard.work import files
from kfc_app.dashboard.work.closing import back_to_choices, take_up
from kfc_app.dashboard.work.history import History
from kfc_app.dashboard.work.sources import first_work, switch_job
from kfc_app.figures.density import density_map
from kfc_app.figures.edit_map import edit_map
from kfc_app.figures.maps import before_and_after
from kfc_app.figures.plan_maps import plan_maps
from kfc_app.figures.reach_maps import flat_reach_maps, reach_maps
from kfc_app.jobs.rezone.curve import BudgetTradeOff
from kfc_core.model.rules import CLOSE_ANY, CLOSED_SITES, EXEMPT_DISPLACED, KEPT_SITES
from kfc_core.study.sweeps import BudgetCurve
from tests.app import driving
from tests.app.dashboard.work.district import BLOCKS, SCHOOLS, Visitor
from tests.closing import closing_town


def is_exempt(visitor):
    return visitor.settings.request[EXEMPT_DISPLACED]


def test_the_exemption_is_on_at_first_only_where_todays_plan_is_redrawn():
    visitor = Visitor()
    assert is_exempt(visitor)
    visitor.do(switch_job("sites"))
    assert not is_exempt(visitor)
    visitor.do(switch_job("plan"))
    visitor.choose(goal="mean")  # which takes the settings to another job
    assert visitor.space.job == "sites" and not is_exempt(visitor)


def test_links_and_projects_keep_the_exemption_as_it_was():
    opened = Visitor(history=History(first_work()))
    opened.do(link_in({"example": "district", "close_sites": '["Birch"]'}))
    assert not is_exempt(opened)
    opened.choose(exempt_displaced=True)
    opened.do(link_in(address_of(opened.history.work)))
    assert is_exempt(opened)
    for choice in (False, True):
        visitor = Visitor()
        visitor.choose(exempt_displaced=choice)
        opened.do(files.add_table(visitor.project()))
        assert is_exempt(opened) == choice


def closing_one():
    app = driving.upload(driving.start(), BLOCKS)
    driving.ran(app.selectbox(key="job").set_value("plan"))
    driving.upload(app, SCHOOLS, driving.SITES, "schools.csv")
    app.session_state.session.update(max_detour=None)
    return driving.ran(app.number_input(key="close_any").set_value(1))


def test_a_next_best_choice_is_taken_up_and_undone():
    app = closing_one()
    driving.ran(driving.several(app, "keep_sites_must_stay").set_value(["Oak"]))
    best, second = app.table[0].value["Closes"]
    assert {best, second} == {"Elm", "Yew"}
    assert app.subheader[0].value.startswith(f"The plan closes “{best}”")

    request = driving.settings(driving.click(app, "Take up choice 2")).request
    assert (request[CLOSED_SITES], request[CLOSE_ANY]) == ((second,), None)
    assert app.subheader[0].value.startswith(f"The plan closes “{second}”")
    assert app.title[0].value == "If this site closes, who would be displaced?"
    assert "Next:**] see who is displaced" in driving.text(app)
    driving.ran(driving.several(app, "keep_sites_to_open").set_value(["Ash"]))
    assert driving.settings(app).request[KEPT_SITES] == ("Oak", "Ash")
    driving.click(driving.click(app, "Undo"), "Undo")
    assert app.subheader[0].value.startswith(f"The plan closes “{best}”")


def test_the_first_lines_say_how_many_are_displaced():
    app = closing_one()
    closed = app.table[0].value["Closes"][0]
    people = BLOCKS.loc[BLOCKS["school"] == closed, ["low income", "high income"]].sum().sum()
    assert app.main.markdown[0].value.startswith(f"That displaces {people} people")
    assert "A choice that is not listed may beat them." in driving.text(app)


def test_both_tables_are_in_boxes_that_tell_a_phone_to_swipe():
    boxes = [box for box in closing_one().main.get("flex_container") if "-wide_" in box.proto.id]
    assert [box.table[0].value.columns[0] for box in boxes if box.table] == ["Choice", "Who"]


def test_the_sidebar_adds_the_named_sites_to_those_that_the_search_chooses():
    app = closing_one()
    assert not app.sidebar.info
    driving.ran(driving.several(app, "close_sites").set_value(["Elm"]))
    assert app.sidebar.info[0].value == "**2 close in all:** “Elm”, and 1 that the search chooses."
    assert len(driving.analysis(app).result.closed_sites) == 2
    app.session_state.session.update(close_sites=("Ash",))  # nobody goes there today
    assert not driving.ran(app).sidebar.info


def test_the_advice_where_no_other_choice_is_listed_closes_no_more_sites(monkeypatch):
    monkeypatch.setattr("kfc_core.solve.by_enumeration.RUNNERS_UP", 0)
    app = closing_one()
    driving.ran(driving.several(app, "keep_sites_must_stay").set_value(["Oak"]))
    assert "narrowed by the sites that must stay open. To try one, set the" in driving.text(app)
    driving.ran(app.number_input(key="close_any").set_value(0))
    driving.ran(driving.several(app, "close_sites").set_value(["Yew"]))
    assert app.subheader[0].value.startswith("The plan closes “Yew”")


def test_a_closure_that_the_rules_force_is_not_shown_as_a_choice():
    app = closing_one()
    driving.ran(driving.several(app, "keep_sites_must_stay").set_value(["Oak", "Yew"]))
    assert app.subheader[0].value.startswith("The plan closes “Elm”")
    assert app.main.markdown[0].value.startswith("There was no choice: all the other sites must")
    assert "To try one" not in driving.text(app) and "keep fewer sites" in driving.text(app)


def test_each_choice_can_be_pinned_in_turn():
    app = closing_one()
    _, *others = app.table[0].value["Closes"]
    for rank in (2, 3):
        driving.click(app, f"Take up choice {rank}")
        driving.click(driving.visit(app, "compare"), "Pin current")
        driving.click(driving.visit(app, "overview"), "Back to the choices")
    assert list(app.session_state.session.space.pins) == [f"Close {site}" for site in others]


@pytest.mark.parametrize("goal", ["segregation", "mean"])
def test_going_back_to_the_choices_restores_what_was_named_and_kept(goal):
    visitor = Visitor()
    visitor.choose(close_any=1, close_sites=("Ash",), max_detour=None)
    visitor.choose(goal=goal, max_changes=None, use_delta=False)
    asked, analysis = visitor.settings, visitor.space.on_screen()
    visitor.do(take_up(analysis.dataset, analysis.result.runners_up[0]))
    assert not visitor.do(back_to_choices(visitor.history.work))
    assert visitor.settings == asked and back_to_choices(visitor.history.work) is None
    visitor.undo()
    visitor.choose(close_sites=())  # so the choice that was taken up no longer stands
    assert back_to_choices(visitor.history.work) is None


def test_bounds_that_were_turned_off_stay_off_while_sites_close():
    app = closing_one()
    session = app.session_state.session
    session.update(goal="changes", use_delta=False)
    assert "The share bounds are off" in driving.text(driving.ran(app))
    assert "holds a fair share" not in driving.text(app)
    for goal in ("segregation", "changes"):
        driving.ran(app.button_group(key="plan_goal").set_value(goal))
        assert driving.settings(app).request.has_void_bounds and not session.history.lost
    session.update(goal="segregation", close_any=None)
    driving.ran(driving.ran(app).button_group(key="plan_goal").set_value("changes"))
    assert driving.settings(app).request.use_delta and "δ" not in " ".join(session.history.lost)
    assert "holds a fair share" in driving.text(app)


def test_pins_are_named_by_what_closes():
    app = closing_one()
    best, second, *_ = app.table[0].value["Closes"]
    driving.click(driving.visit(app, "compare"), "Pin current")
    driving.click(driving.visit(app, "overview"), "Take up choice 2")
    driving.click(driving.visit(app, "compare"), "Pin current")
    app.session_state.session.update(max_changes=0.5)
    driving.click(driving.ran(app), "Pin current")
    *first_two, third = app.session_state.session.space.pins
    assert first_two == [f"Close {best}", f"Close {second}"]
    assert third.startswith(f"Close {second} (") and "50% moved" in third


def test_choosing_sites_starts_at_as_many_as_are_open_today():
    visitor = Visitor("sites")
    visitor.choose(current="school")
    assert visitor.settings.request.k == BLOCKS["school"].nunique()
    visitor.choose(close_sites=("Ash", "Elm"))
    assert visitor.settings.request.k == 2  # no more are left
    visitor.choose(close_sites=())
    visitor.choose(k=2)
    visitor.choose(current="proposal")
    assert visitor.settings.request.k == 2


def test_no_dot_of_the_curve_stands_beyond_its_budget():
    visitor = Visitor()
    visitor.choose(close_any=1, max_detour=None, max_size_change=None)
    space = visitor.space
    trade_off = BudgetTradeOff(BudgetCurve(space.study.dataset(space.settings), space.settings))
    found = list(trade_off.curve.solve())
    chart = trade_off.chart(trade_off.drawn(found, None), found)
    dots = next(trace for trace in chart.figure.data if trace.name == "Plans found")
    assert found[0].share_switched > found[0].value
    assert all(x <= budget for x, (_, budget) in zip(dots.x, dots.customdata, strict=True))
    assert all(chart.table["Closes"][1:])


def over_streets(analysis):
    return plan_maps(analysis, tiles=True)


@pytest.mark.parametrize(
    "draw", [plan_maps, over_streets, reach_maps, flat_reach_maps, before_and_after, density_map]
)
def test_every_map_marks_the_site_that_closes(draw):
    analysis = closing_town(2, within=2.0).analysis
    [closed] = analysis.settings.request[CLOSED_SITES]
    sites = analysis.dataset.sites
    chart = draw(analysis)
    mark = next(one for one in chart.figure.data if one.hovertext == (f"{closed}: closes",))
    place = (mark.lat, mark.lon) if draw is over_streets else (mark.y, mark.x)
    assert [axis[0] for axis in place] == pytest.approx(sites.values[sites.names.index(closed)])
    assert "is a site that closes" in chart.how_to_read


def test_the_editors_map_marks_it_too_but_not_for_the_lasso():
    analysis = closing_town(2, within=2.0).analysis
    [closed] = analysis.settings.request[CLOSED_SITES]
    sites, none = analysis.dataset.sites, np.zeros(len(analysis.dataset.rows), dtype=bool)
    figure = edit_map(analysis, none, none, lasso=True)
    for words in ("×", f"Closes: {closed}"):
        [tag] = (one for one in figure.layout.annotations if words in one.text)
        assert [tag.y, tag.x] == pytest.approx(sites.values[sites.names.index(closed)])
    assert sum(trace.mode != "lines" for trace in figure.data) == 1


def test_under_coverage_a_budget_of_moves_can_be_shared():
    app = driving.start(example="district", goal="coverage", within="6", k="5", max_changes="0.1")
    driving.visit(app, "clusters", "Who pays")
    assert {"priority", "who_pays_priority"} <= {slider.key for slider in app.slider}
