"""Text whose cells are set apart by spaces, or aligned in columns, rewritten with tabs."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from statistics import median

import numpy as np

TOKEN = re.compile(r'"[^"]*"(?:"[^"]*")*(?!\S)|\S+')
NUMBER = re.compile(r'(?<!\S)"?[-+(]?[$€£]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?[%)+-]?"?(?!\S)')
RULE = re.compile(r"[-=_+\s]*")
NOTE = re.compile(r"\s*(#|\w+( \w+)?:\s)")
GROUPED_THOUSANDS = re.compile(r"\s*-?\d{1,3}( \d{3})*([.,]\d+)?\s*")
SAMPLE_LINES = 2_000
WIDEST_LINE = 20_000
Split = Callable[[str], list[str]]


def with_tabs(text: str, insist: bool) -> str | None:
    """None if the text is no such table, unless the user insists. Titles and notes stay whole."""
    lines = text.split("\n")
    first, end = _records(lines)
    body = [line for line in lines[first:end] if not RULE.fullmatch(line)]
    above = [place for place in range(first) if not RULE.fullmatch(lines[place])]
    split = None
    if body and not all(map(GROUPED_THOUSANDS.fullmatch, body[:SAMPLE_LINES])):
        header = re.sub(r"^#(?= )", " ", lines[above[-1]]) if above else ""
        if above and (split := _splitter(header, body)):
            first = above[-1]
            lines[first] = header
        elif not above or len(_words(body[0])) > 2:
            split = _splitter(body[0], body)
    if split is None:
        if not insist:
            return None
        split, first, end = _words, above[-1] if above else 0, end or len(lines)
    for place, line in enumerate(lines):
        if RULE.fullmatch(line) and len(line.strip()) > 2 * line.count(" ") + 1:
            lines[place] = ""
        elif first <= place < end:
            lines[place] = "\t".join(split(line))
        else:
            lines[place] = _quoted(" ".join(line.split()))
    return "\n".join(lines)


def _records(lines: list[str]) -> tuple[int, int]:
    """From the first to the last line that has about as many numbers as most."""
    counts = [n for line in lines[:SAMPLE_LINES] if (n := _numbers(line))]
    if len(counts) < 2:
        return 0, 0
    enough = median(counts) / 2

    def is_record(place: int) -> bool:
        return _numbers(lines[place]) >= enough

    starts = range(min(SAMPLE_LINES, len(lines) - 1))
    first = next((p for p in starts if is_record(p) and is_record(p + 1)), None)
    if first is None:
        first = next(p for p in range(len(lines)) if is_record(p))
    width = len(_words(lines[first]))
    end = next(p for p in reversed(range(len(lines))) if is_record(p)) + 1
    # Rows with gaps have too few numbers, but as many words as the rest.
    while end < len(lines) and len(_words(lines[end])) == width and not NOTE.match(lines[end]):
        end += 1
    while first > 1 and all(len(_words(line)) == width for line in lines[first - 2 : first]):
        first -= 1
    return first, end


def _numbers(line: str) -> int:
    if NOTE.match(line):
        return 0
    count = len(NUMBER.findall(line))
    is_prose = count < len(line.split()) / 6 and "  " not in line and '"' not in line
    return 0 if is_prose and count < 2 else count


def _splitter(header: str, body: list[str]) -> Split | None:
    sample = body[:: max(1, len(body) // SAMPLE_LINES)]

    def agreement(split: Split, more: int = 0) -> float:
        width = len(split(header))
        return sum(len(split(line)) == width + more for line in sample) / len(sample) * (width > 1)

    is_padded = sum("  " in line for line in sample) > len(sample) / 4
    if agreement(_words) == 1 and not (is_padded and len(sample) < len(body)):
        return _words
    if is_padded:
        aligned = _by_position(header, body)
        if aligned and len(aligned(header)) >= len(_phrases(header)):
            whole = agreement(_words) == 1 and len(aligned(header)) < len(_words(header))
            return _words if whole else aligned
        if agreement(_phrases) >= 0.9:
            return _phrases
    # R writes row names, and no name above them.
    return _words if max(agreement(_words), agreement(_words, 1)) >= 0.8 else None


def _words(line: str) -> list[str]:
    return [_quoted(word) for word in TOKEN.findall(line)] if '"' in line else line.split()


def _phrases(line: str) -> list[str]:
    return [_quoted(cell) for cell in re.split(r"\s{2,}|\t", line.strip())]


def _quoted(cell: str) -> str:
    if '"' not in cell or re.fullmatch(r'"([^"]|"")*"', cell):
        return cell
    return '"' + cell.replace('"', '""') + '"'


def _by_position(header: str, body: list[str]) -> Split | None:
    """Cuts where every line has a space, so a cell may hold spaces or be empty."""
    width = max(len(header), *map(len, body))
    if width > WIDEST_LINE or width * len(body) > 10 * sum(map(len, body)):
        return None
    named, used = _inked([header], width), _inked(body, width)
    sample = body[:: max(1, len(body) // 50)]
    starts = list(_field_starts(named, used, sample))
    if len(starts) < 2:
        return None
    fields = [slice(*ends) for ends in pairwise([0, *starts[1:], None])]
    return lambda line: [_quoted(line[field].strip().replace("\t", " ")) for field in fields]


def _inked(lines: list[str], width: int) -> np.ndarray:
    inked, step = np.zeros(width, dtype=bool), max(1, 2**20 // width)
    for start in range(0, len(lines), step):
        letters = np.array(lines[start : start + step], f"U{width}").view(np.uint32)
        inked |= (letters.reshape(-1, width) > ord(" ")).any(axis=0)
    return inked


def _field_starts(named: np.ndarray, used: np.ndarray, sample: list[str]) -> Iterator[int]:
    """A run of ink with no name, or no cells, one space from another is a word of that field."""
    edges = np.flatnonzero(np.diff(named | used, prepend=False, append=False)).tolist()
    last_end, has_name, has_cells, has_numbers = -2, True, True, False  # of the field so far
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        name, filled = bool(named[start:end].any()), bool(used[start:end].any())
        cells = [cell for line in sample if (cell := line[start:end].strip())]
        numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > len(cells) / 2
        if name:
            is_new = filled and has_cells and (has_name or has_numbers or numbers)
        else:
            is_new = has_numbers and not numbers and bool(named[end + 1 :].any())
        if is_new or start - last_end > 1:
            has_name, has_cells, has_numbers = False, False, numbers
            yield start
        has_name, has_cells, last_end = has_name or name, has_cells or filled, end
