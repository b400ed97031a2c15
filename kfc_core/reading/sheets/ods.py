"""The markup of an ods file: its hidden rows, and the merged cells that the library lacks."""

from collections.abc import Iterator
from xml.etree import ElementTree

from kfc_core.reading.sheets.markup import SHEET_ROWS, Span, ZippedMarkup

CONTENT = "content.xml"  # the part that holds all the sheets
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"  # the namespace of their tags


class OdsMarkup(ZippedMarkup):
    def hidden_and_merged(self, sheet: str) -> tuple[list[int], list[Span] | None]:
        hidden: list[int] = []
        merged: list[Span] = []
        if not self._may_have_hidden_or_merged():
            return hidden, merged
        row = 0
        for element in self._rows_of(sheet):
            repeats = int(element.get(f"{TABLE}number-rows-repeated", 1))
            is_hidden = element.get(f"{TABLE}visibility", "visible") != "visible"
            if is_hidden and any(len(cell) > 0 for cell in element):  # some cell has content
                hidden += range(row, min(row + repeats, SHEET_ROWS))
            merged += _merged_cells(element, row)
            row += repeats
        return hidden, merged

    def _may_have_hidden_or_merged(self) -> bool:
        """A quick search, which spares most files from being parsed."""
        blocks = self.blocks(CONTENT)
        return any(b"-spanned" in block or b"table:visibility" in block for block in blocks)

    def _rows_of(self, sheet: str) -> Iterator[ElementTree.Element]:
        """The sheet's rows. Each is emptied when the next is asked for, to save memory."""
        is_in_sheet = False
        with self.archive.open(CONTENT) as stream:
            for event, element in ElementTree.iterparse(stream, ("start", "end")):
                if event == "start" and element.tag == f"{TABLE}table":
                    is_in_sheet = element.get(f"{TABLE}name") == sheet
                elif event == "end" and element.tag == f"{TABLE}table-row":
                    if is_in_sheet:
                        yield element
                    element.clear()


def _merged_cells(row_element: ElementTree.Element, row: int) -> Iterator[Span]:
    """The merged cells that start in this row."""
    column = 0
    for cell in row_element:
        height = int(cell.get(f"{TABLE}number-rows-spanned", 1))
        width = int(cell.get(f"{TABLE}number-columns-spanned", 1))
        if height * width > 1:
            yield row, column, row + height - 1, column + width - 1
        column += int(cell.get(f"{TABLE}number-columns-repeated", 1))
