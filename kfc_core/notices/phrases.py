"""Lists, quotations and plurals for the sentences that the user reads."""

import re
from collections.abc import Iterable

LONGEST_QUOTE = 60  # characters
# Such as " (max_distance, --max-distance)": brackets that hold only parameters and flags.
BRACKETED_FLAGS = re.compile(r" \((?:\w+, )*(?:--[a-z-]+|n_clusters)(?:, --[a-z-]+)*\)")
# Such as the ", or --sheet" of "(Data page, or --sheet)".
FLAG_AT_END_OF_BRACKETS = re.compile(r"(?:, or|,| or) --[a-z-]+(?=\))")


def listing(items: Iterable[object], most: int = 4, last: str = "and") -> str:
    """The items as 'a, b and c', or as 'a, b, c, d and 7 more' if there are over `most`.

    `last` is the word that stands before the last item.
    """
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    if not words:
        return ""
    leading, final = ", ".join(words[:-1]), words[-1]
    if leading and final:
        return f"{leading} {last} {final}"
    return leading or final


def quoted(items: Iterable[object], most: int = 4) -> str:
    """A `listing` of the items, each in quotation marks and cut short if it is long."""
    return listing((f"“{shorten(str(item), LONGEST_QUOTE)}”" for item in items), most)


def shorten(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def counted(number: int, singular: str, plural: str = "") -> str:
    """A number with its noun: '1 row', '1,200 rows'. Give `plural` if it is not formed with s."""
    if number == 1:
        return f"1 {singular}"
    return f"{number:,} {plural or singular + 's'}"


def first_rows(shown: int, total: int, singular: str = "row", plural: str = "rows") -> str:
    """The start of a caption for a table that may be cut short: 'The first 10 of 50 rows'."""
    if shown < total:
        return f"The first {shown:,} of {total:,} {plural}"
    return f"The {counted(total, singular, plural)}"


def without_flags(message: str) -> str:
    """A message without the names that only Python and the command line use."""
    message = BRACKETED_FLAGS.sub("", message)
    return FLAG_AT_END_OF_BRACKETS.sub("", message)
