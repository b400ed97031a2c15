"""What the workbook library does not tell: a sheet's extent, hidden rows and leading zeros.

Each format has a subclass of `Markup`, in `xlsx.py`, `ods.py` and `xls.py`.
"""

import re
import zipfile
from collections.abc import Iterator

Span = tuple[int, int, int, int]  # first row, first column, last row, last column; from 0
# For each column, the format of each row's cell if that pads it with zeros, and else "".
ZeroFormats = dict[int, list[str]]

SHEET_ROWS = 2**20  # the most that a sheet can have
ZEROS = re.compile(r"0[0-]{0,28}0")  # 00000, 00000-0000 and the like
BLOCK_BYTES = 2**22
LONGEST_TAG = 4_096  # bytes


class Markup:
    """A workbook's own record of its sheets. Each method here says that nothing is known."""

    def unpacked_bytes(self) -> int:
        return 0

    def span(self, sheet: str, enough: int) -> int:
        """The cells that loading the sheet would allocate: all, up to the farthest one.

        An answer of at most `enough` may be too high.
        """
        return 0

    def hidden_and_merged(self, sheet: str) -> tuple[list[int], list[Span] | None]:
        """The hidden rows, and the merged cells. None leaves those to the library."""
        return [], None

    def zero_formats(self, sheet: str) -> ZeroFormats:
        return {}


class ZippedMarkup(Markup):
    """The markup of a workbook that is a zip of XML files, each of which is a *part*."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive

    def unpacked_bytes(self) -> int:
        return sum(entry.file_size for entry in self.archive.infolist())

    def blocks(self, part: str | None) -> Iterator[bytes]:
        """The part's XML, in pieces that end between tags. No part gives no pieces."""
        if part is None:
            return
        with self.archive.open(part) as stream:
            unfinished = b""
            while block := stream.read(BLOCK_BYTES):
                finished, last_bracket, unfinished = (unfinished + block).rpartition(b">")
                unfinished = unfinished[-LONGEST_TAG:]
                yield finished + last_bracket


def zero_format(number_format: str) -> str:
    """A cell's format in the form 00000 or 00000-0000, or "" if it does not pad with zeros."""
    code = re.sub(r'[\\"]|;@$', "", number_format)
    return code if ZEROS.fullmatch(code) else ""
