"""Who is beyond reach, on the real map or a flat one, beside today or the plan without a floor."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from kfc_app.figures.chart import BLUE, GREY, Chart, Panels, draw, faint, with_margins
from kfc_app.figures.flat_view import FlatView, project
from kfc_app.figures.map_frame import HALF_PAGE, PRINTED
from kfc_app.figures.maps import dots, group_dots, unused_sites
from kfc_app.figures.plan_maps import TODAYS_BORDERS, map_notes
from kfc_app.figures.scene import Scene
from kfc_app.figures.zone_map import Classes, Zones, zone_map
from kfc_core.audit.before import Before
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.audit.within_reach import THIS_PLAN, reach_text, results_beside
from kfc_core.model.arrays import Bools
from kfc_core.model.goals import COVERAGE
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, about
from kfc_core.notices import percent
from kfc_core.study.analysis import Analysis

TITLE = "Who is beyond reach"
BEYOND = "Beyond reach"
PALE = "#dfe2e6"  # dark hatching shows on it in either theme
MOST_UNUSED = 40  # more squares than this hide the people


def is_about_reach(problem: Problem) -> bool:
    """Whether its map marks who is beyond reach, in place of who was moved."""
    has_floor = bool(problem.limits.min_coverage)
    return problem.goal is COVERAGE or (has_floor and not problem.goal.redraws)


def reach_maps(
    analysis: Analysis,
    group: int | None = None,
    tiles: bool = False,
    compact: bool = False,
    today_borders: bool = False,
    gate: Gate = OPEN,
) -> Chart:
    """Coloured by site, or shaded by one group's share of each row."""
    result, plans = analysis.result, _plans(analysis.result)
    name, first = next(iter(plans.items()))
    then = Before(first, name, np.zeros(result.problem.n, dtype=bool))
    scene = Scene(analysis, then, MOST_UNUSED, gate)
    is_shaped = scene.district.shaped.any()
    shading = None if group is None else scene.shading(group)
    frame, today = (
        scene.frame(PRINTED if compact else HALF_PAGE),
        scene.today if today_borders else None,
    )
    west, south, east, north = frame.bounds
    if not compact and (len(plans) == 1 or north - south > (east - west) * frame.narrowing):
        frame = scene.frame((HALF_PAGE[0], 600))  # its height limits its scale

    def drawn(name: str, plan: Result) -> go.Figure:
        zones, beyond = scene.after if plan is result else scene.before, _beyond(plan)[scene.rows]
        ends = np.where(beyond, ", beyond reach", "").tolist()
        hovers = [row + end for row, end in zip(scene.hovers(zones), ends, strict=True)]
        return zone_map(
            scene.district,
            frame,
            zones,
            _title(name, plan, gate),
            hovers,
            changed=beyond,
            shading=shading,
            colouring=_apart(zones, beyond, PALE if is_shaped else GREY),
            today=today if plan is result else None,
            unused=scene.unused(plan),
            tiles=tiles,
            faded=shading is None,
        )

    *before, after = (drawn(*one) for one in plans.items())
    mark = "A black dot" if tiles else "Hatching" if is_shaped else "A ×"
    said = [f"{mark} marks who is {_too_far(analysis)}.", "The others have their site's colour."]
    if group is not None:
        said[1] = f"Deeper colour is a larger share of “{result.problem.groups.names[group]}”."
    if result.problem.groups.are_areas:
        said.append("An area is within reach or beyond it as a whole.")
    if today is not None:
        said.append(TODAYS_BORDERS)
    return Chart(TITLE, " ".join(said + map_notes(scene, tiles)), after, _table(analysis), *before)


def flat_reach_maps(analysis: Analysis, attribute: int | None = None) -> Chart:
    """In one colour, or coloured by the groups of one attribute."""
    view, result = project(analysis.dataset), analysis.result
    *before, after = (
        _flat(view, plan, _title(name, plan), attribute, plan is result)
        for name, plan in _plans(result).items()
    )
    row = "a row of the table" if result.problem.groups.are_areas else "a person"
    how = f"Each mark is {row}, and a × is {_too_far(analysis)}. Dark discs are the sites in use."
    if len(unused_sites(view, result, MOST_UNUSED)):
        how += " Open squares are the others."
    return Chart(TITLE, how + view.note, after, _table(analysis), *before)


def _plans(result: Result) -> dict[str, Result]:
    """This one last, after the first of those beside it in which others are reached."""
    beside = results_beside(result).items()
    others = [(name, plan) for name, plan in beside if (_beyond(plan) != _beyond(result)).any()]
    return dict(others[:1]) | {THIS_PLAN: result}


def _beyond(plan: Result) -> Bools:
    assert plan.reached is not None
    return ~plan.reached


def _too_far(analysis: Analysis) -> str:
    return f"over {reach_text(analysis.result.problem, analysis.dataset.unit)} from their site"


def _title(name: str, plan: Result, gate: Gate = OPEN) -> str:
    share = percent(plan.problem.groups.people_in(_beyond(plan)) / plan.problem.groups.population)
    share = gate.say(about(share, who.within_reach(name), who.EVERYONE, instead=MARK))
    return f"{name.capitalize()}: {share} beyond reach"


def _apart(zones: Zones, beyond: Bools, shade: str) -> Classes:
    """With those beyond reach in a colour of their own."""
    labels = np.where(beyond, len(zones.names), zones.labels)
    return Classes(labels, [*zones.names, BEYOND], [*zones.colours, shade])


def _flat(
    view: FlatView, plan: Result, title: str, attribute: int | None, is_numbered: bool
) -> go.Figure:
    beyond = _beyond(plan)[view.shown]
    if attribute is None:
        traces = [
            dots(view, ~beyond, "Within reach", {"color": BLUE}),
            dots(view, beyond, BEYOND, {"color": faint(GREY, 0.9), "symbol": "x", "size": 7}),
        ]
    else:
        traces, groups = group_dots(view, attribute), plan.problem.groups
        member = groups.members[groups.signature[view.shown], attribute]
        for trace, group in zip(traces, groups.by_attribute[attribute], strict=True):
            is_beyond = beyond[member == group]
            symbols = np.where(is_beyond, "x", "circle").tolist()
            trace["marker"] |= {"symbol": symbols, "size": trace["marker"]["size"] + 2 * is_beyond}
    if len(spare := unused_sites(view, plan, MOST_UNUSED)):
        traces.append(view.site_trace(spare) | {"showlegend": False})
    centers = view.center_trace(plan.layout, names=view.dataset.cluster_names(plan))
    if not (is_numbered or view.dataset.sites):  # the numbers are those of this plan's clusters
        centers |= {"mode": "markers", "hovertext": "center"}
    panels, (x, y) = Panels([title], 1), view.axis_styles()
    panels.x(0).update(x)
    panels.y(0).update(y)
    return with_margins(draw([*traces, centers], 400, **panels.layout), 55, 95)


def _table(analysis: Analysis) -> pd.DataFrame:
    result = analysis.result
    beyond = np.bincount(result.labels, result.people * _beyond(result), result.problem.k)
    sizes = {"People": result.sizes, "Within reach": result.sizes - beyond, BEYOND: beyond}
    return pd.DataFrame({"Cluster": analysis.cluster_names, **sizes})
