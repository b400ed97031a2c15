"""A first guess at a table of areas: who is counted, where they go today, and the seats."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from kfc_core.model.arrays import Floats
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.guessing.names import says, words
from kfc_core.preparing.guessing.suggest import (
    IDENTIFIER,
    PROTECTED,
    looks_like_id,
    suggest,
    suggest_for_sites,
)
from kfc_core.preparing.inputs import SIDE_FILES
from kfc_core.preparing.joining.headings import OWN_NUMBERING
from kfc_core.preparing.joining.ids import Ids, id_columns, searched_columns
from kfc_core.preparing.joining.joins import joins
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.columns import Column
from kfc_core.reading.geo.in_columns import is_wkt
from kfc_core.reading.reader import Table

MOST_COUNTS = 12
MOST_CANDIDATES = 60
SAMPLE = 2_000
AREA = {
    *("block", "blocks", "blockgroup", "tract", "geoid", "fips", "lsoa", "msoa", "oa", "iris"),
    *("precinct", "ward", "area", "unit", "neighbourhood", "neighborhood", "postcode", "zip"),
    *("district", "county", "parcel", "cell", "name"),
}
POPULATION = {
    *("pop", "population", "totpop", "poptot", "people", "persons", "residents", "inhabitants"),
    *("pupils", "students", "enrolment", "enrollment", "demand", "headcount", "einwohner"),
}
TOTAL = {"total", "tot", "all", "count", "n", "children", "kids", "patients", "voters", "weight"}
# One set for each attribute. "Other" belongs to whichever it stands beside.
GROUPS = (
    {
        *("white", "nonwhite", "black", "african", "hispanic", "hisp", "latino", "latinx"),
        *("asian", "native", "indigenous", "aian", "pacific", "nhpi", "multiracial", "mixed"),
        *("minority", "majority", "poc", "bipoc"),
    },
    {"income", "frl", "frpl", "fsm", "poor", "poverty", "disadvantaged", "deprived", "ses"},
    {"ell", "learners", "immigrant", "immigrants", "migrant", "foreign"},
    {"male", "female", "males", "females", "men", "women", "boys", "girls"},
)
OTHER = {"other", "others", "rest", "multi"}
MEASURE = {
    *("pct", "percent", "percentage", "perc", "share", "rate", "ratio", "prop", "density"),
    *("median", "mean", "avg", "average", "capita", "index", "score", "year", "age", "grade"),
    *("area", "aland", "awater", "shape", "length", "perimeter", "acres", "sq", "sqkm", "sqmi"),
    *("x", "y", "east", "north", "easting", "northing", "distance", "dist", "km", "miles"),
    *("minutes", "time", "seats", "capacity"),
}
NOW = {"current", "today", "existing", "now", "present", "actual", "assigned", "zoned", "old"}
SITE = {"school", "site", "zone", "catchment", "facility", "clinic", "centre", "center", "station"}
DIVISION = {"ward", "wards", "district", "council", "beat", "territory"}
NOT_NOW = {"proposed", "new", "reference", "future", "option", "scenario", "alternative", "nearest"}
SEATS = {"seats", "capacity", "cap", "places", "spaces", "beds", "slots", "plätze", "capacité"}
NAME = {"name", "names", "fullname", "nom", "nombre", "nome", "naam", "pupil", "student", "player"}
FIRST_NAME = {"first", "firstname", "given", "forename", "prénom", "prenom", "vorname"}
LAST_NAME = {"last", "lastname", "surname", "nachname", "apellido"}
FILES = (*(side_file.switch for side_file in SIDE_FILES), "matches")
PLANE = (("x", "y"), ("east", "north"), ("easting", "northing"))


def suggest_with_files(
    now: Preparation, table: Table, sites: Table | None = None, is_a_plan: bool = False
) -> Preparation:
    """Fresh columns, for the files that are in use `now`. In a plan, weaker signs will do."""
    files = {name: getattr(now, name) for name in FILES}
    choices = _with_people(replace(suggest(table)[0], **files), table, sites, is_a_plan)
    has_other_places = choices.use_travel or choices.use_shapes
    if is_a_plan or has_other_places:
        choices = _with_place(choices, table)
    if sites and not has_other_places and not (is_a_plan and choices.features):
        choices = suggest_for_sites(choices, table, sites)
    return choices


def _with_people(
    choices: Preparation, table: Table, sites: Table | None, is_a_plan: bool
) -> Preparation:
    """`choices` took each row for a person."""
    current = _today(table, sites, is_a_plan)
    if current:
        choices = _without(choices, current.name)
        choices = replace(choices, current=current.name)
    is_placed = choices.use_travel or choices.use_shapes or choices.metric == "haversine"
    label = naming_column(table)
    if not (is_a_plan or sites or is_placed or (label and says(label, AREA - {"name"}))):
        return choices
    candidates = [c for c in table.columns.values() if c is not current and could_count(c, table)]
    candidates = _of_the_same_kind(candidates, current) if current else candidates
    personal = [name for name in choices.protected if _is_personal(table.columns[name])]
    counts: list[Column] = []
    total = total_among(candidates, is_a_plan and not personal)
    if not personal:
        counts, total = _counts(candidates[:MOST_CANDIDATES], total, is_a_plan)
    if not (counts or total):
        return choices
    for column in (*counts, *filter(None, [total])):
        choices = _without(choices, column.name)
    return replace(
        choices,
        protected=tuple(personal),
        bands=tuple(bands for bands in choices.bands if bands.column in personal),
        counts=(tuple(column.name for column in counts),) if counts else (),
        weight=total.name if total else None,
    )


def _of_the_same_kind(candidates: list[Column], current: Column) -> list[Column]:
    """Beside "high_school", the counts are "high_white" and its like, not "middle_white"."""
    kind = set(words(current.name)) - NOW - SITE
    said = {column: set(words(column.name)) for column in candidates}
    own = [name - kind for name in said.values() if kind and kind < name]
    # Only the twins of several such columns are dropped: "low_income" may be no other kind.
    twins = [c for c, name in said.items() if not kind <= name and any(rest < name for rest in own)]
    matched = sum(any(rest < said[twin] for twin in twins) for rest in own)
    return [c for c in candidates if c not in twins] if matched > 1 else candidates


def _with_place(choices: Preparation, table: Table) -> Preparation:
    """Rows are near by where they lie. With no features, shapes or a travel table must say."""
    placed = replace(choices, features=(), categorical=(), metric="euclidean")
    if pair := find_coordinates(table.columns.values()):
        has_gaps = any((column.missing | column.unreadable).any() for column in pair)
        if has_gaps and (choices.use_travel or choices.use_shapes):
            return placed  # so that no row is left out for want of coordinates
        return replace(placed, features=tuple(c.name for c in pair), metric="haversine")
    if choices.use_shapes and not choices.use_sites:
        return placed
    numeric = [column for column in table.columns.values() if column.numbers is not None]
    for axes in PLANE:
        found = [next((c.name for c in numeric if says(c, {axis})), "") for axis in axes]
        if all(found) and found[0] != found[1]:
            return replace(placed, features=tuple(found), scale="none")
    return placed


def suggest_seats(sites: Table) -> str | None:
    numeric = (column for column in sites.columns.values() if column.numbers is not None)
    return next((column.name for column in numeric if says(column, SEATS)), None)


def naming_column(table: Table, distinct: float = 1) -> Column | None:
    """The one that a reader would know a row by. `distinct` is a share of the rows."""
    pair = find_coordinates(table.columns.values()) or ()
    unique = [c for c in searched_columns(table) if c.distinct >= distinct * len(table)]
    unique = [c for c in unique if c not in pair and not is_wkt(c)]
    named = [c for c in unique if says(c, AREA | IDENTIFIER) or looks_like_id(c)]
    return min(
        named,
        key=lambda c: (bool(OWN_NUMBERING.fullmatch(c.name)), -c.distinct, c.numbers is not None),
        default=None,
    )


def name_columns(table: Table) -> list[Column]:
    """What a roster calls people by: one column, or a first and a last name."""
    texts = [column for column in table.columns.values() if column.numbers is None]
    named = [column for column in texts if says(column, NAME)]
    first, last = (
        [c for c in texts if says(c, part) and set(words(c.name)) <= part | NAME]
        for part in (FIRST_NAME, LAST_NAME)
    )
    last += [c for c in named if words(c.name) in (["name"], ["nom"]) and first]
    if first and last:
        return [first[0], last[0]]
    varied = [c for c in (*named, *first, *last) if 2 * c.distinct > len(table)]
    return sorted(varied, key=lambda c: (says(c, IDENTIFIER), not says(c, {"name"})))[:1]


def could_be_sites(column: Column) -> bool:
    return 0 < column.distinct <= MAX_CLUSTERS


def zones_on_the_map(table: Table) -> Column | None:
    """The column of a plan in force, if the rows are shapes and its name leaves little doubt."""
    if table.geometries is None or (shapely.get_dimensions(table.geometries) < 2).all():
        return None
    column = _today(table, None, is_a_plan=True)
    return column if column and says(column, SITE | DIVISION) else None


def _today(table: Table, sites: Table | None, is_a_plan: bool) -> Column | None:
    few = [c for c in table.columns.values() if could_be_sites(c) and c.distinct < len(table)]
    few = [c for c in few if c.distinct > 1 and not says(c, POPULATION | MEASURE - {"area"})]
    known = id_columns(sites) if sites else []

    def signs(column: Column) -> tuple[bool, ...]:
        is_named = says(column, NOW | SITE)
        # Small counts match a column that numbers the sites, by chance.
        matches = (is_named or column.numbers is None) and any(
            len(join.unknown) < join.found for join in joins(known, [Ids.of(column)])
        )
        is_text = column.numbers is None and not _is_personal(column)
        is_division = says(column, DIVISION) and 5 * column.distinct <= len(table)
        now = not says(column, NOT_NOW), says(column, NOW)
        return matches, *now, is_named, is_division, is_text

    if not is_a_plan:
        return next((c for c in few if says(c, NOW) and says(c, SITE)), None)
    found = {column: signs(column) for column in few}
    likely = [column for column, (matches, _, *rest) in found.items() if matches or any(rest)]
    return max(likely, key=found.__getitem__, default=None)


def could_count(column: Column, table: Table) -> bool:
    if column.numbers is None or says(column, MEASURE) or "%" in column.name + column.how:
        return False
    values = column.numbers[np.isfinite(column.numbers)]
    if not len(values) or values.min() < 0 or values.max() <= 1:
        return False
    if says(column, POPULATION):
        return True
    is_placing = column in (find_coordinates(table.columns.values()) or ())
    is_money = says(column, {"income"}) and np.median(values) > 5_000
    is_code = says(column, IDENTIFIER | AREA | SITE) or looks_like_id(column)
    return not (is_placing or is_money or (is_code and not says(column, set().union(*GROUPS))))


def total_among(candidates: list[Column], eagerly: bool) -> Column | None:
    plain = [column for column in candidates if not says(column, OTHER.union(*GROUPS))]
    named = [c for c in plain if says(c, POPULATION | TOTAL if eagerly else POPULATION)]
    return max(named, key=lambda column: people_in([column]).sum(), default=None)


def _counts(
    candidates: list[Column], total: Column | None, eagerly: bool
) -> tuple[list[Column], Column | None]:
    """One attribute's groups, and the total if they fit in it."""
    parts = [column for column in candidates if column is not total]
    splits = [(run, whole) for whole in candidates for run in runs_adding_up(candidates, whole)]
    for kind in GROUPS:
        named = [column for column in parts if says(column, kind)]
        for run, whole in splits:
            if set(named) & set(run):
                return run, whole
        named += [c for c in parts if named and says(c, OTHER) and c not in named][:1]
        if total and (fitting := fitting_in(named, total)):
            return fitting, total
        if len(named) > 1:
            return named[:MOST_COUNTS], None
    if splits:
        return next((split for split in splits if split[1] is total), splits[0])
    whole_numbers = [column for column in parts if not (people_in([column]) % 1).any()]
    if eagerly and total:
        return fitting_in(whole_numbers, total), total
    return (whole_numbers if eagerly and 1 < len(whole_numbers) <= MOST_COUNTS else []), total


