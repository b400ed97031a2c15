"""The report's tables, with their cells as text."""

import math

import numpy as np
import pandas as pd

from kfc_app.figures.density import has_few_rows
from kfc_core.audit.composition import profile_table
from kfc_core.model.arrays import Floats
from kfc_core.notices import figure, percent
from kfc_core.study.analysis import Analysis

FEATURES_A_TABLE = 5  # as many as fit across a page
DEGREE_DECIMALS = 5  # about a metre


def cluster_table(analysis: Analysis, hide_small: bool) -> pd.DataFrame:
    """Sizes, seats and trips; and where each site stands."""
    dataset, result = analysis.dataset, analysis.result
    table = _profile(analysis, hide_small).iloc[:, :3]
    table = table.rename(columns={"Radius": f"Longest trip ({dataset.unit})"})
    if not (sites := dataset.sites):
        return table
    if sites.seats is not None:
        table.insert(2, "Seats", sites.seats[result.center_indices])
    if sites.table and not dataset.travel_unit and len(dataset.features) <= 3:
        for name, values in zip(
            dataset.features, sites.values[result.center_indices].T, strict=True
        ):
            table[f"Site's {name}"] = [f"{value:.10g}" for value in values]
    return table


def mean_tables(analysis: Analysis, hide_small: bool) -> list[pd.DataFrame]:
    """Each feature's mean, with enough digits to tell the clusters apart."""
    dataset, profile = analysis.dataset, _profile(analysis, hide_small)
    least = DEGREE_DECIMALS if dataset.space.metric == "haversine" else 0
    for name, values in zip(dataset.features, dataset.values.T, strict=True):
        if name not in dataset.categories:
            profile[f"Mean {name}"] = _with_digits(profile[f"Mean {name}"], values, least)
    starts = range(3, profile.shape[1], FEATURES_A_TABLE)
    return [
        profile.iloc[:, [0, *range(profile.shape[1])[at : at + FEATURES_A_TABLE]]] for at in starts
    ]


def _profile(analysis: Analysis, hide_small: bool) -> pd.DataFrame:
    profile = profile_table(analysis.dataset, analysis.result, analysis.cluster_names)
    if hide_small:
        profile.iloc[np.flatnonzero(has_few_rows(analysis.result)), 2:] = np.nan
    return profile


def _with_digits(means: pd.Series, everyone: Floats, least: int) -> list[str]:
    decimals = max(least, 2 - math.floor(math.log10(everyone.std() or 1)))
    form = f",.{decimals}f" if decimals < 12 and np.abs(everyone).max() < 1e15 else ".6g"
    return ["" if math.isnan(mean) else format(mean, form) for mean in means]


def cells(table: pd.DataFrame) -> list[list[str]]:
    def text(name: str, value: object) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float):
            return percent(value) if name.startswith("Share") else figure(value)
        return f"{value:,}" if type(value) is int else str(value)

    return [list(map(text, table.columns, row)) for row in table.astype(object).to_numpy()]
