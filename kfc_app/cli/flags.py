"""The flags of `kfc`. This imports nothing heavy."""

import argparse
from typing import NoReturn

from kfc_app.cli.file_flags import add_join_flag, add_side_file_flags
from kfc_core import __version__
from kfc_core.model import constants
from kfc_core.model.constants import MIN_CELL
from kfc_core.preparing.inputs import Topic
from kfc_core.reading.options import DECIMALS, FORMATS, SEPARATORS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"kfc: error: {message}. See `{self.prog} --help`.\n")


def _people(text: str) -> int:
    """A flag's value that is a whole number of people."""
    if not (text.isdecimal() and int(text) <= constants.MAX_MIN_CELL):
        raise argparse.ArgumentTypeError(
            f"{text!r} must be a whole number of people, such as {MIN_CELL}, or 0 for none"
        )
    return int(text)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="kfc", description="Fair clustering of a table of people.")
    parser.add_argument("--version", action="version", version=f"kfc {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("dashboard", help="start the dashboard; further flags go to Streamlit")
    about = f"cluster a table: {FORMATS}"
    cluster = commands.add_parser("cluster", help=about, description=about, allow_abbrev=False)
    _add_flags(cluster)
    about = "measure a plan that you have by the same rules, and solve nothing"
    audit = commands.add_parser("audit", help=about, description=about, allow_abbrev=False)
    about = "each row's zone: a column, or a file of ids and zones (default: a project's own plan)"
    audit.add_argument("--plan", metavar="COLUMN", help=about)
    about = "for a plan that is nearly today's under other zone numbers: use today's numbers"
    audit.add_argument("--pair-zones", action="store_true", help=about)
    _add_flags(audit)
    return parser


def _add_flags(cluster: argparse.ArgumentParser) -> None:
    cluster.add_argument("file", metavar="FILE", help="a table, or a project")

    add = cluster.add_argument_group("what to cluster").add_argument
    add("--features", metavar="A,B", help="numeric columns to measure nearness by")
    add("--categorical", metavar="A,B", help="features that are categories, not quantities")
    add("--protected", metavar="X,Y", help="columns whose groups must be mixed (default: none)")
    add("-k", type=int, help="number of clusters (default 5)")
    add("--delta", type=float, help="allowed departure from population shares (default 0.2)")
    add("--alpha", type=float, help="largest share of any group, in place of --delta")
    add("--beta", type=float, help="smallest share of any group, in place of --delta")
    add_side_file_flags(add, Topic.SITES)
    add("--settings", metavar="FILE", help="saved settings; other flags override them")
    add("--scenario", metavar="NAME", help="use this pinned scenario of the settings file")

    add = cluster.add_argument_group("goal and limits (limits hold exactly)").add_argument
    about = (
        "make small: the longest distance (default), the mean, the sum of squares, the people who "
        "change site, the dissimilarity, or with coverage the people beyond --within (the last two "
        "have no share bounds unless they are given)"
    )
    add("--goal", choices=constants.GOAL_NAMES, help=about)
    add("--focus", metavar="GROUP", help="whose dissimilarity counts (default: the first group)")
    about = "the longest trip that is within reach; any goal then reports reach by group"
    add("--within", type=float, metavar="D", help=about)
    about = "a floor: at least this share of every group is within reach, such as 0.355 or 35.5%%"
    add("--min-coverage", metavar="S", help=about)
    add("--min-size", type=int, metavar="N", help="fewest people in a cluster")
    add("--max-size", type=int, metavar="N", help="most people in a cluster")
    add("--equal-sizes", action="store_true", default=None, help="sizes differ by at most one")
    add("--capacity", metavar="COLUMN", help="seats, a column of the --facilities file")
    add("--keep-sites", metavar="A,B", help="sites that must be among the k")
    add("--close-sites", metavar="A,B", help="sites that may not be used")
    add("--lock", metavar="COLUMN", help="a row with a site's name here goes to that site")
    add("--max-distance", type=float, metavar="D", help="no trip is longer")
    add("--max-detour", type=float, metavar="F", help="no trip is over F times today's")
    add("--max-changes", metavar="N", help="most people who change site, such as 300 or 5%%")
    about = "each zone's people stay within this share of today's, such as 0.15 or 15%%"
    add("--max-size-change", metavar="F", help=about)
    about = "neighbouring pairs in different zones are at most F times today's"
    add("--max-border", type=float, metavar="F", help=about)
    add("--contiguous", action="store_true", default=None, help="zones in one piece")

    add = cluster.add_argument_group("areas, today's plan, travel and shapes").add_argument
    add("--weight", metavar="COLUMN", help="the people in each row; a row is never split")
    about = "people of each group, in place of --protected; repeat for another attribute"
    add("--counts", action="append", metavar="A,B", help=about)
    add("--current", metavar="COLUMN", help="each row's site today")
    add_side_file_flags(add, Topic.TRIPS)
    add("--travel-cost", metavar="COLUMN", help="the cost in a long travel table")
    add_side_file_flags(add, Topic.AREAS)
    add_join_flag(add)
    add("--id", metavar="COLUMN", help="the ids that the other files use (default: found)")
    about = (
        "the columns of one join, such as shapes:tract=GEOID; WHAT is shapes, travel, sites, "
        "current, neighbors, join or join2"
    )
    add("--match", action="append", metavar="WHAT:OWN=OTHER", help=about)

    add = cluster.add_argument_group("method (the first choice is the default)").add_argument
    add("--scale", choices=constants.SCALES)
    add("--metric", choices=constants.METRICS)
    add("--init", choices=constants.INITS)
    add("--assignment", choices=constants.ASSIGNMENTS)
    add("--rounding", choices=constants.ROUNDINGS)
    add("--seed", type=int, metavar="N", help="default 0")

    add = cluster.add_argument_group("groups and rows").add_argument
    add("--bands", action="append", metavar="COLUMN=30,45", help="cut a column into groups")
    add("--missing", action="append", metavar="COLUMN=CODE", help="a code that means no value")
    add("--merge-under", type=int, metavar="N", help="put groups of under N people in 'Other'")
    for flag, text in [
        ("--as-labels", "the protected columns are no counts of people, though they look so"),
        ("--merge-leftover", "if 'Other' is still under N, join it to the next smallest group"),
        ("--missing-as-group", "keep rows with no protected value, as a group"),
        ("--combine", "also bound the combinations of the protected attributes"),
        ("--drop-far-rows", "leave out the few rows with far-off values"),
    ]:
        add(flag, action="store_true", default=None, help=text)

    add = cluster.add_argument_group("reading the file (detected unless given)").add_argument
    add("--encoding", help="such as utf-8 or cp1250")
    add("--separator", choices=SEPARATORS)
    add("--decimal", choices=DECIMALS)
    add("--sheet", metavar="NAME")
    add("--layer", metavar="NAME", help="of the table; if that has only one, of the other files")
    add("--shapes-layer", metavar="NAME")
    add("--sites-layer", metavar="NAME")
    add("--crs", metavar="CODE", help="such as EPSG:2263, where a file states no projection")
    add("--header-row", type=int, metavar="N", help="counted from 1; 0 for no header")
    add("--skip-after-header", type=int, metavar="N", help="rows of units and the like")
    add("--footer-rows", type=int, metavar="N", help="rows to skip at the end")

    add = cluster.add_argument_group("output").add_argument
    add(
        "--out",
        metavar="FILE",
        help="every row with its cluster, as .csv, .xlsx, .geojson or .gpkg",
    )
    add("--out-zones", metavar="FILE", help="one shape for each zone, as .geojson or .gpkg")
    add("--out-plan", metavar="CSV", help="two columns: each row's id and its zone")
    add("--report", metavar="HTML", help="a self-contained report")
    add("--report-rows", action="store_true", help="let the report show individual rows")
    about = (
        f"the report gives no figure that rests on 1 to N - 1 people (default {MIN_CELL}; "
        "0 turns that off)"
    )
    add("--min-cell", type=_people, metavar="N", help=about)
    add("--save-settings", metavar="FILE", help="the settings used, as JSON")
    about = "one file with the data, the settings and the plan, for kfc and the dashboard to open"
    add("--save-project", metavar="X.kfc", help=about)
    add("--json", action="store_true", help="print one JSON object in place of sentences")