def runs_adding_up(candidates: list[Column], whole: Column) -> list[list[Column]]:
    """Neighbouring columns whose sum is `whole`."""
    others, target = [c for c in candidates if c is not whole], people_in([whole])[:SAMPLE]
    if len(others) < 2:
        return []
    sums = np.cumsum([0 * target, *(people_in([c])[:SAMPLE] for c in others)], axis=0)
    totals, wanted = sums.sum(axis=1), target.sum()
    return [
        others[start:end]
        for start, end in combinations(range(len(sums)), 2)
        if 1 < end - start <= MOST_COUNTS and np.isclose(totals[end] - totals[start], wanted, 1e-9)
        if np.allclose(sums[end] - sums[start], target, 1e-9)
    ]


def fitting_in(columns: list[Column], total: Column) -> list[Column]:
    """In order, leaving out any that overlaps those before it, as “Hispanic” does the races."""
    kept: list[Column] = []
    room = np.where(total.missing | total.unreadable, np.inf, people_in([total]) * (1 + 1e-9))
    for column in columns:
        if len(kept) < MOST_COUNTS and (people_in([*kept, column]) <= room).all():
            kept.append(column)
    return kept


def people_in(columns: list[Column]) -> Floats:
    return np.nansum([column.numbers for column in columns if column.numbers is not None], axis=0)


def _is_personal(column: Column) -> bool:
    """Whether it names a row's group, and does not count its members."""
    if not says(column, set().union(*PROTECTED)) or says(column, AREA):
        return False
    return column.numbers is None or column.distinct <= 2 or not says(column, set().union(*GROUPS))


def _without(choices: Preparation, name: str) -> Preparation:
    return replace(
        choices,
        features=tuple(other for other in choices.features if other != name),
        protected=tuple(other for other in choices.protected if other != name),
        bands=tuple(bands for bands in choices.bands if bands.column != name),
    )
