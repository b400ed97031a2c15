"""The record of a join, which every front end shows."""

from collections.abc import Iterable
from dataclasses import dataclass

from kfc_core.model.statements import about, joined, public
from kfc_core.notices import Notice, counted, quoted
from kfc_core.preparing.joining.headings import HEADER
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import Join

TITLES = {
    "shapes": "Shapes",
    "travel": "Where trips start",
    "sites": "Where trips end",
    "current": "Today's sites",
    "neighbors": "Neighbours",
    "plan": "The plan",
}
OF_SITES = ("sites", "current")  # these joins count sites, and the others rows
MOST_LISTED = 5
Names = tuple[str, ...]


@dataclass(frozen=True)
class Joined(Notice):
    """It travels with the warnings, so that a refusal keeps it too. Pairs are own, then other."""

    what: str = ""
    files: tuple[str, str] = ("", "")
    options: tuple[Names, Names] = ((), ())
    columns: tuple[str, str] | None = None  # None if no join was made
    matched: tuple[int, int] = (0, 0)  # rows, and ids
    totals: tuple[int, int] = (0, 0)
    unmatched: tuple[Names, Names] = ((), ())  # the first few

    @classmethod
    def of(
        cls,
        what: str,
        files: tuple[str, str],
        options: tuple[Names, Names],
        join: Join | None,
        is_partial: bool,
    ) -> "Joined":
        """`is_partial`: the other file need not speak of every row."""
        title, (mine, theirs) = TITLES.get(what, "More columns"), files
        if join is None:
            return cls(
                f"{title}: {theirs} is not matched to {mine}.", "", None, what, files, options
            )
        totals = len(join.own.codes), len(join.other.texts)
        matched = join.found, totals[1] - len(join.unknown)
        other = column_of(join.other.name, theirs)
        counts = f"{matched[1]:,} of {counted(totals[1], 'id')} of the second."
        if not is_partial:
            counts = f"{matched[0]:,} of {counted(totals[0], 'row')} of the first, and {counts}"
        rows = [*matched, *totals, totals[0] - matched[0], totals[1] - matched[1]]
        said = joined(
            public(f"{title}: “{join.own.name}” of {mine} is matched to {other}."),
            about(f"That matches {counts}", rows=() if what in OF_SITES else rows),
        )
        lacking, unknown = [] if is_partial else join.own.at(join.lacking), join.unknown
        strays = [
            f"Only in {file}: {quoted(ids, MOST_LISTED)}."
            for file, ids in ((mine, lacking), (theirs, unknown))
            if ids
        ]
        columns = join.own.name, join.other.name
        unmatched = tuple(lacking[:MOST_LISTED]), tuple(unknown[:MOST_LISTED])
        return cls(
            said, " ".join(strays), None, what, files, options, columns, matched, totals, unmatched
        )

    @classmethod
    def of_sites(cls, file: str, options: Names, sites: Ids) -> "Joined":
        """With no file of sites, a travel table's are taken as they are."""
        count = len(sites.texts)
        source = column_of(sites.name, file)
        said = public(f"{TITLES['sites']}: {source} names {counted(count, 'site')}.")
        detail, columns = f"They are {quoted(sites.values)}.", ("", sites.name)
        return cls(
            said, detail, None, "sites", ("", file), ((), options), columns, (0, count), (0, count)
        )


def column_of(name: str, file: str) -> str:
    return f"{name} of {file}" if name == HEADER else f"“{name}” of {file}"


def joins_among(notices: Iterable[Notice]) -> tuple[Joined, ...]:
    return tuple({n.what: n for n in notices if isinstance(n, Joined)}.values())


def warnings_among(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(notice for notice in notices if not isinstance(notice, Joined))
