"""What the user is told, and the helpers that word it.

Nothing here imports NumPy, pandas or SciPy, so that the command line starts at once.
"""

from kfc_core.notices.fixable import FixableError, kept_with_errors
from kfc_core.notices.notice import Notice, Remedy
from kfc_core.notices.phrases import counted, first_rows, listing, quoted, shorten, without_flags
from kfc_core.notices.quantities import (
    figure,
    head_counts,
    increase,
    people_text,
    percent,
    percents,
    rounded_down,
    to_decimals,
    told_apart,
)

__all__ = [
    "FixableError",
    "Notice",
    "Remedy",
    "counted",
    "figure",
    "first_rows",
    "head_counts",
    "increase",
    "kept_with_errors",
    "listing",
    "people_text",
    "percent",
    "percents",
    "quoted",
    "rounded_down",
    "shorten",
    "to_decimals",
    "told_apart",
    "without_flags",
]
