"""The choices that decide which rows, points and groups a table gives."""

import math
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise

from kfc_core.errors import InputError, check_choice, check_type, check_whole
from kfc_core.model.constants import MAX_ROWS, METRICS, SCALES
from kfc_core.notices import shorten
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
    """The columns of one join. None is found by its values."""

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


@dataclass(frozen=True)
@with_side_file_switches
class Preparation:
    features: tuple[str, ...] = ()
    protected: tuple[str, ...] = ()
    scale: str = "rank"
    metric: str = "euclidean"
    bands: tuple[Bands, ...] = ()
    missing: tuple[str, ...] = ()  # gap codes, each as COLUMN=CODE
    missing_as_group: bool = False
    merge_under: int = 0  # smaller groups become "Other"
    combine: bool = False  # also bound the combinations of attributes
    drop_far_rows: bool = False
    use_sites: bool = False
    capacity: str | None = None  # the sites' column of seats
    categorical: tuple[str, ...] = ()  # features that are categories
    weight: str | None = None  # the column of people in each row
    counts: tuple[tuple[str, ...], ...] = ()  # for each attribute, a column of people a group
    current: str | None = None  # the column of today's sites
    lock: str | None = None  # the column of sites that rows must go to
    id: str | None = None  # the column that other files refer to
    use_travel: bool = False
    travel_cost: str | None = None  # the travel table's column
    use_shapes: bool = False
    use_neighbors: bool = False
    matches: tuple[Match, ...] = ()
    as_labels: bool = False  # no protected column is a count of people, whatever it looks like
    merge_leftover: bool = False  # an "Other" that is itself under `merge_under` joins a group

    def __post_init__(self) -> None:
        for name in ("features", "protected", "categorical"):
            check_names(name, getattr(self, name), "column names")
        check_names("missing", self.missing, "gap codes such as age=999")
        check_type("counts", self.counts, (tuple,), "a list of lists of column names")
        for names in self.counts:
            check_names("An entry of counts", names or None, "column names")
        for field in fields(self):
            if isinstance(field.default, bool):
                check_type(field.name, getattr(self, field.name), (bool,), "true or false")
            elif field.default is None:
                check_type(
                    field.name, getattr(self, field.name), (str, type(None)), "a column name"
                )
        check_whole("merge_under", self.merge_under, 0, MAX_ROWS)
        check_choice("scale", self.scale, SCALES)
        check_choice("metric", self.metric, METRICS)

    def match(self, what: str) -> Match:
        return next((match for match in self.matches if match.what == what), Match(what))

    def with_match(self, match: Match) -> tuple[Match, ...]:
        others = tuple(other for other in self.matches if other.what != match.what)
        return (*others, match) if match.own or match.other else others

    @property
    def columns(self) -> set[str]:
        """Those of the table that are in use."""
        single = filter(None, (self.weight, self.current, self.lock, self.id))
        return {*self.features, *self.protected, *single}.union(*self.counts)

    @property
    def scale_used(self) -> str:
        return "none" if self.metric == "haversine" else self.scale


def as_flag(name: str, value: str | Sequence[str]) -> str:
    """One text or a list of columns, as a shell and then the command line would read it back."""
    if not isinstance(value, str):
        escaped = ('"' + one.replace('"', '""') + '"' if "," in one else one for one in value)
        value = ",".join(escaped)
    return f"--{name} {shlex.quote(value)}"


def check_names(name: str, value: object, described: str) -> None:
    if not isinstance(value, tuple) or not all(isinstance(one, str) for one in value):
        raise InputError(f"{name} is {value!r}, but must be a list of {described}.")


def check_pairs(name: str, value: object, first: type, described: str) -> None:
    """Each of something of the type `first`, and a text."""
    if not isinstance(value, tuple) or not all(
        isinstance(pair, tuple) and list(map(type, pair)) == [first, str] for pair in value
    ):
        shown = shorten(repr(value), 80)
        raise InputError(f"{name} is {shown}, but must be a list of pairs of {described}.")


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
