"""The `kfc` command. Heavy imports wait until a command needs them, so that help is instant."""

import os
import sys
from collections.abc import Callable, Sequence

from kfc_app.cli.flags import build_parser
from kfc_app.cli.terminal import say
from kfc_app.cli.waiting import INTERRUPTED, NO_PLAN_YET, Interruption, wait_for
from kfc_app.paths import SITE
from kfc_core.errors import KFCError, StoppedError

REFUSED = 2


def main(argv: Sequence[str] | None = None) -> int:
    argv = list(sys.argv[1:] if argv is None else argv)
    if argv[:1] == ["dashboard"]:
        from streamlit.web import cli as streamlit_cli

        return streamlit_cli.main(["run", str(SITE / "app.py"), *argv[1:]], prog_name="streamlit")
    try:
        _run(argv)
    except StoppedError:
        say([NO_PLAN_YET], sys.stderr)
        return INTERRUPTED
    except KFCError as error:
        from kfc_app.cli.summary import error_lines

        say(error_lines(error), sys.stderr)
        return REFUSED
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:  # while the result is being written
        say(["kfc: stopped before all was written."], sys.stderr)
        return INTERRUPTED
    return 0


def _run(argv: list[str]) -> None:
    def work(interruption: Interruption) -> Callable[[], None]:
        # Ctrl-C must not reach a library that is being imported, so the imports are work too.
        arguments = build_parser(argv).parse_args(argv)
        from kfc_app.cli.cluster import run

        return run(arguments, interruption).deliver

    deliver = wait_for(work)
    deliver()
