"""Reading top-coded and bottom-coded cells, such as "250,000+" and "2,500-", as their numbers.

A cell is such a cap only where no other value in its column lies beyond it. A minus sign at the
end can also be how a ledger writes a negative amount, so that case takes more evidence.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.notices import Notice, counted, quoted
from kfc_core.reading.arrow import matches
from kfc_core.reading.numbers import read_numbers, trim

# How a cap ends. Use these without regard to case.
AT_LEAST = r"\s*(\+|(or|and) (more|over|older|above|later))$"
AT_MOST = r"\s*(-|(or|and) (less|fewer|under|younger|below|earlier))$"
CAPPED = rf"(?i)\d[^\pL]*({AT_LEAST}|{AT_MOST})"
# A whole cell that gives a bound in place of a number, such as "<5", "n<10" or "65 and over".
BOUNDED = re.compile(rf"(?i)(n ?)?[<>≤≥]=? ?\d[\d.,]*%?|\W?\d[\d.,]*({AT_LEAST}|{AT_MOST})")
CENTS_AND_MINUS = re.compile(r"[.,]\d\d\W*-$")  # as in a ledger's "12.50-"
ENOUGH_TO_TELL = 10  # with fewer other values, a ledger's one credit may well be the least


def with_caps(name: str, text: pa.Array, numbers: Floats, mark: str) -> tuple[Floats, list[Notice]]:
    """A column's numbers with its caps filled in, and notices on those.

    `numbers` is the column's `text` as read so far, with the decimal `mark`.
    """
    rows, cells = _cells_like_caps(text, numbers)
    if not len(rows):
        return numbers, []
    bare_cells = pc.replace_substring_regex(cells, f"(?i){AT_LEAST}|{AT_MOST}", "")
    values = read_numbers(bare_cells).preferring(mark)
    says_at_least = matches(cells, f"(?i){AT_LEAST}")
    is_top = says_at_least & np.isfinite(values)
    is_bottom = ~says_at_least & np.isfinite(values)
    others = np.delete(numbers, rows)
    others = others[np.isfinite(others)]

    numbers = numbers.copy()
    if len(np.unique(values[is_top])) > 1 and len(np.unique(values[is_bottom])) > 1:
        numbers[rows[is_top]] = values[is_top]  # a ledger that signs every amount
        return numbers, []

    notices = []
    is_top = is_top & (values >= others.max(initial=-np.inf))
    if is_bottom.any():
        written = cells[int(is_bottom.argmax())].as_py()
        if CENTS_AND_MINUS.search(written) or not _are_the_least(values[is_bottom], others):
            is_bottom[:] = False
        elif _may_be_negative(written, is_bottom, is_top, others):
            is_bottom[:] = False
            notices.append(_negative_notice(name, written))
    for is_cap, meaning in ((is_bottom, "at most"), (is_top, "at least")):
        if is_cap.any():
            numbers[rows[is_cap]] = values[is_cap]
            caps = cells.filter(pa.array(is_cap))
            notices.append(_cap_notice(name, caps, meaning, values[is_cap][0]))
    return numbers, notices


def _cells_like_caps(text: pa.Array, numbers: Floats) -> tuple[Ints, pa.Array]:
    """The rows that end as a cap does, and their trimmed cells."""
    rows = np.flatnonzero(~(numbers >= 0))  # so far, a cap was unreadable or read as negative
    cells = text.take(rows)
    if not np.isnan(numbers[rows]).any() and _all_lead_with_minus(cells):
        return rows[:0], cells[:0]
    cells = trim(cells)
    is_capped = matches(cells, CAPPED)
    return rows[is_capped], cells.filter(pa.array(is_capped))


def _all_lead_with_minus(cells: pa.Array) -> bool:
    return pc.all(pc.starts_with(cells, "-"), min_count=0).as_py()


def _are_the_least(caps: Floats, others: Floats) -> bool:
    """Whether the caps are all one number, and no other value but zero is below it."""
    least_other = others[others != 0].min(initial=np.inf)
    return bool((caps == caps[0]).all() and caps[0] <= least_other)


def _may_be_negative(written: str, is_bottom: Bools, is_top: Bools, others: Floats) -> bool:
    """Whether too little shows that a cell such as "2,500-" is a cap, and no negative amount."""
    is_the_only_cap = is_bottom.sum() == 1 and not is_top.any()
    return bool(is_the_only_cap and len(others) < ENOUGH_TO_TELL and written.endswith("-"))


def _negative_notice(name: str, written: str) -> Notice:
    return Notice(
        f"In “{name}”, “{written}” was read as negative. If it means “at most”, remove the minus "
        "sign from the file."
    )


def _cap_notice(name: str, caps: pa.Array, meaning: str, value: float) -> Notice:
    return Notice(
        f"In “{name}”, {quoted(caps.unique().to_pylist())} in {counted(len(caps), 'cell')} was "
        f"taken to mean “{meaning}”, and read as {value:,.10g}."
    )
