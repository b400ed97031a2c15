"""The flags that name the files beside the table. This imports nothing heavy."""

from argparse import Namespace
from collections.abc import Callable

from kfc_core.preparing.inputs import JOINED_FILE, SIDE_FILES, SideFile, Topic, side_files_about

AddArgument = Callable[..., object]


def add_side_file_flags(add: AddArgument, topic: Topic) -> None:
    for side_file in side_files_about(topic):
        add(f"--{side_file.flag}", metavar="FILE", help=side_file.help)


def add_join_flag(add: AddArgument) -> None:
    add(f"--{JOINED_FILE.flag}", action="append", metavar="FILE", help=JOINED_FILE.help)


def side_file_paths(arguments: Namespace) -> dict[SideFile, str]:
    """The path of each side file whose flag was given."""
    paths = {}
    for side_file in SIDE_FILES:
        path = getattr(arguments, side_file.flag.replace("-", "_"))
        if path is not None:
            paths[side_file] = path
    return paths


def joined_paths(arguments: Namespace) -> list[str]:
    return getattr(arguments, JOINED_FILE.flag) or []


def switches_turned_on(arguments: Namespace) -> dict[str, bool]:
    """The settings that these flags imply: a side file is given in order to be used."""
    return {side_file.switch: True for side_file in side_file_paths(arguments)}
