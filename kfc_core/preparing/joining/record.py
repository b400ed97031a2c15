"""The record of a join, which every front end shows."""

from collections.abc import Iterable
from dataclasses import dataclass

from kfc_core.model.statements import about, joined, public
from kfc_core.notices import Notice, counted, quoted
from kfc_core.preparing.inputs import JOINED_FILE, side_file_named
from kfc_core.preparing.joining.headings import HEADER
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import Join

# The titles of joins that do not go by the label of their file.
TITLES = {
    "travel": "Where trips start",
    "sites": "Where trips end",
    "current": "Today's sites",
    "plan": "The plan",
}
OF_SITES = ("sites", "current")  # these joins look up sites, and all others the table's rows
MOST_LISTED = 5
Names = tuple[str, ...]


@dataclass(frozen=True)
class Joined(Notice):
    """How two files were matched. It is a `Notice`, so that a refusal keeps it with the warnings.

    Each pair below has the own file's value first, and then the other file's.
    """

    what: str = ""  # the join's name, as --match takes it
    files: tuple[str, str] = ("", "")
    options: tuple[Names, Names] = ((), ())  # the columns that the user could name instead
    columns: tuple[str, str] | None = None  # None if no join was made
    matched: tuple[int, int] = (0, 0)  # own rows, and the other file's ids
    totals: tuple[int, int] = (0, 0)
    unmatched: tuple[Names, Names] = ((), ())  # the first few ids

    @classmethod
    def of(
        cls,
        what: str,
        files: tuple[str, str],
        options: tuple[Names, Names],
        join: Join | None,
        is_partial: bool,
    ) -> "Joined":
        """The record of a join, or of its failure. A partial join need not match every own row."""
        own_file, other_file = files
        if join is None:
            text = f"{_title(what)}: {other_file} is not matched to {own_file}."
            return cls(text, what=what, files=files, options=options)
        totals = len(join.own.codes), len(join.other.texts)
        matched = join.rows_matched, len(join.other.texts) - len(join.unknown)
        other_column = column_of(join.other.name, other_file)
        heading = f"{_title(what)}: “{join.own.name}” of {own_file} is matched to {other_column}."
        only_own = [] if is_partial else join.own.at(join.lacking)
        strays = [
            f"Only in {file}: {quoted(ids, MOST_LISTED)}."
            for file, ids in ((own_file, only_own), (other_file, join.unknown))
            if ids
        ]
        return cls(
            text=joined(public(heading), _how_many_match(what, matched, totals, is_partial)),
            detail=" ".join(strays),
            what=what,
            files=files,
            options=options,
            columns=(join.own.name, join.other.name),
            matched=matched,
            totals=totals,
            unmatched=(tuple(only_own[:MOST_LISTED]), tuple(join.unknown[:MOST_LISTED])),
        )

    @classmethod
    def of_sites(cls, file: str, options: Names, sites: Ids) -> "Joined":
        """The record of a travel table's sites, taken as they are for want of a file of sites."""
        count = len(sites.texts)
        source = column_of(sites.name, file)
        return cls(
            text=public(f"{TITLES['sites']}: {source} names {counted(count, 'site')}."),
            detail=f"They are {quoted(sites.values)}.",
            what="sites",
            files=("", file),
            options=((), options),
            columns=("", sites.name),
            matched=(0, count),
            totals=(0, count),
        )


def column_of(name: str, file: str) -> str:
    """A column and its file, as a sentence names them."""
    return f"{name} of {file}" if name == HEADER else f"“{name}” of {file}"


def joins_among(notices: Iterable[Notice]) -> tuple[Joined, ...]:
    """The latest record of each join."""
    latest = {notice.what: notice for notice in notices if isinstance(notice, Joined)}
    return tuple(latest.values())


def warnings_among(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(notice for notice in notices if not isinstance(notice, Joined))


def _title(what: str) -> str:
    if what in TITLES:
        return TITLES[what]
    return (side_file_named(what) or JOINED_FILE).label


def _how_many_match(
    what: str, matched: tuple[int, int], totals: tuple[int, int], is_partial: bool
) -> str:
    matched_rows, matched_ids = matched
    rows, ids = totals
    counts = f"{matched_ids:,} of {counted(ids, 'id')} of the second."
    if not is_partial:
        counts = f"{matched_rows:,} of {counted(rows, 'row')} of the first, and {counts}"
    text = f"That matches {counts}"
    if what in OF_SITES:
        return public(text)
    return about(text, rows=[*matched, *totals, rows - matched_rows, ids - matched_ids])
