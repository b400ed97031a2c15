"""The plan as GeoJSON: a feature for each row, with the same columns as the other exports."""

import json
import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import shapely

from kfc_core.errors import InputError
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.places.ids import id_columns
from kfc_core.reading.geojson import Geometries
from kfc_core.saving.export import assignments

# Codes such as 007, 6029.00 and long ids would lose digits as numbers.
PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,13})(\.\d+)?")


def to_geojson(dataset: Dataset, result: Result) -> bytes:
    ids = [ids.name for ids in id_columns(dataset.table) if ids.is_code and _are_whole(ids.values)]
    frame = assignments(dataset, result)
    return plan_to_geojson(frame, outlines(dataset), {*ids, "site", "site_today"})


def can_be_mapped(dataset: Dataset) -> bool:
    return dataset.shapes is not None or dataset.space.metric == "haversine"


def outlines(dataset: Dataset) -> Geometries:
    """For each row of the table: its shape, or else its point."""
    if not can_be_mapped(dataset):
        raise InputError(
            "GeoJSON needs places on the globe, but these rows have none. Add their shapes "
            "(--shapes), measure by latitude and longitude (--metric haversine), or save as CSV."
        )
    found = np.full(len(dataset.table), None, dtype=object)
    if dataset.space.metric == "haversine":
        found[dataset.rows] = shapely.points(dataset.values[:, ::-1])
    shapes = dataset.shapes
    return found if shapes is None else np.where(shapely.is_missing(shapes), found, shapes)


def _are_whole(values: list[str]) -> bool:
    return all(value.isdigit() for value in values)


def plan_to_geojson(
    frame: pd.DataFrame, geometries: Geometries, ids: Collection[str] = ()
) -> bytes:
    """`geometries` has one for each row, or None. The columns named in `ids` stay text."""
    columns = [_cells(cells, name in ids) for name, cells in frame.items()]
    texts = shapely.to_geojson(shapely.orient_polygons(geometries))  # as RFC 7946 asks
    features = [
        '{"type":"Feature","properties":'
        + json.dumps(dict(zip(frame.columns, row, strict=True)), ensure_ascii=False)
        + f',"geometry":{outline or "null"}}}'
        for outline, *row in zip(texts, *columns, strict=True)
    ]
    return ('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n").encode()


def _cells(cells: pd.Series, keep_text: bool) -> list[Any]:
    """Text that is all plain numbers becomes numbers, so that a map can be shaded by it."""
    if pd.api.types.is_float_dtype(cells):
        cells = cells.where(cells.abs() < float("inf"))
    values = cells.astype(object).where(cells.notna(), None).tolist()
    if keep_text or not pd.api.types.is_string_dtype(cells):
        return values
    if all(PLAIN_NUMBER.fullmatch(value) for value in values if value):
        return [json.loads(value) if value else None for value in values]
    return values
