"""Unpacking gz and zip files within a limit on size, and finding the table in a zip."""

import io
import re
import zipfile
from dataclasses import dataclass
from typing import IO

from kfc_core.errors import InputError
from kfc_core.notices import Notice, quoted
from kfc_core.reading.limits import MB, FileLimits

# Folders, and the hidden files that macOS, Windows and Office leave in a zip.
CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.|~\$|Thumbs\.db$)|/$")
# Files that come with a table and describe it.
PAPERWORK = re.compile(
    r"read.?me|licen[cs]e|meta.?data|notes|codebook|dictionary|layout"
    r"|\.(pdf|docx?|rtf|md|html?|xml|json|names|do|sps|sas|png|jpe?g|qm[ld]|sld|lyrx?)$",
    re.IGNORECASE,
)
# Documents that are zip files, each by an entry that gives it away.
DOCUMENTS = {"word/document.xml": "Word", "Index/Document.iwa": "Numbers"}
UNPACK = "Unpack it, and use the table inside."
BLOCK_BYTES = 4 * MB


@dataclass
class Unpacker:
    """Unpacks, and counts the bytes that come out: the size that an archive declares can be false.

    The limit is on the sum of all that one unpacker reads.
    """

    limits: FileLimits
    size: int = 0  # the bytes unpacked so far

    def stream(self, stream: IO[bytes]) -> bytes:
        """All the bytes of a stream that unpacks as it is read."""
        unpacked = io.BytesIO()
        while block := stream.read(BLOCK_BYTES):
            self.size += unpacked.write(block)
            if self.size > self.limits.file_bytes:
                raise InputError(
                    f"The file unpacks to more than the limit of {self.limits.file_bytes / MB:,.0f}"
                    f" MB. Keep only the columns you need, or use a sample.{self.limits.way_out}"
                )
        return unpacked.getvalue()

    def entry(self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, head: int = 0) -> bytes:
        """The bytes of one file in a zip, or only the first `head` of them."""
        # zipfile unpacks the other methods without regard to size.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"The zip file is packed by an unusual method. {UNPACK}")
        with archive.open(entry) as stream:
            return stream.read(head) if head else self.stream(stream)


def entries(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files in a zip, without its folders and hidden files."""
    return [entry for entry in archive.infolist() if not CLUTTER.search(entry.filename)]


def only_table(archive: zipfile.ZipFile, notices: list[Notice]) -> zipfile.ZipInfo:
    """The one table in a zip. If other files lie beside it, a notice is added that names them."""
    files = entries(archive)
    names = [entry.filename for entry in files]
    for telling_entry, kind in DOCUMENTS.items():
        if telling_entry in names:
            raise InputError(f"The file is a {kind} document. Save its table as xlsx or CSV.")
    tables = [entry for entry in files if not _is_paperwork(entry)]
    if not tables:  # a table may itself be called "notes.csv"
        tables = files
    if len(tables) != 1:
        raise InputError(
            f"The zip file must hold one table, but holds {quoted(names, 6) or 'nothing'}. {UNPACK}"
        )
    table = tables[0]
    if others := [name for name in names if name != table.filename]:
        text = f"Of the zip file, “{table.filename}” was read, and not {quoted(others)}."
        notices.append(Notice(text))
    return table


def _is_paperwork(entry: zipfile.ZipInfo) -> bool:
    name_without_folders = entry.filename.rpartition("/")[2]
    return PAPERWORK.search(name_without_folders) is not None
