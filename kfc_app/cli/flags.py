"""The flags of `kfc`. Those that change a setting derive from its option."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from kfc_app.cli.file_flags import AddArgument, add_join_flag, add_side_file_flags
from kfc_core import __version__
from kfc_core.model.constants import MAX_MIN_CELL, MIN_CELL
from kfc_core.options.option import Option, Section
from kfc_core.preparing.inputs import Topic
from kfc_core.reading.options import FORMATS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"kfc: error: {message}. See `{self.prog} --help`.\n")


def build_parser(argv: Sequence[str] = ("cluster", "audit")) -> argparse.ArgumentParser:
    """The parser for this command line.

    Only a command that `argv` names gets its flags, so that `kfc --help` need not load the rules.
    """
    parser = _Parser(prog="kfc", description="Fair clustering of a table of people.")
    parser.add_argument("--version", action="version", version=f"kfc {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("dashboard", help="start the dashboard; further flags go to Streamlit")

    def add_command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    cluster = add_command("cluster", f"cluster a table: {FORMATS}")
    audit = add_command(
        "audit", "measure a plan that you have by the same rules, and solve nothing"
    )
    if "cluster" in argv:
        _add_shared_flags(cluster)
    if "audit" in argv:
        _add_audit_flags(audit.add_argument)
        _add_shared_flags(audit)
    return parser


def _add_audit_flags(add: AddArgument) -> None:
    add(
        "--plan",
        metavar="COLUMN",
        help="each row's zone: a column, or a file of ids and zones (default: a project's own "
        "plan)",
    )
    add(
        "--pair-zones",
        action="store_true",
        help="for a plan that is nearly today's under other zone numbers: use today's numbers",
    )


def _add_shared_flags(command: argparse.ArgumentParser) -> None:
    from kfc_core.study.settings import all_options  # the rules load NumPy

    command.add_argument("file", metavar="FILE", help="a table, or a project")
    add = {section: command.add_argument_group(section.value).add_argument for section in Section}
    for option in all_options():
        if option.section:
            _add_option(add[option.section], option)

    add_side_file_flags(add[Section.WHAT], Topic.SITES)
    add[Section.WHAT](
        "--settings", metavar="FILE", help="saved settings; other flags override them"
    )
    add[Section.WHAT](
        "--scenario", metavar="NAME", help="use this pinned scenario of the settings file"
    )
    add_side_file_flags(add[Section.AREAS], Topic.TRIPS)
    add_side_file_flags(add[Section.AREAS], Topic.AREAS)
    add_join_flag(add[Section.AREAS])
    _add_output_flags(add[Section.OUTPUT])


def _add_option(add: AddArgument, option: Option) -> None:
    arguments = {"help": option.help} | option.kind.flag_arguments()
    arguments["help"] = arguments["help"].replace("%", "%%")  # argparse formats it
    add(option.flag, dest=option.name, **arguments)


def _add_output_flags(add: AddArgument) -> None:
    add(
        "--out",
        metavar="FILE",
        help="every row with its cluster, as .csv, .xlsx, .geojson or .gpkg",
    )
    add("--out-zones", metavar="FILE", help="one shape for each zone, as .geojson or .gpkg")
    add("--out-plan", metavar="CSV", help="two columns: each row's id and its zone")
    add(
        "--out-locks",
        metavar="CSV",
        help="if locks are in the way of a plan: those to release and those that stay, for --lock",
    )
    add("--report", metavar="HTML", help="a self-contained report")
    add("--report-rows", action="store_true", help="let the report show individual rows")
    add(
        "--min-cell",
        type=_people,
        metavar="N",
        help=f"the report gives no figure that rests on 1 to N - 1 people (default {MIN_CELL}; "
        "0 turns that off)",
    )
    add("--save-settings", metavar="FILE", help="the settings used, as JSON")
    add(
        "--save-project",
        metavar="X.kfc",
        help="one file with the data, the settings and the plan, for kfc and the dashboard to open",
    )
    add("--json", action="store_true", help="print one JSON object in place of sentences")


def _people(text: str) -> int:
    """A flag's value that is a whole number of people."""
    if not (text.isdecimal() and int(text) <= MAX_MIN_CELL):
        raise argparse.ArgumentTypeError(
            f"{text!r} must be a whole number of people, such as {MIN_CELL}, or 0 for none"
        )
    return int(text)
