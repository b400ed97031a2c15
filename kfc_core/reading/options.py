"""The reader's overrides and limits. Imports nothing heavy: the command line reads it at once."""

from dataclasses import dataclass

from kfc_core.errors import check_choice, check_type, check_whole

FORMATS = "CSV or other text, Excel, ods, Parquet or Stata, plain or packed (gz, zip)"
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}
DECIMALS = {"point": ".", "comma": ","}

MAX_FILE_BYTES = 300 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ROWS = 3_000_000
MAX_COLUMNS = 2_000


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

    def __post_init__(self) -> None:
        for name, choices in (("separator", SEPARATORS), ("decimal", DECIMALS)):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        for name in ("header_row", "skip_after_header", "footer_rows"):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), 0, MAX_ROWS)
        for name in ("encoding", "sheet"):
            check_type(name, getattr(self, name), (str, type(None)), "text")
