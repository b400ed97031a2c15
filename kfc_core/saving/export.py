"""Every input row with its cluster, as CSV or xlsx. Text never becomes a formula."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from kfc_core.model.arrays import Bools
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.people_names import names_of_people
from kfc_core.reading.numbers import read_numbers, trim
from kfc_core.saving.xlsx import cells_of, workbook

FORMULA = r"\s*[=+\-@].|[\t\r]"  # a spreadsheet may run a cell that starts like this
NEGATIVE_NUMBER = r"-[0-9]+\.?[0-9]*"
LEFT_OUT = "Left out"


def assignments(dataset: Dataset, result: Result) -> pd.DataFrame:
    """Every row of the table as it was written, followed by what the result says of it."""
    added = _result_columns(dataset, result).reindex(range(len(dataset.table)))
    if dataset.omissions.left_out.any():
        added["left_out_because"] = dataset.omissions.by_row()
    original = {}
    for name, column in dataset.table.columns.items():
        while name in added or name in original:
            name += " (original)"
        original[name] = column.text.to_pandas()
    return pd.concat([pd.DataFrame(original), added], axis=1)


def _result_columns(dataset: Dataset, result: Result) -> pd.DataFrame:
    """For each row in use: its cluster (from 1), its distance, whether it was moved, and so on."""
    columns = pd.DataFrame(
        {
            "cluster": pd.array(result.labels + 1, "Int64"),
            "distance": np.where(np.isfinite(result.distances), result.distances, np.nan),
            "moved": pd.array(result.moved, "boolean"),
        },
        index=dataset.rows,
    )
    if dataset.are_teams:  # they have no centers
        columns = columns.drop(columns=["distance", "moved"])
    if result.reached is not None:
        columns["within_reach"] = pd.array(result.reached, "boolean")
    for heading, names in zone_names(dataset, result).items():
        columns[heading] = names[result.labels]
    sites, today = dataset.sites, dataset.today
    if today:
        zones = np.array(sites.ids or sites.keys)[today.sites] if sites else dataset.zone_names
        columns["site_today"] = np.array(zones)[today.labels]
        if sites and dataset.given_names:
            columns["site_name_today"] = np.array(dataset.zone_names)[today.labels]
        # Beside today's plan, "moved" would be taken for a change of site.
        columns["at_nearest"] = ~columns.pop("moved")
        columns["changed"] = pd.array(result.switched, "boolean")
    return columns


def zone_names(dataset: Dataset, result: Result) -> dict[str, np.ndarray]:
    """The columns that name each cluster, by their headings. Plain numbers need none.

    Sites go by the travel table's ids, so that the two files can be joined.
    """
    sites = dataset.sites
    if not sites:
        names = dataset.cluster_names(result)
        is_plain = names == [f"Cluster {number + 1}" for number in range(len(names))]
        return {} if is_plain else {"cluster_name": np.array(names)}
    columns = {"site": sites.ids, "site_name": sites.names} if sites.ids else {"site": sites.keys}
    return {heading: np.array(names)[result.center_indices] for heading, names in columns.items()}


def to_two_columns(dataset: Dataset, result: Result) -> bytes:
    """A CSV of each row's id and its zone, as districting programs exchange plans."""
    rows = pd.RangeIndex(len(dataset.table))
    if dataset.key_column:
        ids = dataset.key_column.text.to_pandas().rename(dataset.key_column.name)
    else:
        ids = pd.Series(rows + 1, name="row")
    names = np.array([dataset.given_names.get(key, key) for key in dataset.cluster_keys(result)])
    zones = pd.Series(names[result.labels].astype(str), dataset.rows).reindex(rows)
    heading = "new zone" if ids.name == "zone" else "zone"
    return frame_to_csv(pd.concat([ids, zones.rename(heading)], axis=1))


def roster(
    dataset: Dataset, result: Result, columns: Sequence[str], most: int | None = None
) -> pd.DataFrame:
    """A column of names for each cluster, and one for the rows left out, each with its reason.

    A person's name is made of these `columns`. Each list is cut off after `most` names.
    """
    names = names_of_people(dataset.table, columns)
    titles = dataset.cluster_names(result)
    lists = [names.iloc[dataset.rows[result.labels == number]] for number in range(len(titles))]
    is_left_out = dataset.omissions.left_out
    if is_left_out.any():
        titles.append(f"{LEFT_OUT} (no cluster)" if LEFT_OUT in titles else LEFT_OUT)
        lists.append(names[is_left_out] + ": " + dataset.omissions.by_row()[is_left_out])
    shown = [members.iloc[:most].reset_index(drop=True) for members in lists]
    return pd.concat(shown, axis=1, ignore_index=True).set_axis(titles, axis=1).fillna("")


def to_csv(dataset: Dataset, result: Result) -> bytes:
    return frame_to_csv(assignments(dataset, result))


def to_xlsx(dataset: Dataset, result: Result) -> bytes:
    frame = assignments(dataset, result)
    original = [cells_of(column, dataset.features) for column in dataset.table.columns.values()]
    added = frame.iloc[:, len(original) :].astype(object)
    added_cells = [column.where(column.notna(), None) for _, column in added.items()]
    return workbook("assignments", list(frame.columns), [*original, *added_cells])


def frame_to_csv(frame: pd.DataFrame) -> bytes:
    text = defused(frame, "'").to_csv(index=False, lineterminator="\r\n")
    # Excel needs the byte order mark to know UTF-8.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def defused(frame: pd.DataFrame, mark: str) -> pd.DataFrame:
    """The frame with `mark` before each cell and column name that a spreadsheet would run."""
    safe = frame.copy(deep=False)
    for position, (_, cells) in enumerate(frame.items()):
        if pd.api.types.is_numeric_dtype(cells):
            continue
        is_risky = _would_run(cells)
        if is_risky.any():
            safe.isetitem(position, cells.astype(object).mask(is_risky, mark + cells.astype(str)))
    risky_names = frame.columns[_would_run(pd.Series(frame.columns))]
    return safe.rename(columns={name: f"{mark}{name}" for name in risky_names})


def _would_run(cells: pd.Series) -> Bools:
    """Which cells start like a formula, and are not just numbers with a sign."""
    text = cells.astype(str)
    starts_like_formula = text.str.match(FORMULA, na=False).to_numpy()
    # The usual numbers are ruled out by a quick pattern, and the rest by the slower reader.
    is_risky = starts_like_formula & ~text.str.fullmatch(NEGATIVE_NUMBER, na=False).to_numpy()
    if is_risky.any():
        suspects = trim(pa.array(text[is_risky].tolist(), pa.string()))
        is_risky[is_risky] = ~read_numbers(suspects).readable
    return is_risky
