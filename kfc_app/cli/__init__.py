"""The `kfc` command. Heavy imports wait until a command needs them, so that help is instant."""

import os
import sys
from collections.abc import Sequence

from kfc_app.cli.flags import build_parser
from kfc_app.cli.terminal import say, with_flag
from kfc_app.paths import SITE
from kfc_core import KFCError


def main(argv: Sequence[str] | None = None) -> int:
    argv = list(sys.argv[1:] if argv is None else argv)
    if argv[:1] == ["dashboard"]:
        from streamlit.web import cli as streamlit_cli

        return streamlit_cli.main(["run", str(SITE / "app.py"), *argv[1:]], prog_name="streamlit")
    arguments = build_parser(argv).parse_args(argv)
    from kfc_app.cli.cluster import run
    from kfc_app.cli.summary import notice_lines

    try:
        run(arguments)
    except KFCError as error:
        say([f"kfc: error: {with_flag(error)}", *notice_lines(error.notices)], sys.stderr)
        return 2
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
