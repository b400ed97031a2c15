"""Telling the separator, and the width of a row, from a file's first lines: its head."""

import re
from collections import Counter
from itertools import islice

import numpy as np

from kfc_core.reading.text.spaced import NUMBER
from kfc_core.reading.text.splitting import split_rows

HEAD_BYTES = 300_000
HEAD_LINES = 300
CANDIDATES = "\t;|,"  # of two that fit equally well, the earlier wins
TITLES_PER_VOTE = 8  # so many lines of one field count for as much as one row of the table
# A stray quote is sought in this many of the first characters, and of their cells.
QUOTE_SAMPLE_LENGTH = 20_000
QUOTE_SAMPLE_CELLS = 200

# Four words in a row, or two words in a line that ends with a full stop.
PROSE = re.compile(r"(?<!\S)([^\W\d]{1,30} ){3}[^\W\d]|[^\W\d] [^\W\d].{0,99}\.\s*$")
# In prose, a comma has a space after it, or stands in a number such as 1,000.
SEPARATES_CELLS = re.compile(r"[\t|]|;\S|  \d|\D,\S|,(?!\s|$|\d{3}\b)")
MAY_SEPARATE_CELLS = re.compile(r"[,;]| \d|\d ")
ONE_QUOTED_CELL = re.compile(r'\s*"[^"]*"\s*')
LABELLED_NOTE = re.compile(r"\w+( \w+)?: ")  # such as "Source: " or "Last updated: "
PADDING_BEFORE_NUMBER = re.compile(r"\S  +[-\d]")
PADDING_BETWEEN_NUMBERS = re.compile(r"\d  +\d")


def head_of(data: bytes) -> str:
    """The first lines, less a long run of notes at their end, which would outvote the table."""
    head = data[:HEAD_BYTES].decode(errors="ignore")
    lines = _first_lines(head)
    is_note = np.array([_is_note(line) for line in lines])
    # The table ends where its rows lead the notes by the most.
    lead_of_rows = np.cumsum(np.where(is_note, -1, 1))
    end = int(lead_of_rows.argmax()) + 1
    starts_with_table = (~is_note[:end]).sum() >= max(3, 0.6 * end)
    ends_with_notes = len(lines) - end > 3 and is_note[end:].mean() > 0.7
    if starts_with_table and ends_with_notes:
        return "\n".join(lines[:end]) + "\n"
    return head


def likeliest_separator(head: str) -> str:
    return max(CANDIDATES, key=lambda separator: _fit(head, separator))


def widths(head: str, separator: str) -> tuple[int, int]:
    """The usual count of fields, and that of the first row with no fewer: the header's."""
    counts = _field_counts(head, separator)
    usual = _usual_width(counts)
    return usual, next((count for count in counts if count >= usual), 1)


def may_be_spaced(head: str, separator: str) -> bool:
    """Whether spaces may set the cells apart, although `separator` is the best of the others."""
    counts = _field_counts(head, separator)
    if " " not in head:
        return False
    usual = _usual_width(counts)
    if usual == 1:
        return True
    lines = [line for line in _first_lines(head) if line.strip()]
    is_padded = _most_lines_have(PADDING_BEFORE_NUMBER, lines)
    if separator == "\t":
        return is_padded and _most_lines_have(PADDING_BETWEEN_NUMBERS, lines)

    header_may_be_unsplit = min(counts[:3]) == 1
    splits_unevenly = counts.count(usual) < 0.7 * len(counts)
    if (header_may_be_unsplit or splits_unevenly) and _leaves_numbers_in_text(lines, separator):
        return True
    # Commas that belong to numbers or names do not split the header.
    if separator != "," or not header_may_be_unsplit:
        return False
    commas_touch_padding = re.search(r",\s\s|\s,", head) is not None
    return _has_commas_only_in_numbers(lines) or (is_padded and not commas_touch_padding)


def _first_lines(head: str) -> list[str]:
    return head.split("\n", HEAD_LINES)[:HEAD_LINES]


def _most_lines_have(pattern: re.Pattern[str], lines: list[str]) -> bool:
    return sum(pattern.search(line) is not None for line in lines) > len(lines) / 2


def _has_commas_only_in_numbers(lines: list[str]) -> bool:
    """Whether the middle lines have spaces, and commas only between digits."""
    quarter = len(lines) // 4
    middle_half = "\n".join(lines[quarter : -1 - quarter])
    middle_line = lines[len(lines) // 2].strip()
    return " " in middle_line and not re.search(r"\D,|,\D", middle_half)


def _leaves_numbers_in_text(lines: list[str], separator: str) -> bool:
    """Whether many lines have numbers, but the separator seldom gives one a cell of its own.

    That is so when the only commas are those of "Cook County, IL".
    """
    with_number = sum(NUMBER.search(line) is not None for line in lines)
    with_cell_of_number = sum(
        any(NUMBER.fullmatch(cell.strip()) for cell in line.split(separator)) for line in lines
    )
    return with_number > max(len(lines) / 3, 4 * with_cell_of_number)


def _is_note(line: str) -> bool:
    """Whether a line looks like a title or a footnote, whatever the separator may be."""
    if ONE_QUOTED_CELL.fullmatch(line):
        return True
    if SEPARATES_CELLS.search(line):
        return False
    if LABELLED_NOTE.match(line) or PROSE.search(line):
        return True
    return not MAY_SEPARATE_CELLS.search(line)


def _field_counts(head: str, separator: str) -> list[int]:
    """The number of fields in each row that is neither empty nor a comment."""
    rows = islice(split_rows(head, separator), HEAD_LINES)
    return [len(row) for row in rows if "".join(row).strip() and not row[0].startswith("# ")]


def _usual_width(counts: list[int]) -> int:
    """The commonest count of fields, or of two such the larger. Titles count for little."""
    rows_by_width = Counter(counts)

    def votes(width: int) -> float:
        return rows_by_width[width] if width > 1 else rows_by_width[width] / TITLES_PER_VOTE

    return max(rows_by_width, key=lambda width: (votes(width), width), default=1)


def _fit(head: str, separator: str) -> float:
    """How many rows this separator splits evenly. Half a point breaks ties."""
    counts = _field_counts(head, separator)
    usual = _usual_width(counts)
    if usual == 1:
        return 0.5 if separator == "," else 0  # a file of one column is taken for a CSV
    if _leaves_stray_quotes(head, separator):
        return counts.count(usual) - 0.5
    return counts.count(usual)


def _leaves_stray_quotes(head: str, separator: str) -> bool:
    """Whether some cell has an odd number of quotes, as happens with the wrong separator."""
    whole_rows = list(split_rows(head[:QUOTE_SAMPLE_LENGTH], separator))[:-1]  # the last is cut
    cells = (cell for row in whole_rows for cell in row)
    return any(cell.count('"') % 2 for cell in islice(cells, QUOTE_SAMPLE_CELLS))
