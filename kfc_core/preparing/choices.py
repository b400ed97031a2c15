"""The choices that decide which rows, points and groups a table gives."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from kfc_core.errors import InputError, check_type
from kfc_core.model.constants import MAX_ROWS
from kfc_core.model.rules import LOCKS, SEATS
from kfc_core.model.space import METRICS
from kfc_core.notices import listing
from kfc_core.options.kinds import Choice, Column, Columns, Names, Special, Switch, Whole, as_flag
from kfc_core.options.option import Option, Section, Widget, check_options, declared
from kfc_core.preparing.inputs import SIDE_FILES, with_side_file_switches

SIDE_FILE_NAMES = "|".join(side_file.name for side_file in SIDE_FILES)
JOINS = re.compile(rf"{SIDE_FILE_NAMES}|current|plan|join([2-9]|[1-9]\d)?")


@dataclass(frozen=True)
class Bands:
    """Cuts a numeric column into groups. Each cut starts a new band."""

    column: str
    cuts: tuple[float, ...]

    def __post_init__(self) -> None:
        check_type("A banded column", self.column, (str,), "text")
        finite = all(isinstance(cut, int | float) and math.isfinite(cut) for cut in self.cuts)
        if not self.cuts or not finite or any(a >= b for a, b in pairwise(self.cuts)):
            raise InputError(
                f"The cuts for “{self.column}” are {list(self.cuts)}, but must be rising numbers, "
                "such as 30, 45, 60."
            )

    @property
    def text(self) -> str:
        return ", ".join(f"{cut:.15g}" for cut in self.cuts)

    @property
    def flag(self) -> str:
        return as_flag("bands", f"{self.column}={self.text.replace(' ', '')}")


@dataclass(frozen=True)
class Match:
    """The columns of one join. A column that is None is found by its values."""

    what: str
    own: str | None = None  # of the table; for "sites" and "current", of the sites' file
    other: str | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.what, str) and JOINS.fullmatch(self.what)):
            raise InputError(
                f"A match is for {self.what!r}, but must be for shapes, travel, sites, current, "
                "neighbors, plan, or join (join2 for a second joined file, and so on)."
            )
        for name in (self.own, self.other):
            check_type("A matched column", name, (str, type(None)), "a column name")


def _check_counts(name: str, value: Any) -> None:
    check_type(name, value, (tuple,), "a list of lists of column names")
    for columns in value:
        Columns().check("An entry of counts", columns or None)


def _counts_text(counts: tuple[tuple[str, ...], ...]) -> str:
    return "; ".join(", ".join(columns) for columns in counts)


def _bands_text(all_bands: tuple[Bands, ...]) -> str:
    return "; ".join(
        f"{bands.column} at {listing((f'{cut:g}' for cut in bands.cuts), 20)}"
        for bands in all_bands
    )


def _repeatable(metavar: str) -> dict[str, str]:
    """What argparse must be told about a flag that may be given several times."""
    return {"action": "append", "metavar": metavar}


SCALES = {
    "rank": "Percentiles, from 0 to 1",
    "standard": "Standard deviations",
    "minmax": "From 0 to 1",
    "none": "None (original units)",
    "percentile": "Percentiles (tames outliers)",
}

# Where the rows lie
FEATURES = Option(
    "features",
    Columns(),
    label="Features",
    help="numeric columns to measure nearness by",
    section=Section.WHAT,
)
CATEGORICAL = Option(
    "categorical",
    Columns(),
    label="Features that are categories",
    help="features that are categories, not quantities",
    title="the features that are categories",
    section=Section.WHAT,
)
SCALE = Option(
    "scale",
    Choice(SCALES, first_in_menu="percentile"),
    label="Scaling",
    default="rank",
    title="the scaling",
    section=Section.METHOD,
    widget=Widget("Scaling", "Puts features on one scale, so that none dominates by its units."),
)
METRIC = Option(
    "metric",
    Choice(METRICS),
    label="Distance",
    default="euclidean",
    title="the kind of distance",
    section=Section.METHOD,
)
DROP_FAR_ROWS = Option(
    "drop_far_rows",
    Switch(),
    label="Far-off rows left out",
    help="leave out the few rows with far-off values",
    title="leaving far-off rows out",
    section=Section.GROUPS,
    widget=Widget("Leave far-off rows out"),
)
TEAMS = Option(
    "teams",
    Switch(),
    help="make k balanced teams, which spread the features in place of gathering them",
    title="making teams",
    section=Section.WHAT,
)

# Who is in the rows
PROTECTED = Option(
    "protected",
    Columns(),
    label="Protected attributes",
    help="columns whose groups must be mixed (default: none)",
    title="the protected attributes",
    section=Section.WHAT,
)
COUNTS = Option(
    "counts",
    Special(_check_counts, _repeatable("A,B"), _counts_text),
    label="Counts of groups",
    help="people of each group, in place of --protected; repeat for another attribute",
    default=(),
    title="the counts of groups",
    section=Section.AREAS,
)
WEIGHT = Option(
    "weight",
    Column(),
    label="People in an area",
    help="the people in each row; a row is never split",
    title="the column of people",
    section=Section.AREAS,
)
BANDS = Option(
    "bands",
    Special(None, _repeatable("COLUMN=30,45"), _bands_text),
    label="Bands",
    help="cut a column into groups",
    default=(),
    section=Section.GROUPS,
)
MISSING = Option(
    "missing",
    Special(Names("gap codes such as age=999").check, _repeatable("COLUMN=CODE"), ", ".join),
    label="Codes for no value",
    help="a code that means no value",
    default=(),
    title="the codes for no value",
    section=Section.GROUPS,
)
MISSING_AS_GROUP = Option(
    "missing_as_group",
    Switch(),
    label="No value is a group",
    help="keep rows with no protected value, as a group",
    title="“missing” as a group",
    section=Section.GROUPS,
    widget=Widget("Make “missing” a group"),
)
MERGE_UNDER = Option(
    "merge_under",
    Whole(0, MAX_ROWS),
    label="Groups merged if under",
    help="put groups of under N people in 'Other'",
    default=0,
    title="the size under which groups are merged",
    section=Section.GROUPS,
    widget=Widget("Merge groups smaller than"),
)
MERGE_LEFTOVER = Option(
    "merge_leftover",
    Switch(),
    label="A small “Other” joins the next group",
    help="if 'Other' is still under N, join it to the next smallest group",
    title="joining a small “Other” to the next group",
    section=Section.GROUPS,
    widget=Widget("Join a small “Other” to the next group"),
)
COMBINE = Option(
    "combine",
    Switch(),
    label="Combinations of attributes bounded too",
    help="also bound the combinations of the protected attributes",
    title="bounds on combinations",
    section=Section.GROUPS,
    widget=Widget("Bound combinations of attributes"),
)
AS_LABELS = Option(
    "as_labels",
    Switch(),
    help="the protected columns are no counts of people, though they look so",
    title="taking the attributes for no counts",
    section=Section.GROUPS,
)

# Today's plan, and the other files
CURRENT = Option(
    "current",
    Column(),
    label="Today's site",
    help="each row's site today",
    title="the column of today's sites",
    section=Section.AREAS,
)
ID = Option(
    "id",
    Column(),
    label="Ids",
    help="the ids that the other files use (default: found)",
    title="the column of ids",
    section=Section.AREAS,
)
TRAVEL_COST = Option(
    "travel_cost",
    Column(),
    label="Travel cost",
    help="the cost in a long travel table",
    title="the column of travel costs",
    section=Section.AREAS,
)
MATCHES = Option(
    "matches",
    Special(None, _repeatable("WHAT:OWN=OTHER")),
    help="the columns of one join, such as shapes:tract=GEOID; WHAT is shapes, travel, sites, "
    "current, neighbors, join or join2",
    default=(),
    title="the columns of a join",
    section=Section.AREAS,
    flag="--match",
)


@dataclass(frozen=True)
@with_side_file_switches
class Preparation:
    features: tuple[str, ...] = declared(FEATURES)
    protected: tuple[str, ...] = declared(PROTECTED)
    scale: str = declared(SCALE)
    metric: str = declared(METRIC)
    bands: tuple[Bands, ...] = declared(BANDS)
    missing: tuple[str, ...] = declared(MISSING)  # gap codes, each as COLUMN=CODE
    missing_as_group: bool = declared(MISSING_AS_GROUP)
    merge_under: int = declared(MERGE_UNDER)
    combine: bool = declared(COMBINE)
    drop_far_rows: bool = declared(DROP_FAR_ROWS)
    use_sites: bool = False
    capacity: str | None = declared(SEATS.option)
    categorical: tuple[str, ...] = declared(CATEGORICAL)
    weight: str | None = declared(WEIGHT)
    counts: tuple[tuple[str, ...], ...] = declared(COUNTS)  # for each attribute, its columns
    current: str | None = declared(CURRENT)
    lock: str | None = declared(LOCKS.option)
    id: str | None = declared(ID)
    use_travel: bool = False
    travel_cost: str | None = declared(TRAVEL_COST)
    use_shapes: bool = False
    use_neighbors: bool = False
    matches: tuple[Match, ...] = declared(MATCHES)
    as_labels: bool = declared(AS_LABELS)
    merge_leftover: bool = declared(MERGE_LEFTOVER)
    teams: bool = declared(TEAMS)

    def __post_init__(self) -> None:
        check_options(self)
        for side_file in SIDE_FILES:
            Switch().check(side_file.switch, getattr(self, side_file.switch))

    def match(self, what: str) -> Match:
        """The columns that the user has set for this join."""
        return next((match for match in self.matches if match.what == what), Match(what))

    def with_match(self, match: Match) -> tuple[Match, ...]:
        """The matches with this one in place of any for its join. One with no columns clears it."""
        others = tuple(other for other in self.matches if other.what != match.what)
        return (*others, match) if match.own or match.other else others

    @property
    def columns(self) -> set[str]:
        """The columns of the table that are in use."""
        single = filter(None, (self.weight, self.current, self.lock, self.id))
        return {*self.features, *self.protected, *single}.union(*self.counts)

    @property
    def scale_used(self) -> str:
        return "none" if self.metric == "haversine" else self.scale


def parse_match(text: str) -> Match:
    what, colon, columns = text.partition(":")
    own, equals, other = columns.partition("=")
    if not (colon and equals):
        raise InputError(
            f"--match is “{text}”, but must be a join and its two columns, such as "
            "shapes:tract=GEOID. Either column may be left blank."
        )
    return Match(what.strip(), own.strip() or None, other.strip() or None)


def parse_cuts(column: str, text: str) -> Bands:
    try:
        return Bands(column, tuple(float(cut) for cut in text.replace(";", ",").split(",")))
    except ValueError as error:
        raise InputError(
            f"The cuts for “{column}” are “{text}”, but must be rising numbers, such as 30, 45, 60."
        ) from error
