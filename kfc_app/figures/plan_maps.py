"""A result on the real map, beside today's plan or whatever else it is compared with."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import Chart
from kfc_app.figures.district import has_degrees
from kfc_app.figures.map_frame import HALF_PAGE, PRINTED, WHOLE_PAGE
from kfc_app.figures.scene import Scene
from kfc_app.figures.zone_map import zone_map
from kfc_core.audit.before import TODAY
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.statements import MARK, about
from kfc_core.notices import counted, people_text
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

TODAYS_BORDERS = "Dotted red lines are today's borders."


def can_be_drawn(dataset: Dataset) -> bool:
    return has_degrees(dataset) or dataset.geometries is not None


def plan_maps(
    analysis: Analysis,
    group: int | None = None,
    tiles: bool = False,
    compact: bool = False,
    today_borders: bool = False,
    gate: Gate = OPEN,
) -> Chart:
    """Coloured by zone, or shaded by one group's share of each row. Compact maps are for print."""
    result, scene = analysis.result, Scene.of(analysis, gate)
    district, before, after, then = scene.district, scene.before, scene.after, scene.then
    shading, changed = None if group is None else scene.shading(group), then.moved[scene.rows]
    alone = not (result.today or result.problem.has_bounds or then.moved.any())
    frame = scene.frame(PRINTED if compact else WHOLE_PAGE if alone else HALF_PAGE)
    title = "After: this plan" if result.today else "After: within the rules"
    today = scene.today if today_borders else None
    figure = zone_map(
        district,
        frame,
        after,
        "" if alone else title,
        scene.hovers(after),
        changed=changed,
        shading=shading,
        today=today,
        unused=scene.unused(result),
        tiles=tiles,
    )
    how, table = _how_to_read(scene, group, tiles), _sizes(scene)
    if today is not None:
        how += f" {TODAYS_BORDERS}"
    if alone:
        return Chart("The clusters on the map", how, figure, table.iloc[:, [0, -1]])
    first = zone_map(
        district,
        frame,
        before,
        f"Before: {then.name}",
        scene.hovers(before),
        shading=shading,
        unused=scene.unused(then.result),
        tiles=tiles,
    )
    title = "The zones today and after" if result.today else "The map before and after"
    return Chart(title, how, figure, table, first)


def _how_to_read(scene: Scene, group: int | None, tiles: bool) -> str:
    dataset, then = scene.analysis.dataset, scene.then
    groups, shaped = dataset.groups, scene.district.shaped.any()
    row = "area" if shaped or groups.are_areas else "person"
    center = "site" if dataset.sites else "center"
    said = [f"Each {'area' if shaped else 'dot'} has the colour of its {center}."]
    if group is not None:
        zones = "dark lines are the zones' borders" if shaped else f"lines lead to the {center}s"
        said = [f"Deeper colour is a larger share of “{groups.names[group]}”, and {zones}."]
    if groups.are_areas and not (shaped or scene.gate.withholds):
        said.append("A larger dot holds more people.")
    if then.moved.any():
        mark = "A black dot" if tiles else "Hatching" if shaped else "A ×"
        people = _people_marked(scene)
        if groups.are_areas:
            people = f"{counted(int(then.moved.sum()), row)}, with {people}"
        what = "changes site" if then.name == TODAY else "was moved"
        # The headline counts as moved all who are not at their nearest center.
        if then.name != TODAY and (then.moved != scene.analysis.result.moved).any():
            what = f"has another {center} than {then.name}"
            people += ". “People moved” counts something else: all who are not at their nearest one"
        said.append(f"{mark} marks who {what}: {people}.")
    return " ".join(said + map_notes(scene, tiles))


def _people_marked(scene: Scene) -> str:
    result, then = scene.analysis.result, scene.then
    marked = who.placed_otherwise(then.name)
    if then.name != TODAY and (then.moved == result.moved).all():
        marked = who.off_nearest()
    text = people_text(result.problem.groups.people_in(then.moved))
    return scene.gate.say(about(text, marked, instead=f"{MARK} people"))


def map_notes(scene: Scene, tiles: bool) -> list[str]:
    dataset, said = scene.analysis.dataset, []
    if scene.unused(scene.analysis.result):
        said.append(f"Grey {'dots' if tiles else 'squares'} are sites that are not used.")
    if tiles:
        said.append("If the map stays blank, the streets could not be fetched: turn them off.")
    if _sites_are_placeless(dataset):
        said.append("Sites have no coordinates, so each is drawn at the row nearest to it.")
    if len(scene.rows) < len(dataset.rows):
        said.append(
            f"{len(scene.rows):,} of {len(dataset.rows):,} rows are drawn; all are counted."
        )
    return said


def _sites_are_placeless(dataset: Dataset) -> bool:
    if not (dataset.sites and dataset.travel_unit and has_degrees(dataset)):
        return False
    return not dataset.sites.are_placed


def _sizes(scene: Scene) -> pd.DataFrame:
    """A line for each cluster, then for each earlier zone that is gone."""
    result, then, gone = scene.analysis.result, scene.then, scene.heirs < 0
    names = [*scene.after.names, *np.array(scene.before.names)[gone]]
    lines = np.where(gone, result.problem.k - 1 + np.cumsum(gone), scene.heirs)
    earlier, moved = lines[then.result.labels], np.where(then.moved, result.people, 0)
    return pd.DataFrame(
        {
            "Cluster": names,
            f"People {then.name}": np.bincount(earlier, result.people, len(names)),
            "Moved out": np.bincount(earlier, moved, len(names)),
            "Moved in": np.bincount(result.labels, moved, len(names)),
            "People after": np.bincount(result.labels, result.people, len(names)),
        }
    )
