"""The errors that the package raises on purpose."""


class KFCError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(KFCError, ValueError):
    """The data or a parameter breaks a rule. The message has the value, rule and remedy."""


class ImpossibleBoundsError(InputError):
    """No clustering can meet the bounds, because they exclude a group's population share."""


class SolverError(KFCError, RuntimeError):
    """The solver gave no answer. This never means that the bounds cannot be met."""
