"""The reader's overrides. Imports nothing heavy: the command line reads it at once."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from kfc_core.options.kinds import Choice, Kind, Text, Whole
from kfc_core.options.option import Option, Section, check_options, declared
from kfc_core.reading.limits import LARGE, STANDARD

FORMATS = (
    "CSV or other text, Excel, ods, Parquet, Stata, GeoJSON, GeoPackage or a shapefile, plain or "
    "packed (gz, zip)"
)
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
DECIMALS = {"point": ".", "comma": ","}
MAX_ROWS = STANDARD.rows  # the most that the Data page offers to skip


def _override(name: str, kind: Kind, help: str = "", title: str = "") -> Any:
    """The field for one of the reader's options."""
    return declared(Option(name, kind, help=help, title=title, section=Section.READING))


def _one_of(names: Iterable[str]) -> Choice:
    return Choice({name: name for name in names})


ROWS = Whole(0, LARGE.rows)


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for the reader. None means that it is detected."""

    encoding: str | None = _override("encoding", Text(), "such as utf-8 or cp1250")
    separator: str | None = _override("separator", _one_of(SEPARATORS))
    decimal: str | None = _override("decimal", _one_of(DECIMALS), title="the decimal mark")
    sheet: str | None = _override("sheet", Text())
    header_row: int | None = _override("header_row", ROWS, "counted from 1; 0 for no header")
    skip_after_header: int | None = _override(
        "skip_after_header", ROWS, "rows of units and the like", "the rows to skip after the header"
    )
    footer_rows: int | None = _override(
        "footer_rows", ROWS, "rows to skip at the end", "the rows to skip at the end"
    )
    layer: str | None = _override(
        "layer", Text(), "of the table; if that has only one, of the other files"
    )
    shapes_layer: str | None = _override("shapes_layer", Text())
    sites_layer: str | None = _override("sites_layer", Text())
    crs: str | None = _override(
        "crs",
        Text(metavar="CODE"),
        "such as EPSG:2263, where a file states no projection",
        "the projection",
    )

    def __post_init__(self) -> None:
        check_options(self)

    def changed(self, option: str, value: Any) -> Self:
        return replace(self, **{option: value})
