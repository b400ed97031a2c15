"""Text whose cells are set apart by spaces, or aligned in columns, rewritten with tabs.

A *record* is a line of the table's data. Its cells are split in one of three ways: into words, into
phrases between runs of spaces, or by their position in the line.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

from kfc_core.model.arrays import Bools

WORD = re.compile(r'"[^"]*"(?:"[^"]*")*(?!\S)|\S+')  # a text in quotes is one word
NUMBER = re.compile(r'(?<!\S)"?[-+(]?[$€£]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?[%)+-]?"?(?!\S)')
DIVIDER = re.compile(r"[-=_+\s]*")  # a blank line, or one such as "-----  -----"
NOTE = re.compile(r"\s*(#|\w+( \w+)?:\s)")
GROUPED_THOUSANDS = re.compile(r"\s*-?\d{1,3}( \d{3})*([.,]\d+)?\s*")  # one number: 1 234 567
SAMPLE_LINES = 2_000
SAMPLE_CELLS = 50  # so many cells show whether an aligned field holds numbers
WIDEST_LINE = 20_000
BATCH_CHARACTERS = 2**20
Splitter = Callable[[str], list[str]]


@dataclass(frozen=True)
class _SpacedTable:
    """Which lines hold the table, with its header, and how they are split."""

    start: int
    end: int
    split: Splitter


def with_tabs(text: str, insist: bool) -> str | None:
    """The text with tabs between its cells. Titles and notes stay whole.

    This returns None if the text is no such table, unless the user insists that it is.
    """
    lines = text.split("\n")
    table = _find_table(lines, insist)
    if table is None:
        return None
    for number, line in enumerate(lines):
        if _is_drawn_divider(line):
            lines[number] = ""
        elif table.start <= number < table.end:
            lines[number] = "\t".join(table.split(line))
        else:
            lines[number] = _as_field(" ".join(line.split()))
    return "\n".join(lines)


def _find_table(lines: list[str], insist: bool) -> _SpacedTable | None:
    """Find the table among the lines. A header that is written as a comment loses its "#"."""
    start, end = _span_of_records(lines)
    records = [line for line in lines[start:end] if not DIVIDER.fullmatch(line)]
    above = [number for number in range(start) if not DIVIDER.fullmatch(lines[number])]
    is_one_column = all(map(GROUPED_THOUSANDS.fullmatch, records[:SAMPLE_LINES]))
    if records and not is_one_column:
        if above:
            header = re.sub(r"^#(?= )", " ", lines[above[-1]])
            if split := _splitter(header, records):
                lines[above[-1]] = header
                return _SpacedTable(above[-1], end, split)
        may_lack_header = not above or len(_words(records[0])) > 2
        if may_lack_header and (split := _splitter(records[0], records)):
            return _SpacedTable(start, end, split)
    if insist:
        return _SpacedTable(above[-1] if above else 0, end or len(lines), _words)
    return None


def _is_drawn_divider(line: str) -> bool:
    """Whether a line is a row of dashes, and no record of gaps such as "- - -"."""
    return DIVIDER.fullmatch(line) is not None and len(line.strip()) > 2 * line.count(" ") + 1


def _span_of_records(lines: list[str]) -> tuple[int, int]:
    """The start and end of the records: the lines that have about as many numbers as most."""
    counts = [count for count in map(_count_numbers, lines[:SAMPLE_LINES]) if count]
    if len(counts) < 2:
        return 0, 0
    enough = median(counts) / 2

    def is_record(number: int) -> bool:
        return _count_numbers(lines[number]) >= enough

    # A title can have numbers too, so two records in a row are the surer start.
    candidates = range(min(SAMPLE_LINES, len(lines) - 1))
    start = next((line for line in candidates if is_record(line) and is_record(line + 1)), None)
    if start is None:
        start = next(filter(is_record, range(len(lines))))
    end = next(filter(is_record, reversed(range(len(lines))))) + 1

    # Records with gaps have too few numbers, but as many words as the rest.
    width = len(_words(lines[start]))
    while end < len(lines) and len(_words(lines[end])) == width and not NOTE.match(lines[end]):
        end += 1
    while start > 1 and all(len(_words(line)) == width for line in lines[start - 2 : start]):
        start -= 1
    return start, end


def _count_numbers(line: str) -> int:
    """The numbers in a line. A note has none, nor has a sentence with only one."""
    if NOTE.match(line):
        return 0
    count = len(NUMBER.findall(line))
    is_prose = count < len(line.split()) / 6 and "  " not in line and '"' not in line
    return 0 if is_prose and count < 2 else count


def _splitter(header: str, records: list[str]) -> Splitter | None:
    """The way of splitting that gives the records as many cells as the header, if there is one."""
    sample = records[:: max(1, len(records) // SAMPLE_LINES)]

    def agreement(split: Splitter, unnamed_columns: int = 0) -> float:
        """The share of the sample that has as many cells as the header calls for."""
        width = len(split(header))
        if width <= 1:
            return 0.0
        return sum(len(split(line)) == width + unnamed_columns for line in sample) / len(sample)

    words_always_fit = agreement(_words) == 1
    is_padded = sum("  " in line for line in sample) > len(sample) / 4
    # In padded text, a record that the sample missed may have an empty cell.
    may_hide_gaps = is_padded and len(sample) < len(records)
    if words_always_fit and not may_hide_gaps:
        return _words
    if is_padded:
        by_position = _splitter_by_position(header, records)
        if by_position and len(by_position(header)) >= len(_phrases(header)):
            merges_columns = len(by_position(header)) < len(_words(header))
            return _words if words_always_fit and merges_columns else by_position
        if agreement(_phrases) >= 0.9:
            return _phrases
    # R writes row names, and no name above them.
    if max(agreement(_words), agreement(_words, unnamed_columns=1)) >= 0.8:
        return _words
    return None


def _words(line: str) -> list[str]:
    """A line's cells, where any space ends one."""
    if '"' not in line:
        return line.split()
    return [_as_field(word) for word in WORD.findall(line)]


