"""The reader's overrides. Imports nothing heavy: the command line reads it at once."""

from dataclasses import dataclass, replace
from typing import Any, Self

from kfc_core.errors import check_choice, check_type, check_whole
from kfc_core.reading.limits import LARGE, STANDARD

FORMATS = (
    "CSV or other text, Excel, ods, Parquet, Stata, GeoJSON, GeoPackage or a shapefile, plain or "
    "packed (gz, zip)"
)
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
DECIMALS = {"point": ".", "comma": ","}
MAX_ROWS = STANDARD.rows  # the most that the Data page offers to skip


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for the reader. None means that it is detected."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None  # counted from 1; 0 for no header
    skip_after_header: int | None = None
    footer_rows: int | None = None
    layer: str | None = None  # of the table; if that has only one, of the shapes and the sites
    shapes_layer: str | None = None
    sites_layer: str | None = None
    crs: str | None = None  # of any file that is not in degrees, and does not say what it is in

    def __post_init__(self) -> None:
        for name, choices in (("separator", SEPARATORS), ("decimal", DECIMALS)):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        for name in ("header_row", "skip_after_header", "footer_rows"):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), 0, LARGE.rows)
        for name in ("encoding", "sheet", "layer", "shapes_layer", "sites_layer", "crs"):
            check_type(name, getattr(self, name), (str, type(None)), "text")

    def changed(self, option: str, value: Any) -> Self:
        return replace(self, **{option: value})
