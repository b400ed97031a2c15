"""Every input row with its cluster, as CSV or xlsx. Text never becomes a formula."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from kfc_core.model.arrays import Bools
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.numbers import read_numbers, trim
from kfc_core.saving.xlsx import cells_of, workbook

FORMULA = r"\s*[=+\-@].|[\t\r]"
LEFT_OUT = "Left out"


def assignments(dataset: Dataset, result: Result) -> pd.DataFrame:
    """The original cells, then the cluster (from 1), the distance and whether the row was moved."""
    added = pd.DataFrame(
        {
            "cluster": pd.array(result.labels + 1, "Int64"),
            "distance": np.where(np.isfinite(result.distances), result.distances, np.nan),
            "moved": pd.array(result.moved, "boolean"),
        },
        index=dataset.rows,
    )
    if result.reached is not None:
        added["within_reach"] = pd.array(result.reached, "boolean")
    for name, names in zone_names(dataset, result).items():
        added[name] = names[result.labels]
    sites = dataset.sites
    if today := dataset.today:
        zones = np.array(sites.ids or sites.keys)[today.sites] if sites else dataset.zone_names
        added["site_today"] = np.array(zones)[today.labels]
        if sites and dataset.given_names:
            added["site_name_today"] = np.array(dataset.zone_names)[today.labels]
        # Beside today's plan, "moved" would be taken for a change of site.
        added["at_nearest"] = ~added.pop("moved")
        added["changed"] = pd.array(result.switched, "boolean")
    added = added.reindex(range(len(dataset.table)))
    if dataset.omissions.left_out.any():
        added["left_out_because"] = dataset.omissions.by_row()
    original = {}
    for name, column in dataset.table.columns.items():
        while name in added or name in original:
            name += " (original)"
        original[name] = column.text.to_pandas()
    return pd.concat([pd.DataFrame(original), added], axis=1)


def zone_names(dataset: Dataset, result: Result) -> dict[str, np.ndarray]:
    """Of each cluster's site: by the travel table's ids, so that the two files can be joined."""
    if not (sites := dataset.sites):
        names = dataset.cluster_names(result)
        is_plain = names == [f"Cluster {number + 1}" for number in range(len(names))]
        return {} if is_plain else {"cluster_name": np.array(names)}
    found = {"site": sites.ids, "site_name": sites.names} if sites.ids else {"site": sites.keys}
    return {name: np.array(names)[result.center_indices] for name, names in found.items()}


def to_two_columns(dataset: Dataset, result: Result) -> bytes:
    """Each row's id and its zone, as districting programs exchange plans."""
    column = dataset.key_column
    rows = pd.RangeIndex(len(dataset.table))
    ids = column.text.to_pandas().rename(column.name) if column else pd.Series(rows + 1, name="row")
    zones = np.array([dataset.given_names.get(key, key) for key in dataset.cluster_keys(result)])
    zone = pd.Series(zones[result.labels].astype(str), dataset.rows).reindex(rows)
    return frame_to_csv(
        pd.concat([ids, zone.rename("new zone" if ids.name == "zone" else "zone")], axis=1)
    )


def roster(
    dataset: Dataset, result: Result, columns: Sequence[str], most: int | None = None
) -> pd.DataFrame:
    """A column of names for each cluster, and one for the rows left out, each with its reason."""
    table = dataset.table
    numbers = pd.Series(np.arange(len(table)) + 1).astype(str)
    names = pd.Series("", numbers.index)
    for column in map(table.column, columns):
        names = (names + " " + trim(column.text).to_pandas()).str.strip()
    # Namesakes, and people with no name, are told apart by their rows.
    told_apart = names.mask(names.duplicated(keep=False), names + " (row " + numbers + ")")
    names = told_apart.mask(names == "", "Row " + numbers)
    titles = dataset.cluster_names(result)
    lists = [names.iloc[dataset.rows[result.labels == number]] for number in range(len(titles))]
    if (lost := dataset.omissions.left_out).any():
        titles.append(LEFT_OUT + " (no cluster)" * (LEFT_OUT in titles))
        lists.append(names[lost] + ": " + dataset.omissions.by_row()[lost])
    frame = pd.concat(
        [one.iloc[:most].reset_index(drop=True) for one in lists], axis=1, ignore_index=True
    )
    return frame.set_axis(titles, axis=1).fillna("")


def to_csv(dataset: Dataset, result: Result) -> bytes:
    return frame_to_csv(assignments(dataset, result))


def frame_to_csv(frame: pd.DataFrame) -> bytes:
    text = defused(frame, "'").to_csv(index=False, lineterminator="\r\n")
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # the mark tells Excel


def defused(frame: pd.DataFrame, mark: str) -> pd.DataFrame:
    """With `mark` before each cell and column name that a spreadsheet would run."""
    safe = frame.copy(deep=False)
    for position, (_, cells) in enumerate(frame.items()):
        if not pd.api.types.is_numeric_dtype(cells) and (risky := _would_run(cells)).any():
            safe.isetitem(position, cells.astype(object).mask(risky, mark + cells.astype(str)))
    names = frame.columns[_would_run(pd.Series(frame.columns))]
    return safe.rename(columns={name: f"{mark}{name}" for name in names})


def _would_run(cells: pd.Series) -> Bools:
    """Negative numbers stay numbers."""
    text = cells.astype(str)
    risky = text.str.match(FORMULA, na=False).to_numpy(copy=True)
    risky &= ~text.str.fullmatch(r"-[0-9]+\.?[0-9]*", na=False).to_numpy()  # the usual, quickly
    if risky.any():
        risky[risky] = ~read_numbers(trim(pa.array(text[risky].tolist(), pa.string()))).readable
    return risky


def to_xlsx(dataset: Dataset, result: Result) -> bytes:
    frame = assignments(dataset, result)
    original = [cells_of(column, dataset.features) for column in dataset.table.columns.values()]
    added = frame.iloc[:, len(original) :].astype(object)
    cells = [*original, *(column.where(column.notna(), None) for _, column in added.items())]
    return workbook("assignments", list(frame.columns), cells)
