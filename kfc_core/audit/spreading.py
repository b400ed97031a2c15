"""For someone who wants a mix of scores in each cluster, where clusters gather like with like."""

from collections.abc import Sequence

from kfc_core.model.rules import EQUAL_SIZES
from kfc_core.notices import Remedy, quoted
from kfc_core.options.kinds import as_flag
from kfc_core.reading.columns import Column
from kfc_core.study.analysis import Analysis


def spread_evenly(scores: Sequence[Column]) -> Remedy:
    """The remedy that makes teams, each with a mix of these scores."""
    names = [column.name for column in scores]
    changes = {"teams": True, **columns_for_teams(scores)}
    if not scores:
        return Remedy("Make teams with no score", changes, "--teams")
    return Remedy(
        f"Spread {quoted(names)} evenly", changes, f"--teams {as_flag('features', names)}"
    )


def columns_for_teams(scores: Sequence[Column]) -> dict[str, tuple[str, ...]]:
    """The settings that name these scores. Text is marked as categories, as clusters need."""
    return {
        "features": tuple(column.name for column in scores),
        "categorical": tuple(column.name for column in scores if column.numbers is None),
    }


def could_be_teams(analysis: Analysis) -> bool:
    """Whether the job is only to put single people who are alike into several clusters."""
    dataset, result = analysis.dataset, analysis.result
    are_places = dataset.sites or dataset.groups.are_areas or dataset.unit == "km"
    return not are_places and result.problem.goal.follows_distance


def what_is_mixed(analysis: Analysis) -> str:
    """A sentence on which features are spread, and which still sort people. Empty if none is."""
    preparing = analysis.settings.preparing
    banded = [bands.column for bands in preparing.bands if bands.column in preparing.protected]
    if not (banded and analysis.settings.request[EQUAL_SIZES]):
        return ""
    start = f"Clusters mix the bands of {quoted(banded)}"
    if alike := [name for name in preparing.features if name not in banded]:
        return f"{start}, but still gather people who are alike in {quoted(alike)}."
    return f"{start}. Their averages are not made equal."
