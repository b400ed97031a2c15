"""Telling the separator, and the width of a row, from a file's first lines."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from kfc_core.errors import InputError
from kfc_core.reading.limits import MAX_LINE_BYTES, MB
from kfc_core.reading.text.spaced import NUMBER

HEAD_BYTES = 300_000
HEAD_LINES = 300
PROSE = re.compile(r"(?<!\S)([^\W\d]{1,30} ){3}[^\W\d]|[^\W\d] [^\W\d].{0,99}\.\s*$")
csv.field_size_limit(MAX_LINE_BYTES)


def head_of(data: bytes) -> str:
    """The first lines, less a long run of notes at their end, which would outvote the table."""
    head = data[:HEAD_BYTES].decode(errors="ignore")
    lines = head.split("\n", HEAD_LINES)[:HEAD_LINES]
    notes = np.array([_is_note(line) for line in lines])
    end = int(np.cumsum(np.where(notes, -1, 1)).argmax()) + 1
    is_table = (~notes[:end]).sum() >= max(3, 0.6 * end)
    has_notes = len(lines) - end > 3 and notes[end:].mean() > 0.7
    return "\n".join([*lines[:end], ""]) if is_table and has_notes else head


def likeliest_separator(head: str) -> str:
    return max("\t;|,", key=lambda mark: _fit(head, mark))


def widths(head: str, separator: str) -> tuple[int, int]:
    """The usual count of fields, and that of the first row with no fewer: the header's."""
    counts = _field_counts(head, separator)
    usual = _usual(counts)
    return usual, next((count for count in counts if count >= usual), 1)


def split_rows(text: str | bytes, separator: str) -> Iterator[list[str]]:
    if separator == '"':
        raise InputError("The separator is a quote. Use a comma, semicolon, tab, pipe or space.")
    lines = (
        io.StringIO(text)
        if isinstance(text, str)
        else io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="\n")
    )
    try:
        yield from csv.reader(lines, delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(
            f'A cell is over the limit of {MAX_LINE_BYTES // MB} MB. Look for a quote (") that is '
            "not closed, or leave out long notes."
        ) from error


def may_be_spaced(head: str, separator: str) -> bool:
    counts = _field_counts(head, separator)
    if " " not in head or not counts or _usual(counts) == 1:
        return " " in head
    lines = [line for line in head.split("\n", HEAD_LINES)[:HEAD_LINES] if line.strip()]
    padded = sum(bool(re.search(r"\S  +[-\d]", line)) for line in lines) > len(lines) / 2
    if separator == "\t":
        return padded and sum(bool(re.search(r"\d  +\d", line)) for line in lines) > len(lines) / 2
    if (min(counts[:3]) == 1 or counts.count(_usual(counts)) < 0.7 * len(counts)) and (
        _leaves_numbers_in_text(lines, separator)
    ):
        return True
    # Commas that belong to numbers or names do not split the header.
    in_numbers = not re.search(r"\D,|,\D", "\n".join(lines[len(lines) // 4 : -1 - len(lines) // 4]))
    return (
        separator == ","
        and min(counts[:3]) == 1
        and (
            (in_numbers and " " in lines[len(lines) // 2].strip())
            or (padded and not re.search(r",\s\s|\s,", head))
        )
    )


def _leaves_numbers_in_text(lines: list[str], separator: str) -> bool:
    """As when the only commas are those of "Cook County, IL"."""
    alone = sum(any(NUMBER.fullmatch(c.strip()) for c in line.split(separator)) for line in lines)
    return sum(bool(NUMBER.search(line)) for line in lines) > max(len(lines) / 3, 4 * alone)


def _is_note(line: str) -> bool:
    if re.fullmatch(r'\s*"[^"]*"\s*', line):
        return True
    # In prose, a comma has a space after it, or stands in a number such as 1,000.
    if re.search(r"[\t|]|;\S|  \d|\D,\S|,(?!\s|$|\d{3}\b)", line):
        return False
    if re.match(r"\w+( \w+)?: ", line):
        return True
    return bool(PROSE.search(line)) or not re.search(r"[,;]| \d|\d ", line)


def _cells(head: str, separator: str) -> Iterator[str]:
    return (cell for row in list(split_rows(head, separator))[:-1] for cell in row)


def _field_counts(head: str, separator: str) -> list[int]:
    rows = islice(split_rows(head, separator), HEAD_LINES)
    return [len(row) for row in rows if "".join(row).strip() and not row[0].startswith("# ")]


def _usual(counts: list[int]) -> int:
    """The commonest width. Lines of one field, such as titles, count for little."""
    votes = Counter(counts)
    return max(votes, key=lambda c: (votes[c] / (1 if c > 1 else 8), c), default=1)


def _fit(head: str, separator: str) -> float:
    """How many rows this separator splits evenly. A split that leaves stray quotes is wrong."""
    counts = _field_counts(head, separator)
    usual = _usual(counts)
    if usual == 1:
        return 0.5 if separator == "," else 0
    strays = any(cell.count('"') % 2 for cell in islice(_cells(head[:20_000], separator), 200))
    return counts.count(usual) - 0.5 * strays
