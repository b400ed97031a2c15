"""What agencies write in place of a value that they withhold or lack."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools, Floats
from kfc_core.notices import Notice, counted, quoted
from kfc_core.reading.arrow import to_mask
from kfc_core.reading.numbers import trim

# The marks that are a gap in any column, in lower case. Bare letters and "<5" are not here, since
# they can name groups.
SUPPRESSED = (
    *("*", "**", "***", "****", "*****"),
    *("(x)", "(d)", "(s)", "(na)", "(n/a)", "(*)"),
    *("[c]", "[x]", "[z]", "[u]", "[w]"),
    *("suppressed", "(suppressed)", "supp", "data suppressed", "privacysuppressed"),
    *("withheld", "redacted", "masked", "confidential", "†", "‡", ":", "...", "…", "---"),
    *("#div/0!", "#value!", "#null!", "#ref!", "#num!"),
)
# The US Census Bureau's codes for "no estimate": -222222222, -333333333 and so on.
CENSUS_CODES = -111_111_111.0 * np.array([2, 3, 5, 6, 8, 9])
CODE_TOLERANCE = 64  # single precision, as in Stata, blurs a code's last two digits


def is_suppressed(text: pa.Array) -> Bools:
    """Which of these trimmed cells hold a mark for a withheld value."""
    return to_mask(pc.is_in(pc.ascii_lower(text), pa.array(SUPPRESSED)))


def is_census_code(numbers: Floats) -> Bools:
    is_code = numbers < CENSUS_CODES.max() / 2  # only these few need a closer look
    distances = np.abs(numbers[is_code, None] - CENSUS_CODES)
    is_code[is_code] = (distances < CODE_TOLERANCE).any(axis=1)
    return is_code


def gap_notice(name: str, text: pa.Array, rows: Bools, meaning: str) -> Notice:
    """The notice that these rows of a column were read as gaps. `meaning` says why."""
    marks = trim(text.filter(pa.array(rows))).unique().to_pylist()
    cells = counted(int(rows.sum()), "cell")
    return Notice(f"In “{name}”, {quoted(marks)} in {cells} was read as no value: {meaning}.")
