"""The plan as GeoJSON: a feature for each row, with the same columns as the other exports."""

import json
import re
from collections.abc import Collection
from typing import Any

import pandas as pd
import shapely

from kfc_core.reading.geojson import Geometries

# Codes such as 007, 6029.00 and long ids would lose digits as numbers.
PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,13})(\.\d+)?")


def plan_to_geojson(
    frame: pd.DataFrame, geometries: Geometries, ids: Collection[str] = ()
) -> bytes:
    """`geometries` has one for each row, or None. The columns named in `ids` stay text."""
    columns = [_cells(cells, name in ids) for name, cells in frame.items()]
    outlines = shapely.to_geojson(shapely.orient_polygons(geometries))  # as RFC 7946 asks
    features = [
        '{"type":"Feature","properties":'
        + json.dumps(dict(zip(frame.columns, row, strict=True)), ensure_ascii=False)
        + f',"geometry":{outline or "null"}}}'
        for outline, *row in zip(outlines, *columns, strict=True)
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
