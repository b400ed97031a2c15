"""What the command says when it has no result."""

from kfc_app.cli.summary import notice_lines
from kfc_app.cli.terminal import with_flag
from kfc_core.errors import KFCError


def error_lines(error: KFCError) -> list[str]:
    return [f"kfc: error: {with_flag(error)}", *notice_lines(error.notices)]
