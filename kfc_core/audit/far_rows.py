"""The warning on far-off values, which can decide a result by themselves."""

import numpy as np

from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.result import Result
from kfc_core.model.statements import about
from kfc_core.notices import Notice, Remedy, counted, figure, listing
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.likely_codes import likely_codes
from kfc_core.preparing.scaling import RANK_SPANS, scale_like
from kfc_core.study.analysis import Analysis

DROP_FAR = Remedy("Leave the far-off rows out", {"drop_far_rows": True}, "--drop-far-rows")
ALL_NINES = 10.0 ** np.arange(3, 12) - 1  # 999, 9999 and so on, which often stand for "unknown"
ADVICE = "Check for a lost decimal point or a code."


def far_rows_notice(analysis: Analysis) -> Notice | None:
    """The warning, if any far-off value matters to this result."""
    dataset = analysis.dataset
    if analysis.settings.preparing.drop_far_rows or not dataset.far.any():
        return None
    rows, features = np.nonzero(_far_cells(dataset))
    if not len(rows):
        return None
    if dataset.scale in RANK_SPANS:
        # Ranks tame far-off values, but a code such as 999999 is still not a measurement.
        is_suspect = np.isin(np.abs(dataset.values[rows, features]), ALL_NINES)
        effect = "look like codes for “unknown”"
    else:
        is_suspect, effect = _effect_on_radius(dataset, analysis.result, rows, features)
    if not is_suspect.any():
        return None
    return _notice(dataset, rows[is_suspect], features[is_suspect], effect)


def _far_cells(dataset: Dataset) -> Bools:
    """Rows x features: the far-off values, but for likely codes, which have their own warning."""
    is_far = dataset.far.copy()
    for feature in np.flatnonzero(is_far.any(axis=0)):
        column = dataset.table.columns.get(dataset.features[feature])
        if column and column.numbers is not None:
            codes = [float(code) for code in likely_codes(column.numbers)]
            is_far[np.isin(dataset.values[:, feature], codes), feature] = False
    return is_far


def _effect_on_radius(
    dataset: Dataset, result: Result, rows: Ints, features: Ints
) -> tuple[Bools, str]:
    """Which of these far-off cells may decide the result, and the words for what they do."""
    # The dataset's own points may have several columns for a feature. These have one.
    points = scale_like(dataset.values, dataset.values, dataset.scale)
    usual = np.delete(points, rows, axis=0)
    far = points[rows, features]
    beyond_usual = np.maximum(far - usual.max(axis=0)[features], usual.min(axis=0)[features] - far)
    is_decisive = np.isin(rows, result.radius_rows) | (result.distances[rows] == 0)
    may_set_radius = is_decisive.any() or beyond_usual.max() >= result.radius / 2
    is_suspect = may_set_radius & (result.people[rows] > 0)
    effect = "set the radius or take up a cluster"
    return is_suspect, effect if is_decisive[is_suspect].all() else f"may {effect}"


def _notice(dataset: Dataset, rows: Ints, features: Ints, effect: str) -> Notice:
    values = dataset.values[rows, features]
    examples = [
        f"row {dataset.rows[rows[cell]] + 1} has {dataset.features[features[cell]]} "
        f"{figure(values[cell])}"
        for cell in np.argsort(-np.abs(values), kind="stable")[:3]
    ]
    row_count = len(np.unique(rows))
    text = about(
        f"Far-off values in {counted(row_count, 'row')} {effect}. {ADVICE}",
        rows=(row_count,),
        instead=f"Far-off values {effect}. {ADVICE}",
    )
    return Notice(text, f"For example, {listing(examples)}.", DROP_FAR)
