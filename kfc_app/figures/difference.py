"""Where two results for the same rows differ."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from kfc_app.figures.chart import Chart
from kfc_app.figures.district import District, district_of
from kfc_app.figures.map_frame import Frame
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_app.figures.scene import Scene, hovers, paired_colours, site_places
from kfc_app.figures.site_marks import SiteMark, marks_key
from kfc_app.figures.zone_map import Zones, zone_map
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.groups import Groups
from kfc_core.model.today import Today
from kfc_core.notices import counted, people_text
from kfc_core.study.analysis import Analysis


def rows_that_differ(first: Analysis, second: Analysis) -> Bools:
    """For each row, whether the two results put it in different zones."""
    return _heirs(first, second)[first.result.labels] != second.result.labels


def difference_map(first: Analysis, second: Analysis, names: tuple[str, str]) -> Chart:
    """Both results on the real map, side by side. At least one's data must have places to draw."""
    differs = rows_that_differ(first, second)
    district = district_of(second.dataset if can_be_drawn(second.dataset) else first.dataset)
    left_zones, right_zones = _paired_zones(district, first, second)
    marks = {analysis: _marks(analysis) for analysis in (first, second)}
    every_mark = [*marks[first], *marks[second]]
    marked = [mark.place for mark in every_mark]
    frame = Frame(np.vstack([district.corners, left_zones.sites, right_zones.sites, *marked]))

    def drawn(analysis: Analysis, zones: Zones, title: str) -> go.Figure:
        texts = hovers(district, zones, analysis.dataset)
        changed = differs[district.rows]
        return zone_map(
            district, frame, zones, title, texts, changed=changed, marks=marks[analysis]
        )

    left = drawn(first, left_zones, names[0])
    right = drawn(second, right_zones, names[1])
    how = f"{_how_to_read(district, second.dataset.groups, differs)} {marks_key(every_mark)}"
    table = _moves_table(first, second, differs)
    return Chart("Where the two plans differ", how.strip(), right, table, before=left)


def _marks(analysis: Analysis) -> list[SiteMark]:
    has_marks = analysis.result.today and can_be_drawn(analysis.dataset)
    return Scene.of(analysis).marks(analysis.result) if has_marks else []


def _paired_zones(district: District, first: Analysis, second: Analysis) -> tuple[Zones, Zones]:
    """The zones of both results. A zone that is in both has one colour."""
    left = first.result.labels[district.rows]
    right = second.result.labels[district.rows]
    left_colours, right_colours = paired_colours(
        district, left, right, _heirs(first, second), second.result.problem.k
    )
    return (
        Zones(left, first.cluster_names, left_colours, site_places(first, first.result)),
        Zones(right, second.cluster_names, right_colours, site_places(second, second.result)),
    )


def _how_to_read(district: District, groups: Groups, differs: Bools) -> str:
    if differs.any():
        whom = people_text(groups.people_in(differs))
        if groups.are_areas or district.has_shapes:
            whom = f"{counted(int(differs.sum()), 'area')}, with {whom}"
        mark = "Hatching" if district.has_shapes else "A ×"
        how = f"{mark} marks where the plans differ: {whom}."
    else:
        how = "The plans are the same: 0 areas differ."
    how += " A zone has the same colour on both maps."
    if len(district.rows) < len(differs):
        how += f" {len(district.rows):,} of {len(differs):,} rows are drawn; all are counted."
    return how


def _heirs(first: Analysis, second: Analysis) -> Ints:
    """For each zone of the first result, the same zone in the second, or -1."""
    first_sites = _site_keys(first)
    second_sites = _site_keys(second)
    if first_sites and second_sites:
        return np.array(
            [second_sites.index(site) if site in second_sites else -1 for site in first_sites]
        )
    later = second.result
    heirs = Today(first.result.labels).heirs(later.layout, later.labels, later.people)
    return np.pad(heirs, (0, first.result.problem.k - len(heirs)), constant_values=-1)


def _site_keys(analysis: Analysis) -> list[str]:
    """The sites in use as the files name them, so that a renamed site is still the same one."""
    sites = analysis.dataset.sites
    return [sites.keys[site] for site in analysis.result.center_indices] if sites else []


def _moves_table(first: Analysis, second: Analysis, differs: Bools) -> pd.DataFrame:
    """The rows and people that go from each zone on the left to each on the right."""
    ends = {
        "Zone on the left": np.array(first.cluster_names)[first.result.labels[differs]],
        "Zone on the right": np.array(second.cluster_names)[second.result.labels[differs]],
    }
    rows = pd.DataFrame({**ends, "Rows": 1, "People": second.result.people[differs]})
    return rows.groupby(list(ends), as_index=False).sum().sort_values("People", ascending=False)
