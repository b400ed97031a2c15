"""What a plan must satisfy. A new rule is a module here, and an entry in RULES."""

from typing import Any

from kfc_core.model.arrays import Ints
from kfc_core.model.limits import Limits
from kfc_core.model.rules.base import Rule
from kfc_core.model.rules.change import MOST_CHANGES, SIZE_CHANGE
from kfc_core.model.rules.closing import CLOSE_ANY, EXEMPT_DISPLACED
from kfc_core.model.rules.floor import LEAST_COVERAGE, WITHIN
from kfc_core.model.rules.locks import LOCKS
from kfc_core.model.rules.seats import SEATS
from kfc_core.model.rules.shape import LONGEST_BORDER, ONE_PIECE
from kfc_core.model.rules.shares import SHARES
from kfc_core.model.rules.sites import CLOSED_SITES, KEPT_SITES
from kfc_core.model.rules.sizes import EQUAL_SIZES, LARGEST_SIZE, SMALLEST_SIZE
from kfc_core.model.rules.trips import LONGEST_DETOUR, LONGEST_DISTANCE

# In the order in which a refusal offers to loosen them, and in which the front ends list them.
RULES: list[Rule] = [
    LOCKS,
    LEAST_COVERAGE,
    SHARES,
    MOST_CHANGES,
    LONGEST_DISTANCE,
    LONGEST_DETOUR,
    SIZE_CHANGE,
    LONGEST_BORDER,
    SMALLEST_SIZE,
    LARGEST_SIZE,
    EQUAL_SIZES,
    SEATS,
    KEPT_SITES,
    CLOSED_SITES,
    CLOSE_ANY,
    ONE_PIECE,
    EXEMPT_DISPLACED,
]


def exact_rules() -> list[Rule]:
    """Every rule but the share bounds, which rounding may miss and `Bounds` holds."""
    return [rule for rule in RULES if rule is not SHARES]


def limits_of(
    *, within: float | None = None, neighbors: Ints | None = None, **values: Any
) -> Limits:
    """The limits that set these rules, by name, to these values."""
    WITHIN.check(within)
    return Limits(exact_rules(), within=within, neighbors=neighbors).changed(**values)
