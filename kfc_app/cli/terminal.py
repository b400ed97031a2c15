"""Printing messages that may quote a user's file."""

import re
from collections.abc import Iterable
from typing import TextIO

# Control characters drive the terminal, and direction marks reorder what it shows.
CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def say(lines: Iterable[str], stream: TextIO) -> None:
    for line in lines:
        print(printable(line, stream), file=stream)


def printable(line: str, stream: TextIO) -> str:
    """The line without control characters, and with "?" for what the stream lacks."""
    encoding = stream.encoding or "utf-8"
    return CONTROLS.sub(" ", line).encode(encoding, "replace").decode(encoding)


def with_flag(message: object) -> str:
    """A notice or an error, followed by the flag that mends it."""
    remedies = getattr(message, "remedy", None), *getattr(message, "other_remedies", ())
    flags = [remedy.flag for remedy in remedies if remedy and remedy.flag]
    return f"{message} Try {' or '.join(flags)}" if flags else str(message)
