"""What the workbook library does not tell: a sheet's extent, hidden rows and leading zeros."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

Span = tuple[int, int, int, int]  # first row, first column, last row, last column; from 0

DECLARED = re.compile(rb'dimension ref="\w+:([A-Z]+)(\d+)"')
FILLED = re.compile(rb'[<:]c r="([A-Z]+)(\d+)"[^>/]*>')
ROW = re.compile(rb"<(?:\w+:)?row\b[^>]*>")
HIDDEN = re.compile(rb"""\bhidden=["'](?:1|true)""")
ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
STYLED = rb'[<:]c (?=[^>]*\bs="(%b)")[^>]*?\br="([A-Z]+)(\d+)"'
PADDED = re.compile(r"0[0-]{0,28}0")  # 00000, 00000-0000 and the like
SHEET_ROWS = 2**20


class Markup:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._zip = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        self.unpacked_bytes = sum(e.file_size for e in self._zip.infolist()) if self._zip else 0

    @property
    def is_ods(self) -> bool:
        return self._zip is not None and "content.xml" in self._zip.namelist()

    def span(self, sheet: str, enough: int) -> int:
        """The cells that loading would allocate: all, up to the farthest one. 0 if unknown."""
        blocks = self._blocks(self._part(sheet))
        first = next(blocks, b"")
        if (declared := DECLARED.findall(first[:4096])) and _area(declared) <= enough:
            return _area(declared)
        # Formatting alone can stretch the declared size, so look at the cells with content.
        corner = _corner(FILLED.findall(first))
        for block in blocks:
            corner = _corner([*corner, *FILLED.findall(block)])
        return _area(corner)

    def hidden_and_merged(self, sheet: str) -> tuple[list[int], list[Span]]:
        """Merged cells are given only for ods, where the library lacks them."""
        if self._zip is None:
            return _hidden_in_xls(self._data, sheet), []
        if self.is_ods:
            blocks = self._blocks("content.xml")
            if not any(b"-spanned" in block or b"table:visibility" in block for block in blocks):
                return [], []
            return _scan_ods(self._zip, sheet)
        part, hidden, row = self._part(sheet), [], 0
        if any(b"hidden=" in block and HIDDEN.search(block) for block in self._blocks(part)):
            for tag in (tag for block in self._blocks(part) for tag in ROW.findall(block)):
                numbered = re.search(rb"""\br=["'](\d+)""", tag)
                row = int(numbered[1]) if numbered else row + 1
                if HIDDEN.search(tag) and not tag.endswith(b"/>"):
                    hidden.append(row - 1)
        return hidden, []

    def zero_formats(self, sheet: str) -> dict[int, list[str]]:
        """By column, each row's format such as 00000, or nothing. An ods file gives none."""
        if self._zip is None:
            return _zero_formats_in_xls(self._data, sheet)
        styles, found = self._padded_styles(self._zip), dict[int, list[str]]()
        styled = re.compile(STYLED % b"|".join(styles))
        for block in self._blocks(self._part(sheet)) if styles else ():
            for style, letters, number in styled.findall(block):
                if 0 < (row := int(number)) <= SHEET_ROWS:
                    column = found.setdefault(_area([(letters, b"1")]) - 1, [])
                    column += [""] * (row - len(column))
                    column[row - 1] = styles[style]
        return found

    def _padded_styles(self, archive: zipfile.ZipFile) -> dict[bytes, str]:
        with suppress(KeyError, ElementTree.ParseError):
            root = ElementTree.fromstring(archive.read("xl/styles.xml"))
            codes = {
                entry.get("numFmtId"): _zeros(entry.get("formatCode", ""))
                for entry in root.iterfind("{*}numFmts/{*}numFmt")
            }
            return {
                b"%d" % number: code
                for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
                if (code := codes.get(style.get("numFmtId")))
            }
        return {}

    def _part(self, sheet: str) -> str | None:
        """Where an xlsx file keeps this sheet."""
        if self._zip is None:
            return None
        with suppress(KeyError, StopIteration, ElementTree.ParseError):
            book = ElementTree.fromstring(self._zip.read("xl/workbook.xml"))
            links = ElementTree.fromstring(self._zip.read("xl/_rels/workbook.xml.rels"))
            entry = next(e for e in book.iterfind(".//{*}sheet") if e.get("name") == sheet)
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            target = next(e.attrib["Target"] for e in links if e.get("Id") == link)
            return self._zip.getinfo(target[1:] if target[0] == "/" else f"xl/{target}").filename
        return None

    def _blocks(self, part: str | None) -> Iterator[bytes]:
        """The part's XML in pieces that end between tags."""
        if self._zip and part:
            with self._zip.open(part) as stream:
                rest = b""
                while block := stream.read(2**22):
                    whole, mark, rest = (rest + block).rpartition(b">")
                    rest = rest[-4096:]
                    yield whole + mark


def _corner(cells: list[tuple[bytes, bytes]]) -> list[tuple[bytes, bytes]]:
    if not cells:
        return []
    columns, rows = (max(set(part), key=lambda p: (len(p), p)) for part in zip(*cells, strict=True))
    return [(columns, rows)]


def _area(corner: list[tuple[bytes, bytes]]) -> int:
    for letters, row in corner:
        return int(row) * sum((c - 64) * 26**place for place, c in enumerate(reversed(letters)))
    return 0


def _zeros(number_format: str) -> str:
    code = re.sub(r'[\\"]|;@$', "", number_format)
    return code if PADDED.fullmatch(code) else ""


def _xls(data: bytes) -> Any:
    import xlrd

    return xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )


def _zero_formats_in_xls(data: bytes, sheet: str) -> dict[int, list[str]]:
    with suppress(Exception):  # as below
        book = _xls(data)
        codes = [
            _zeros(book.format_map[style.format_key].format_str or "") for style in book.xf_list
        ]
        if any(codes):
            found = book.sheet_by_name(sheet)
            return {
                column: [codes[found.cell_xf_index(row, column)] for row in range(found.nrows)]
                for column in range(found.ncols)
            }
    return {}


def _hidden_in_xls(data: bytes, sheet: str) -> list[int]:
    with suppress(Exception):  # the cells are read already, and xlrd is the stricter library
        found = _xls(data).sheet_by_name(sheet)
        return sorted(r for r, info in found.rowinfo_map.items() if info.hidden and r < found.nrows)
    return []


def _scan_ods(archive: zipfile.ZipFile, sheet: str) -> tuple[list[int], list[Span]]:
    hidden: list[int] = []
    merged: list[Span] = []
    inside, row = False, 0
    with archive.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "start" and element.tag == f"{ODS}table":
                inside = element.get(f"{ODS}name") == sheet
            if event != "end" or element.tag != f"{ODS}table-row":
                continue
            if inside:
                repeats = int(element.get(f"{ODS}number-rows-repeated", 1))
                if element.get(f"{ODS}visibility", "visible") != "visible" and any(
                    map(len, element)
                ):
                    hidden += range(row, min(row + repeats, SHEET_ROWS))
                merged += _spans(element, row)
                row += repeats
            element.clear()
    return hidden, merged


def _spans(cells: ElementTree.Element, row: int) -> Iterator[Span]:
    column = 0
    for cell in cells:
        down, across = (int(cell.get(f"{ODS}number-{w}-spanned", 1)) for w in ("rows", "columns"))
        if down * across > 1:
            yield row, column, row + down - 1, column + across - 1
        column += int(cell.get(f"{ODS}number-columns-repeated", 1))
