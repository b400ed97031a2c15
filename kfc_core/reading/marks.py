"""What agencies write in place of a value: suppression marks, gap codes, and caps."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools, Floats
from kfc_core.notices import Notice, counted, quoted
from kfc_core.reading.numbers import read_numbers

# Gaps in any column. Bare letters and "<5" are not here, since they can name groups.
SUPPRESSED = (
    *("*" * count for count in range(1, 6)),
    *(f"({mark})" for mark in ("x", "d", "s", "na", "n/a", "*")),
    *(f"[{mark}]" for mark in ("c", "x", "z", "u", "w")),
    *("suppressed", "(suppressed)", "supp", "data suppressed", "privacysuppressed"),
    *("withheld", "redacted", "masked", "confidential", "†", "‡", ":", "...", "…", "---"),
    *("#div/0!", "#value!", "#null!", "#ref!", "#num!"),
)
CENSUS_CODES = -111_111_111.0 * np.array([2, 3, 5, 6, 8, 9])
AT_LEAST = r"(?i)\s*(\+|(or|and) (more|over|older|above|later))$"
AT_MOST = r"(?i)\s*(-|(or|and) (less|fewer|under|younger|below|earlier))$"
CAPPED = rf"\d[^\pL]*({AT_LEAST[4:]}|{AT_MOST[4:]})"
BOUNDED = re.compile(rf"(?i)(n ?)?[<>≤≥]=? ?\d[\d.,]*%?|\W?\d[\d.,]*({AT_LEAST[4:]}|{AT_MOST[4:]})")
ENOUGH_TO_TELL = 10  # with fewer other values, a ledger's one credit may well be the least


def is_suppressed(text: pa.Array) -> Bools:
    """`text` is trimmed."""
    return pc.is_in(pc.ascii_lower(text), pa.array(SUPPRESSED)).to_numpy(zero_copy_only=False)


def is_census_code(numbers: Floats) -> Bools:
    found = numbers < CENSUS_CODES.max() / 2
    # Single precision, as in Stata, blurs the last two digits.
    found[found] = (np.abs(numbers[found, None] - CENSUS_CODES) < 64).any(axis=1)
    return found


def gap_notice(name: str, text: pa.Array, rows: Bools, meaning: str) -> Notice:
    marks = pc.utf8_trim_whitespace(text.filter(pa.array(rows))).unique().to_pylist()
    cells = counted(int(rows.sum()), "cell")
    return Notice(f"In “{name}”, {quoted(marks)} in {cells} was read as no value: {meaning}.")


def _all_lead_with_minus(cells: pa.Array) -> bool:
    return pc.all(pc.starts_with(cells, "-"), min_count=0).as_py()


def with_caps(name: str, text: pa.Array, numbers: Floats, mark: str) -> tuple[Floats, list[Notice]]:
    """Reads "250,000+" and "2,500-" as caps, where no other value lies beyond them."""
    rows = np.flatnonzero(~(numbers >= 0))
    if not np.isnan(numbers[rows]).any() and _all_lead_with_minus(text.take(rows)):
        return numbers, []
    cells = pc.utf8_trim_whitespace(text.take(rows))
    capped = pc.match_substring_regex(cells, f"(?i){CAPPED}")
    rows, cells = rows[capped.to_numpy(zero_copy_only=False)], cells.filter(capped)
    if not len(rows):
        return numbers, []
    top = pc.match_substring_regex(cells, AT_LEAST).to_numpy(zero_copy_only=False)
    read = read_numbers(pc.replace_substring_regex(cells, f"{AT_LEAST}|{AT_MOST[4:]}", ""))
    first, second = (read.comma, read.point) if mark == "comma" else (read.point, read.comma)
    values = np.where(np.isnan(first), second, first)
    others = np.delete(numbers, rows)
    others = others[np.isfinite(others)]
    numbers, known = numbers.copy(), np.isfinite(values)
    high, low = top & known, ~top & known
    if len(np.unique(values[high])) > 1 and len(np.unique(values[low])) > 1:
        numbers[rows[high]] = values[high]  # a ledger that signs every amount
        return numbers, []
    high &= values >= others.max(initial=-np.inf)
    notices = []
    if low.any():
        cap, written = values[low][0], cells[int(low.argmax())].as_py()
        has_cents = re.search(r"[.,]\d\d\W*-$", written)
        lowest = (values[low] == cap).all() and cap <= others[others != 0].min(initial=np.inf)
        sure = low.sum() > 1 or high.any() or len(others) >= ENOUGH_TO_TELL or written[-1] != "-"
        if lowest and not has_cents and not sure:
            said = f"In “{name}”, “{written}” was read as negative. If it means “at most”,"
            notices.append(Notice(f"{said} remove the minus sign from the file."))
        low &= bool(lowest and sure and not has_cents)
    for side, meaning in ((low, "at most"), (high, "at least")):
        if side.any():
            numbers[rows[side]] = values[side]
            shown = quoted(cells.filter(pa.array(side)).unique().to_pylist())
            said = f"In “{name}”, {shown} in {counted(int(side.sum()), 'cell')} was taken to mean"
            notices.append(Notice(f"{said} “{meaning}”, and read as {values[side][0]:,.10g}."))
    return numbers, notices
