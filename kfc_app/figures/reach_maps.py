"""Who is beyond reach, on the real map or a flat one, beside today or the plan without a floor."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from kfc_app.figures.chart import BLUE, GREY, Chart, Trace, faint
from kfc_app.figures.flat_view import FlatView, project
from kfc_app.figures.map_frame import HALF_PAGE, PRINTED, Frame
from kfc_app.figures.maps import dots, flat_figure, group_dots, unused_sites
from kfc_app.figures.plan_maps import TODAYS_BORDERS, map_notes
from kfc_app.figures.scene import Scene
from kfc_app.figures.site_marks import flat_mark_traces, flat_marks, marks_key
from kfc_app.figures.zone_map import Classes, Zones, change_mark, zone_map
from kfc_core.audit.before import Before
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.audit.within_reach import reach_text, results_beside
from kfc_core.model.arrays import Bools
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, about
from kfc_core.notices import percent
from kfc_core.study.analysis import Analysis

TITLE = "Who is beyond reach"
BEYOND = "Beyond reach"
PALE = "#dfe2e6"  # dark hatching shows on it in either theme
MOST_UNUSED = 40  # sites; more squares than this hide the people
TALL_HALF_PAGE = HALF_PAGE[0], 600


def is_about_reach(problem: Problem) -> bool:
    """Whether the problem's map marks who is beyond reach, in place of who was moved."""
    has_floor = bool(problem.limits.min_coverage)
    return problem.goal.is_about_reach or (has_floor and not problem.goal.redraws)


def reach_maps(
    analysis: Analysis,
    group: int | None = None,
    tiles: bool = False,
    compact: bool = False,
    today_borders: bool = False,
    gate: Gate = OPEN,
) -> Chart:
    """The real map with those beyond reach marked, beside another result if that differs.

    Rows are coloured by site, or shaded by one `group`'s share of each. The other arguments are as
    for `plan_maps`.
    """
    result = analysis.result
    other = _result_to_compare(result)
    scene = Scene(analysis, other or _before(THIS_PLAN, result), MOST_UNUSED, gate)
    frame = _frame(scene, compact, is_alone=other is None)
    shading = None if group is None else scene.shading(group)
    today = scene.today if today_borders else None

    def drawn(name: str, shown: Result) -> go.Figure:
        is_this_result = shown is result
        zones = scene.after if is_this_result else scene.before
        beyond = _beyond(shown)[scene.rows]
        hovers = scene.hovers(zones)
        for row in np.flatnonzero(beyond).tolist():
            hovers[row] += ", beyond reach"
        return zone_map(
            scene.district,
            frame,
            zones,
            _heading(name, shown, gate),
            hovers,
            changed=beyond,
            shading=shading,
            colouring=_colouring(zones, beyond, PALE if scene.district.has_shapes else GREY),
            today=today if is_this_result else None,
            unused=scene.unused_sites(shown),
            marks=scene.marks(shown),
            tiles=tiles,
            faded=shading is None,
        )

    map_before = drawn(other.name, other.result) if other else None
    map_after = drawn(THIS_PLAN, result)
    how = _how_to_read(scene, group, tiles, has_todays_borders=today is not None)
    return Chart(TITLE, how, map_after, _table(analysis), map_before)


def _frame(scene: Scene, compact: bool, is_alone: bool) -> Frame:
    if compact:
        return scene.frame(PRINTED)
    frame = scene.frame(HALF_PAGE)
    if is_alone or frame.is_tall:  # its height would limit its scale
        return scene.frame(TALL_HALF_PAGE)
    return frame


def _colouring(zones: Zones, beyond: Bools, shade: str) -> Classes:
    """The zones' colours, but with those beyond reach in a shade of their own."""
    labels = np.where(beyond, len(zones.names), zones.labels)
    return Classes(labels, [*zones.names, BEYOND], [*zones.colours, shade])


def _how_to_read(scene: Scene, group: int | None, tiles: bool, has_todays_borders: bool) -> str:
    groups = scene.analysis.result.problem.groups
    sentences = [f"{change_mark(scene.district, tiles)} marks who is {_too_far(scene.analysis)}."]
    if group is None:
        sentences.append("The others have their site's colour.")
    else:
        sentences.append(f"Deeper colour is a larger share of “{groups.names[group]}”.")
    if groups.are_areas:
        sentences.append("An area is within reach or beyond it as a whole.")
    if has_todays_borders:
        sentences.append(TODAYS_BORDERS)
    return " ".join(sentences + map_notes(scene, tiles))


