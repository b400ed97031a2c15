"""A result on the real map, beside today's plan or whatever else it is compared with."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import Chart
from kfc_app.figures.district import has_degrees
from kfc_app.figures.map_frame import HALF_PAGE, PRINTED, WHOLE_PAGE
from kfc_app.figures.scene import Scene, renumbered
from kfc_app.figures.site_marks import marks_key
from kfc_app.figures.zone_map import change_mark, zone_map
from kfc_core.audit.before import TODAY
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.statements import MARK, about
from kfc_core.notices import counted, people_text
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

TODAYS_BORDERS = "Dotted red lines are today's borders."


def can_be_drawn(dataset: Dataset) -> bool:
    """Whether the rows have places on the real map."""
    return has_degrees(dataset) or dataset.geometries is not None


def plan_maps(
    analysis: Analysis,
    group: int | None = None,
    tiles: bool = False,
    compact: bool = False,
    today_borders: bool = False,
    gate: Gate = OPEN,
) -> Chart:
    """Maps of before and after, or only of after if there is nothing to compare it with.

    Rows are coloured by zone, or shaded by one `group`'s share of each. `tiles` lays the map over
    streets, and `compact` maps are for print.
    """
    result = analysis.result
    scene = Scene.of(analysis, gate)
    earlier = scene.earlier
    is_alone = not (result.today or result.problem.has_bounds or earlier.moved.any())
    size_on_screen = WHOLE_PAGE if is_alone else HALF_PAGE
    frame = scene.frame(PRINTED if compact else size_on_screen)
    shading = None if group is None else scene.shading(group)
    today = scene.today if today_borders else None
    heading = "After: this plan" if result.today else "After: within the rules"
    map_after = zone_map(
        scene.district,
        frame,
        scene.after,
        "" if is_alone else heading,
        scene.hovers(scene.after),
        changed=earlier.moved[scene.rows],
        shading=shading,
        today=today,
        unused=scene.unused_sites(result),
        marks=scene.marks(result),
        tiles=tiles,
    )
    how = _how_to_read(scene, group, tiles)
    if today is not None:
        how += f" {TODAYS_BORDERS}"
    table = _sizes_table(scene)
    if is_alone:
        return Chart("The clusters on the map", how, map_after, table[["Cluster", "People after"]])

    map_before = zone_map(
        scene.district,
        frame,
        scene.before,
        f"Before: {earlier.name}",
        scene.hovers(scene.before),
        shading=shading,
        unused=scene.unused_sites(earlier.result),
        marks=scene.marks(earlier.result),
        tiles=tiles,
    )
    title = "The zones today and after" if result.today else "The map before and after"
    return Chart(title, how, map_after, table, map_before)


def _how_to_read(scene: Scene, group: int | None, tiles: bool) -> str:
    groups = scene.analysis.dataset.groups
    has_shapes = scene.district.has_shapes
    center = "site" if scene.analysis.dataset.sites else "center"
    if group is None:
        sentences = [f"Each {'area' if has_shapes else 'dot'} has the colour of its {center}."]
    else:
        lines = (
            "dark lines are the zones' borders" if has_shapes else f"lines lead to the {center}s"
        )
        sentences = [f"Deeper colour is a larger share of “{groups.names[group]}”, and {lines}."]
    if groups.are_areas and not (has_shapes or scene.gate.withholds):
        sentences.append("A larger dot holds more people.")
    if scene.earlier.moved.any():
        sentences.append(_who_is_marked(scene, center, tiles))
    return " ".join(sentences + map_notes(scene, tiles))


def _who_is_marked(scene: Scene, center: str, tiles: bool) -> str:
    """The sentence on the rows that are marked as moved. `center` is the word for a center."""
    result = scene.analysis.result
    earlier = scene.earlier
    counted_people = who.placed_otherwise(earlier.name)
    remark = ""
    if earlier.name == TODAY:
        what = "changes site"
    elif (earlier.moved == result.moved).all():
        what = "was moved"
        counted_people = who.off_nearest()
    else:
        what = f"has another {center} than {earlier.name}"
        remark = " “People moved” counts something else: all who are not at their nearest one."
    people = people_text(result.problem.groups.people_in(earlier.moved))
    whom = scene.gate.say(about(people, counted_people, instead=f"{MARK} people"))
    if scene.analysis.dataset.groups.are_areas:
        whom = f"{counted(int(earlier.moved.sum()), 'area')}, with {whom}"
    return f"{change_mark(scene.district, tiles)} marks who {what}: {whom}.{remark}"


def map_notes(scene: Scene, tiles: bool) -> list[str]:
    """The closing sentences on how to read any real map of a result."""
    dataset = scene.analysis.dataset
    notes = []
    if key := marks_key(scene.marks(scene.analysis.result), tiles):
        notes.append(key)
    if scene.unused_sites(scene.analysis.result):
        notes.append(f"Grey {'dots' if tiles else 'squares'} are sites that are not used.")
    if tiles:
        notes.append("If the map stays blank, the streets could not be fetched: turn them off.")
    if _sites_lack_places(dataset):
        notes.append("Sites have no coordinates, so each is drawn at the row nearest to it.")
    if len(scene.rows) < len(dataset.rows):
        notes.append(
            f"{len(scene.rows):,} of {len(dataset.rows):,} rows are drawn; all are counted."
        )
    return notes


def _sites_lack_places(dataset: Dataset) -> bool:
    if not (dataset.sites and dataset.travel_unit and has_degrees(dataset)):
        return False
    return not dataset.sites.are_placed


def _sizes_table(scene: Scene) -> pd.DataFrame:
    """A line for each cluster, then for each earlier zone that is gone."""
    result = scene.analysis.result
    earlier = scene.earlier
    names = [*scene.after.names, *np.array(scene.before.names)[scene.heirs < 0]]
    earlier_lines = renumbered(scene.heirs, result.problem.k)[earlier.result.labels]
    moved = np.where(earlier.moved, result.people, 0)
    return pd.DataFrame(
        {
            "Cluster": names,
            f"People {earlier.name}": np.bincount(earlier_lines, result.people, len(names)),
            "Moved out": np.bincount(earlier_lines, moved, len(names)),
            "Moved in": np.bincount(result.labels, moved, len(names)),
            "People after": np.bincount(result.labels, result.people, len(names)),
        }
    )
