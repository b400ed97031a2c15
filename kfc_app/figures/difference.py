"""Where two plans for the same rows differ."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import Chart
from kfc_app.figures.district import district_of
from kfc_app.figures.map_frame import Frame
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_app.figures.scene import hovers, paired_colours, site_places
from kfc_app.figures.zone_map import Zones, zone_map
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.today import Today
from kfc_core.notices import counted, people_text
from kfc_core.study.analysis import Analysis


def rows_that_differ(first: Analysis, second: Analysis) -> Bools:
    return _heirs(first, second)[first.result.labels] != second.result.labels


def difference_map(first: Analysis, second: Analysis, names: tuple[str, str]) -> Chart:
    """Side by side. The data of at least one must be such as can be drawn."""
    plans, differ = (first, second), rows_that_differ(first, second)
    dataset = second.dataset if can_be_drawn(second.dataset) else first.dataset
    district, groups = district_of(dataset), second.dataset.groups
    labels = [plan.result.labels[district.rows] for plan in plans]
    colours = paired_colours(district, labels, _heirs(first, second), second.result.problem.k)
    places = [site_places(plan, plan.result) for plan in plans]
    frame = Frame(np.vstack([district.corners, *places]))
    both = map(Zones, labels, (plan.cluster_names for plan in plans), colours, places)
    left, right = (
        zone_map(
            district,
            frame,
            zones,
            name,
            hovers(district, zones, plan.dataset),
            changed=differ[district.rows],
        )
        for plan, zones, name in zip(plans, both, names, strict=True)
    )
    is_shaped, who = district.shaped.any(), people_text(groups.people_in(differ))
    if groups.are_areas or is_shaped:
        who = f"{counted(int(differ.sum()), 'area')}, with {who}"
    how = f"{'Hatching' if is_shaped else 'A ×'} marks where the plans differ: {who}."
    how = how if differ.any() else "The plans are the same: 0 areas differ."
    how += " A zone has the same colour on both maps."
    if len(district.rows) < len(differ):
        how += f" {len(district.rows):,} of {len(differ):,} rows are drawn; all are counted."
    return Chart("Where the two plans differ", how, right, _ways(first, second, differ), left)


def _heirs(first: Analysis, second: Analysis) -> Ints:
    """For each zone of the first plan, the same zone in the second, or -1."""
    ours, theirs, result = _site_names(first), _site_names(second), second.result
    if ours and theirs:
        return np.array([theirs.index(name) if name in theirs else -1 for name in ours])
    heirs = Today(first.result.labels).heirs(result.layout, result.labels, result.people)
    return np.pad(heirs, (0, first.result.problem.k - len(heirs)), constant_values=-1)


def _site_names(plan: Analysis) -> list[str]:
    """As the files give them, so that a renamed site is still the same."""
    sites = plan.dataset.sites
    return [sites.keys[site] for site in plan.result.center_indices] if sites else []


def _ways(first: Analysis, second: Analysis, differ: Bools) -> pd.DataFrame:
    ends = {
        side: np.array(plan.cluster_names)[plan.result.labels[differ]]
        for side, plan in (("Zone on the left", first), ("Zone on the right", second))
    }
    rows = pd.DataFrame({**ends, "Rows": 1, "People": second.result.people[differ]})
    return rows.groupby(list(ends), as_index=False).sum().sort_values("People", ascending=False)