def flat_reach_maps(analysis: Analysis, attribute: int | None = None) -> Chart:
    """The same as `reach_maps` in a flat view: in one colour, or by the groups of one attribute."""
    result = analysis.result
    view = project(analysis.dataset)
    map_before = None
    if other := _result_to_compare(result):
        map_before = _flat_map(view, other.name, other.result, attribute, is_numbered=False)
    map_after = _flat_map(view, THIS_PLAN, result, attribute, is_numbered=True)
    row = "a row of the table" if result.problem.groups.are_areas else "a person"
    how = f"Each mark is {row}, and a × is {_too_far(analysis)}. Dark discs are the sites in use."
    if len(unused_sites(view, result, MOST_UNUSED)):
        how += " Open squares are the others."
    if key := marks_key(flat_marks(view, result)):
        how += f" {key}"
    return Chart(TITLE, how + view.note, map_after, _table(analysis), map_before)


def _flat_map(
    view: FlatView, name: str, result: Result, attribute: int | None, is_numbered: bool
) -> go.Figure:
    """One result's flat map. Only the analysis's own result has numbers on its centers."""
    traces = _flat_dots(view, _beyond(result)[view.shown], attribute)
    unused = unused_sites(view, result, MOST_UNUSED)
    if len(unused):
        traces.append(view.site_trace(unused) | {"showlegend": False})
    centers = view.center_trace(result.layout, names=view.dataset.cluster_names(result))
    if not (is_numbered or view.dataset.sites):
        centers.update(mode="markers", hovertext="center")
    traces += [centers, *flat_mark_traces(flat_marks(view, result))]
    return flat_figure(view, traces, _heading(name, result), height=400, bottom=95)


def _flat_dots(view: FlatView, beyond: Bools, attribute: int | None) -> list[Trace]:
    """A dot for each drawn person, or a slightly larger cross for one who is `beyond` reach."""
    if attribute is None:
        return [
            dots(view, ~beyond, "Within reach", {"color": BLUE}),
            dots(view, beyond, BEYOND, {"color": faint(GREY, 0.9), "symbol": "x", "size": 7}),
        ]
    traces = group_dots(view, attribute)
    group_of_dot = view.groups_of_people(attribute)
    for trace, group in zip(traces, view.dataset.groups.by_attribute[attribute], strict=True):
        is_beyond = beyond[group_of_dot == group]
        marker = trace["marker"]
        marker["symbol"] = np.where(is_beyond, "x", "circle").tolist()
        marker["size"] = np.where(is_beyond, marker["size"] + 2, marker["size"])
    return traces


def _result_to_compare(result: Result) -> Before | None:
    """The first of the results beside this one in which other people are within reach."""
    for name, other in results_beside(result).items():
        if (_beyond(other) != _beyond(result)).any():
            return _before(name, other)
    return None


def _before(name: str, result: Result) -> Before:
    """A result to set beside another. These maps mark nobody as moved."""
    return Before(result, name, moved=np.zeros(result.problem.n, dtype=bool))


def _beyond(result: Result) -> Bools:
    assert result.reached is not None
    return ~result.reached


def _too_far(analysis: Analysis) -> str:
    return f"over {reach_text(analysis.result.problem, analysis.dataset.unit)} from their site"


def _heading(name: str, result: Result, gate: Gate = OPEN) -> str:
    groups = result.problem.groups
    share = percent(groups.people_in(_beyond(result)) / groups.population)
    shown = gate.say(about(share, who.within_reach(name), who.EVERYONE, instead=MARK))
    return f"{name.capitalize()}: {shown} beyond reach"


def _table(analysis: Analysis) -> pd.DataFrame:
    result = analysis.result
    beyond = np.bincount(result.labels, result.people * _beyond(result), result.problem.k)
    return pd.DataFrame(
        {
            "Cluster": analysis.cluster_names,
            "People": result.sizes,
            "Within reach": result.sizes - beyond,
            BEYOND: beyond,
        }
    )
