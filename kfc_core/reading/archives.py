"""Unpacking, within a limit."""

import io
import re
import zipfile
from dataclasses import dataclass
from typing import Any

from kfc_core.errors import InputError
from kfc_core.notices import Notice, quoted
from kfc_core.reading.limits import MB, FileLimits

CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.|~\$|Thumbs\.db$)|/$")
PAPERWORK = re.compile(
    r"read.?me|licen[cs]e|meta.?data|notes|codebook|dictionary|layout"
    r"|\.(pdf|docx?|rtf|md|html?|xml|json|names|do|sps|sas|png|jpe?g|qm[ld]|sld|lyrx?)$",
    re.IGNORECASE,
)
UNPACK = "Unpack it, and use the table inside."


@dataclass
class Unpacker:
    """Counts all that comes out, since the size that an archive declares can be untrue."""

    limits: FileLimits
    size: int = 0

    def stream(self, stream: Any) -> bytes:
        held = io.BytesIO()
        while block := stream.read(2**22):
            self.size += held.write(block)
            if self.size > self.limits.file_bytes:
                raise InputError(
                    f"The file unpacks to more than the limit of {self.limits.file_bytes / MB:,.0f}"
                    f" MB. Keep only the columns you need, or use a sample.{self.limits.way_out}"
                )
        return held.getvalue()

    def entry(self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, head: int = 0) -> bytes:
        """All of it, or its first `head` bytes."""
        # zipfile unpacks the other methods without regard to size.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"The zip file is packed by an unusual method. {UNPACK}")
        with archive.open(entry) as stream:
            return stream.read(head) if head else self.stream(stream)


def entries(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [entry for entry in archive.infolist() if not CLUTTER.search(entry.filename)]


def only_table(archive: zipfile.ZipFile, notices: list[Notice]) -> zipfile.ZipInfo:
    files = entries(archive)
    names = [entry.filename for entry in files]
    for part, kind in (("word/document.xml", "Word"), ("Index/Document.iwa", "Numbers")):
        if part in names:
            raise InputError(f"The file is a {kind} document. Save its table as xlsx or CSV.")
    tables = [e for e in files if not PAPERWORK.search(e.filename.rpartition("/")[2])] or files
    if len(tables) != 1:
        raise InputError(
            f"The zip file must hold one table, but holds {quoted(names, 6) or 'nothing'}. {UNPACK}"
        )
    table = tables[0]
    if others := [name for name in names if name != table.filename]:
        said = f"Of the zip file, “{table.filename}” was read, and not {quoted(others)}."
        notices.append(Notice(said))
    return table