def _phrases(line: str) -> list[str]:
    """A line's cells, where it takes a tab or two spaces to end one."""
    return [_as_field(cell) for cell in re.split(r"\s{2,}|\t", line.strip())]


def _as_field(cell: str) -> str:
    """A cell as delimited text has it: with any stray quotes escaped."""
    if '"' not in cell or re.fullmatch(r'"([^"]|"")*"', cell):
        return cell
    return '"' + cell.replace('"', '""') + '"'


def _splitter_by_position(header: str, records: list[str]) -> Splitter | None:
    """A splitter that cuts where every line has a space, so a cell may hold spaces or be empty."""
    width = max(len(header), *map(len, records))
    has_a_far_longer_line = width * len(records) > 10 * sum(map(len, records))
    if width > WIDEST_LINE or has_a_far_longer_line:
        return None
    sample = records[:: max(1, len(records) // SAMPLE_CELLS)]
    starts = list(_field_starts(_inked([header], width), _inked(records, width), sample))
    if len(starts) < 2:
        return None
    fields = [slice(start, end) for start, end in pairwise([0, *starts[1:], None])]

    def split(line: str) -> list[str]:
        return [_as_field(line[field].strip().replace("\t", " ")) for field in fields]

    return split


def _inked(lines: list[str], width: int) -> Bools:
    """At which positions any of the lines has something other than a space."""
    inked = np.zeros(width, dtype=bool)
    batch_lines = max(1, BATCH_CHARACTERS // width)
    for start in range(0, len(lines), batch_lines):
        code_points = np.array(lines[start : start + batch_lines], f"U{width}").view(np.uint32)
        inked |= (code_points.reshape(-1, width) > ord(" ")).any(axis=0)
    return inked


@dataclass
class _Ink:
    """What a run of inked positions holds, or a field of one or more such runs."""

    has_name: bool  # the header has ink there
    has_cells: bool  # some record has
    has_numbers: bool  # most of its cells are numbers; for a field, those of its first run


def _field_starts(header_ink: Bools, record_ink: Bools, sample: list[str]) -> Iterator[int]:
    """The position at which each field starts.

    Two spaces always end a field. A run of ink that is one space from the last may be only another
    word of the same field.
    """
    edges = np.flatnonzero(np.diff(header_ink | record_ink, prepend=False, append=False)).tolist()
    field = None
    last_end = 0
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        cells = [cell for cell in (line[start:end].strip() for line in sample) if cell]
        run = _Ink(
            has_name=bool(header_ink[start:end].any()),
            has_cells=bool(record_ink[start:end].any()),
            has_numbers=sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > len(cells) / 2,
        )
        names_follow = bool(header_ink[end + 1 :].any())
        if field is None or start - last_end > 1 or _is_new_field(run, field, names_follow):
            field = run
            yield start
        else:
            field.has_name = field.has_name or run.has_name
            field.has_cells = field.has_cells or run.has_cells
        last_end = end


def _is_new_field(run: _Ink, field: _Ink, names_follow: bool) -> bool:
    """Whether a run of ink, one space after a field, starts another field."""
    if run.has_name:
        field_can_stand_alone = field.has_name or field.has_numbers or run.has_numbers
        return run.has_cells and field.has_cells and field_can_stand_alone
    # Words right after numbers start a field whose name stands further to the right.
    return field.has_numbers and not run.has_numbers and names_follow
