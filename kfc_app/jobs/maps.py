"""The two kinds of map that a job chooses between."""

from collections.abc import Callable
from dataclasses import dataclass

from kfc_app.figures.chart import Chart
from kfc_app.figures.maps import before_and_after
from kfc_app.figures.plan_maps import plan_maps
from kfc_app.figures.reach_maps import flat_reach_maps, reach_maps
from kfc_core.study.analysis import Analysis, Study


@dataclass(frozen=True)
class Maps:
    coloured_by: str  # as the menu of a flat map's colours names it
    real: Callable[..., Chart]  # for rows with places; it takes the arguments of `plan_maps`
    flat: Callable[[Analysis, int | None, Study | None], Chart]  # for rows with other features


def _flat_reach_maps(analysis: Analysis, attribute: int | None, study: Study | None) -> Chart:
    return flat_reach_maps(analysis, attribute)


WHO_IS_MOVED = Maps("cluster", plan_maps, before_and_after)
WHO_IS_BEYOND_REACH = Maps("reach", reach_maps, _flat_reach_maps)
