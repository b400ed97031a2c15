"""The markup of an xlsx file. A sheet's XML can be huge, so it is searched and never parsed."""

import re
from contextlib import suppress
from xml.etree import ElementTree

from kfc_core.reading.sheets.markup import (
    SHEET_ROWS,
    Span,
    ZeroFormats,
    ZippedMarkup,
    zero_format,
)

Address = tuple[bytes, bytes]  # a cell's column and row as they are written: b"AB" and b"12"

WORKBOOK = "xl/workbook.xml"  # the part that lists the sheets
DECLARED_CORNER = re.compile(rb'dimension ref="\w+:([A-Z]+)(\d+)"')
DECLARED_WITHIN = 4_096  # bytes from the start of a sheet
FILLED_CELL = re.compile(rb'[<:]c r="([A-Z]+)(\d+)"[^>/]*>')
STYLED_CELL = rb'[<:]c (?=[^>]*\bs="(%b)")[^>]*?\br="([A-Z]+)(\d+)"'  # %b takes the styles
ROW_TAG = re.compile(rb"<(?:\w+:)?row\b[^>]*>")
ROW_NUMBER = re.compile(rb"""\br=["'](\d+)""")
HIDDEN = re.compile(rb"""\bhidden=["'](?:1|true)""")


class XlsxMarkup(ZippedMarkup):
    def span(self, sheet: str, enough: int) -> int:
        blocks = self.blocks(self._part_of(sheet))
        first_block = next(blocks, b"")
        declared = DECLARED_CORNER.search(first_block[:DECLARED_WITHIN])
        if declared:
            declared_cells = _cells_up_to((declared[1], declared[2]))
            if declared_cells <= enough:
                return declared_cells
        # Formatting alone can stretch the declared size, so look at the cells with content.
        corner = _far_corner(FILLED_CELL.findall(first_block))
        for block in blocks:
            corner = _far_corner([corner, *FILLED_CELL.findall(block)])
        return _cells_up_to(corner)

    def hidden_and_merged(self, sheet: str) -> tuple[list[int], list[Span] | None]:
        part = self._part_of(sheet)
        if not any(b"hidden=" in block and HIDDEN.search(block) for block in self.blocks(part)):
            return [], None
        hidden = []
        row_number = 0  # counted from 1
        for block in self.blocks(part):
            for tag in ROW_TAG.findall(block):
                stated = ROW_NUMBER.search(tag)
                row_number = int(stated[1]) if stated else row_number + 1
                has_cells = not tag.endswith(b"/>")
                if has_cells and HIDDEN.search(tag):
                    hidden.append(row_number - 1)
        return hidden, None

    def zero_formats(self, sheet: str) -> ZeroFormats:
        format_by_style = self._styles_with_zeros()
        if not format_by_style:
            return {}
        styled_cell = re.compile(STYLED_CELL % b"|".join(format_by_style))
        formats: ZeroFormats = {}
        for block in self.blocks(self._part_of(sheet)):
            for style, letters, digits in styled_cell.findall(block):
                row_number = int(digits)
                if 0 < row_number <= SHEET_ROWS:
                    column = formats.setdefault(_column_number(letters) - 1, [])
                    column += [""] * (row_number - len(column))
                    column[row_number - 1] = format_by_style[style]
        return formats

    def _styles_with_zeros(self) -> dict[bytes, str]:
        """The format of each style that pads with zeros, by the style's number as cells give it."""
        try:
            root = ElementTree.fromstring(self.archive.read("xl/styles.xml"))
        except (KeyError, ElementTree.ParseError):
            return {}
        format_by_id = {
            entry.get("numFmtId"): zero_format(entry.get("formatCode", ""))
            for entry in root.iterfind("{*}numFmts/{*}numFmt")
        }
        format_by_style = {}
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            if code := format_by_id.get(style.get("numFmtId")):
                format_by_style[b"%d" % number] = code
        return format_by_style

    def _part_of(self, sheet: str) -> str | None:
        """The part that holds this sheet, or None if that cannot be told, as in an xlsb file."""
        with suppress(KeyError, StopIteration, ElementTree.ParseError):
            book = ElementTree.fromstring(self.archive.read(WORKBOOK))
            links = ElementTree.fromstring(self.archive.read("xl/_rels/workbook.xml.rels"))
            entries = book.iterfind(".//{*}sheet")
            entry = next(entry for entry in entries if entry.get("name") == sheet)
            link_id = next(value for key, value in entry.items() if key.endswith("}id"))
            target = next(link.attrib["Target"] for link in links if link.get("Id") == link_id)
            path = target[1:] if target[0] == "/" else f"xl/{target}"
            return self.archive.getinfo(path).filename
        return None


def _far_corner(cells: list[Address]) -> Address:
    """The address in the last column and the last row that any of these cells has."""
    if not cells:
        return b"", b"0"
    columns, rows = zip(*cells, strict=True)
    return max(set(columns), key=_in_counting_order), max(set(rows), key=_in_counting_order)


def _in_counting_order(written: bytes) -> tuple[int, bytes]:
    """A key that sorts Z before AA, and 9 before 10."""
    return len(written), written


def _cells_up_to(corner: Address) -> int:
    letters, digits = corner
    return _column_number(letters) * int(digits)


def _column_number(letters: bytes) -> int:
    """1 for A, 26 for Z, 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
