"""The signal that the rules could not be met. `conflicts/` turns it into advice."""

from kfc_core.errors import InputError


class NoPlanError(InputError):
    def __init__(self, proven: bool = False, reason: str = "", anywhere: bool = False) -> None:
        super().__init__("No clustering was found that meets all the rules together. Loosen one.")
        self.proven = proven  # there is no plan on the centers that were tried
        self.reason = reason  # a proof by counting, in words
        self.anywhere = anywhere or bool(reason)  # there is no plan on any centers
