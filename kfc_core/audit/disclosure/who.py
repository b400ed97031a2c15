"""Names for the people whom the report's figures count. `census.py` finds their rows.

A plan goes by the name that reads after its figures, such as "today", and a zone by its number in
that plan.
"""

from kfc_core.model.statements import Who

THIS_PLAN = "in this plan"


def having(trait: str, value: int = 1) -> Who:
    return Who(frozenset([(trait, int(value))]))


def trait_of(who: Who) -> str:
    """The name of the one trait that picks these people."""
    [name] = who.trait_names
    return name


EVERYONE = Who()
LONGER_TRIP, SHORTER_TRIP = having("longer trip than today"), having("shorter trip than today")
LONG_DETOUR = having("long detour")
SENT_PAST = having("sent past a site within reach")
NO_ROUTE = having("no route")


def in_group(group: int) -> Who:
    return EVERYONE.of(group)


def in_zone(zone: int, plan: str = THIS_PLAN) -> Who:
    return having(f"zone {plan}", zone)


def in_area(row: int) -> Who:
    """The people of one row that changes site."""
    return having("area", row)


def placed_otherwise(plan: str) -> Who:
    """Those whom that plan and this one send to different zones."""
    return having(f"another zone {plan}")


def other_trip(plan: str) -> Who:
    """Those whose trips in that plan and in this one differ in length."""
    return having(f"another trip {plan}")


def switching(plan: str = THIS_PLAN) -> Who:
    """Those whose site in that plan is not today's."""
    return having(f"not at today's site {plan}")


def off_nearest(plan: str = THIS_PLAN) -> Who:
    """Those who are not at their nearest center in that plan."""
    return having(f"not at the nearest center {plan}")


def within_reach(plan: str = THIS_PLAN) -> Who:
    return having(f"within reach {plan}")
