"""One line on a terminal that says what a long run is doing, and for how long it has run."""

import os
import time
from contextlib import suppress
from typing import TextIO

from kfc_app.cli.terminal import printable

QUIET_SECONDS = 2.0  # a run that is shorter shows nothing
USUAL_COLUMNS = 80
ECHO = len("^C")  # what the terminal itself adds to the line at Ctrl-C


class ProgressLine:
    """The work tells it the stage, from any thread. One thread draws and erases it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._start = time.monotonic()
        self._stage = "Starting"
        self._fraction: float | None = None
        self._drawn = ""

    def update(self, stage: str | None, fraction: float | None) -> None:
        """A `progress.Watcher`. A new stage does not keep the fraction of the last."""
        if stage and stage != self._stage:
            self._stage, self._fraction = stage, fraction
        elif fraction is not None:
            self._fraction = fraction

    def draw(self, instead: str = "") -> None:
        """Show the time and the stage, or these words `instead` of the stage."""
        seconds = time.monotonic() - self._start
        if seconds < QUIET_SECONDS or not self._is_on_screen():
            return
        fraction = self._fraction
        stage = f"{self._stage} ({fraction:.0%})" if fraction else self._stage
        minutes, seconds = divmod(int(seconds), 60)
        text = printable(f"kfc: {minutes}:{seconds:02} {instead or stage}", self._stream)
        self._overwrite(text[: self._columns() - ECHO])

    def erase(self) -> None:
        if self._drawn:
            self._overwrite("")

    def _overwrite(self, text: str) -> None:
        """Spaces wipe the old text, since not every terminal knows the escape code for that."""
        if text == self._drawn:
            return
        blank = " " * min(len(self._drawn) + ECHO, self._columns())
        with suppress(OSError):  # the run may outlive its terminal
            self._stream.write(f"\r{blank}\r{text}")
            self._stream.flush()
        self._drawn = text

    def _columns(self) -> int:
        """The columns that can be filled. A full line would wrap on some terminals."""
        try:
            columns = os.get_terminal_size(self._stream.fileno()).columns
        except OSError:
            columns = 0
        return (columns or USUAL_COLUMNS) - 1

    def _is_on_screen(self) -> bool:
        """False for a file or a pipe, and for a background job, which would draw on the prompt."""
        if not (self._stream and self._stream.isatty()):
            return False
        try:
            return os.tcgetpgrp(self._stream.fileno()) == os.getpgrp()
        except (AttributeError, OSError):  # Windows, or a terminal without job control
            return True
