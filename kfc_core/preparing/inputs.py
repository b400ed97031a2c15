"""The files that may come beside the main table, each declared once.

To add a side file, declare a `SideFile` and list it in `SIDE_FILES`. It then has a flag, a
`use_<name>` setting, a place in saved projects and in the report, and an upload box with Undo.
`prepare` finds its table in `side_tables`, under that declaration.

`kfc --help` reads this module, so the readers import what is heavy only when they are called.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TYPE_CHECKING, TypeVar

from kfc_core.reading.options import ReadOptions

if TYPE_CHECKING:
    from kfc_core.reading.reader import File, Table

T = TypeVar("T")

MAIN_TABLE = "people"  # the main table's name among the files of a project
MAX_PAIRS = 10_000_000  # of a travel table: 80 MB as a matrix, of which solvers hold a few copies
MAX_WIDE_CELLS = 2 * MAX_PAIRS  # a wide travel table may have rows or sites to spare
LONGEST_SINGLE_PAIR = 1_000  # bytes of a list of neighbours that may have only one line


def read_any_table(file: File, options: ReadOptions) -> Table:
    """Reads a table in any format. Of several layers, it prefers the one with polygons."""
    from kfc_core.reading.reader import read_table

    return read_table(file, options)


def _read_points(file: File, options: ReadOptions) -> Table:
    from kfc_core.reading.geo.layers import POINTS
    from kfc_core.reading.reader import read_table

    return read_table(file, options, POINTS)


def _read_trips(file: File, options: ReadOptions) -> Table:
    """Refuses a wide table with too many trips before all its cells are read."""
    limits = replace(file.limits, matrix_cells=MAX_WIDE_CELLS)
    return read_any_table(replace(file, limits=limits), options)


def _read_pairs(file: File, options: ReadOptions) -> Table:
    """A list with a single bridge is a file of one line, and that line is no header."""
    if len(file.data) < LONGEST_SINGLE_PAIR and len(file.data.strip().splitlines()) == 1:
        options = replace(options, header_row=0)
    return read_any_table(file, options)


class Topic(Enum):
    """What a side file tells of. That decides where its flag and its upload box stand."""

    SITES = auto()  # each job asks for the sites in its own words
    TRIPS = auto()  # the dashboard uses these in the jobs that have sites
    AREAS = auto()  # the dashboard uses these in every job


@dataclass(frozen=True, eq=False, kw_only=True)
class InputFile:
    """A kind of file beside the main table: what it is called, and how it is read."""

    name: str  # among the files of a project and of the dashboard
    flag: str  # on the command line, without the dashes
    help: str  # the flag's line in `kfc cluster --help`
    label: str  # over its upload box
    tooltip: str  # of its upload box
    read: Callable[[File, ReadOptions], Table] = read_any_table
    has_coordinates: bool = False  # if so, the user's projection (--crs) applies to it
    layer_option: str | None = None  # the field of `ReadOptions` that picks one of its layers
    also_joins: tuple[str, ...] = ()  # the joins that it takes part in, besides its own


@dataclass(frozen=True, eq=False, kw_only=True)
class SideFile(InputFile):
    """An input of which there is at most one, and which a setting turns on or off."""

    topic: Topic
    noun: str  # what a message calls it, as in "using the travel table"
    if_missing: str  # the error for settings that use it when there is no such file
    do_without: str  # the label of that error's remedy, which turns the file off
    cleared_with_it: tuple[str, ...] = ()  # settings that this remedy sets to None as well
    places_rows: bool = False  # with it, the rows need neither features nor coordinates

    @property
    def switch(self) -> str:
        """The name of the setting that says whether the file is used."""
        return f"use_{self.name}"


SITES_FILE = SideFile(
    name="sites",
    flag="facilities",
    help="candidate sites, with the feature columns",
    label="Sites",
    tooltip="",  # each job has its own
    read=_read_points,
    has_coordinates=True,
    layer_option="sites_layer",
    also_joins=("current",),
    topic=Topic.SITES,
    noun="the sites",
    if_missing=(
        "These settings put centers on candidate sites, but none were given. Add the file of "
        "sites (in the sidebar, or --facilities)."
    ),
    do_without="Put centers on people instead",
)

TRAVEL_FILE = SideFile(
    name="travel",
    flag="travel",
    help="costs from rows to sites, long or wide",
    label="Travel table",
    tooltip=(
        "Minutes or distances by road, in place of straight lines: a line for each pair of a "
        "row's id and a site, or a line for each id and a column for each site. A missing pair is "
        "forbidden."
    ),
    read=_read_trips,
    also_joins=("sites", "current"),
    topic=Topic.TRIPS,
    noun="the travel table",
    if_missing=(
        "These settings take trips from a travel table, but none was given. Add it (in the "
        "sidebar, or --travel)."
    ),
    do_without="Use straight lines",
    cleared_with_it=("travel_cost",),
    places_rows=True,
)

SHAPES_FILE = SideFile(
    name="shapes",
    flag="shapes",
    help="each row's polygon",
    label="Shapes",
    tooltip="The areas' outlines with their ids: a zipped shapefile, a GeoPackage, GeoJSON or WKT.",
    has_coordinates=True,
    layer_option="shapes_layer",
    topic=Topic.AREAS,
    noun="the shapes",
    if_missing=(
        "These settings use the areas' shapes, but none were given. Add their file (in the "
        "sidebar, or --shapes)."
    ),
    do_without="Do without shapes",
    places_rows=True,
)

NEIGHBORS_FILE = SideFile(
    name="neighbors",
    flag="neighbors",
    help="two columns of ids that touch; added to those that the shapes give",
    label="Neighbours",
    tooltip=(
        "Two columns of ids, with a line for each pair of areas that touch. With shapes, list only "
        "what they lack, such as a bridge or a ferry."
    ),
    read=_read_pairs,
    topic=Topic.AREAS,
    noun="the list of neighbours",
    if_missing=(
        "These settings use a list of neighbours, but none was given. Add it (in the sidebar, "
        "or --neighbors)."
    ),
    do_without="Do without the list",
)

SIDE_FILES = [SITES_FILE, TRAVEL_FILE, SHAPES_FILE, NEIGHBORS_FILE]

# There may be several joined files, named by `join_name`. Those that are given are always used.
JOINED_FILE = InputFile(
    name="join",
    flag="join",
    help="more columns, matched by id, such as counts or a plan; repeat for another file",
    label="More columns",
    tooltip="A second table with the same ids: counts, or a plan as two columns of id and zone.",
    has_coordinates=True,
)


def side_files_about(topic: Topic) -> list[SideFile]:
    return [side_file for side_file in SIDE_FILES if side_file.topic is topic]


def side_file_named(name: str) -> SideFile | None:
    return next((side_file for side_file in SIDE_FILES if side_file.name == name), None)


def layer_options() -> list[str]:
    """The fields of `ReadOptions` that are about a side file, and not about the main table."""
    return [side_file.layer_option for side_file in SIDE_FILES if side_file.layer_option]


def join_name(position: int) -> str:
    """The name of the joined file at this position: "join", then "join2", "join3" and so on."""
    if position == 0:
        return JOINED_FILE.name
    return f"{JOINED_FILE.name}{position + 1}"


def is_join_name(name: str) -> bool:
    return name.startswith(JOINED_FILE.name)


def with_side_file_switches(cls: type[T]) -> type[T]:
    """Gives a class that is about to become a dataclass a field for each side file's switch.

    A switch that the class spells out keeps its place, and so its place in saved settings.
    """
    for side_file in SIDE_FILES:
        if side_file.switch not in cls.__annotations__:
            cls.__annotations__[side_file.switch] = bool
            setattr(cls, side_file.switch, False)
    return cls
