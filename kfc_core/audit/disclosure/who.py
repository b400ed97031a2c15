"""Names for the people whom the report's figures count. `census.py` finds their rows.

A result goes by the name that reads after its figures, such as "today": that is the argument
`when`. A zone goes by its number in that result.
"""

from kfc_core.model.statements import Who

THIS_PLAN = "in this plan"


def having(trait: str, value: int = 1) -> Who:
    """The people whose rows have this value of a trait. For a yes or a no, 1 is yes."""
    return Who(frozenset([(trait, int(value))]))


def trait_of(who: Who) -> str:
    """The name of the one trait that picks these people."""
    [name] = who.trait_names
    return name


EVERYONE = Who()
SHORTER_TRIP = having("shorter trip than today")
LONG_DETOUR = having("long detour")
SENT_PAST = having("sent past a site within reach")
NO_ROUTE = having("no route")


def choice(rank: int) -> str:
    """The name of a next best choice of sites. The result itself has rank 1."""
    return f"in choice {rank}"


def in_group(group: int) -> Who:
    return EVERYONE.of(group)


def in_zone(zone: int, when: str = THIS_PLAN) -> Who:
    return having(f"zone {when}", zone)


def in_area(row: int) -> Who:
    """The people of one row that changes site."""
    return having("area", row)


def placed_otherwise(when: str) -> Who:
    """The people whom the named result and this one send to different zones."""
    return having(f"another zone {when}")


def other_trip(when: str) -> Who:
    """The people whose trips in the named result and in this one differ in length."""
    return having(f"another trip {when}")


def switching(when: str = THIS_PLAN) -> Who:
    """The people whose site in the named result is not today's."""
    return having(f"not at today's site {when}")


def off_nearest(when: str = THIS_PLAN) -> Who:
    """The people who are not at their nearest center in the named result."""
    return having(f"not at the nearest center {when}")


def within_reach(when: str = THIS_PLAN) -> Who:
    return having(f"within reach {when}")


def displaced(when: str = THIS_PLAN) -> Who:
    """The people whose site of today is closed in the named result."""
    return having(f"displaced {when}")


def others_moved(when: str = THIS_PLAN) -> Who:
    """The people who change site in the named result, though their site of today stays open."""
    return switching(when) & having(trait_of(displaced(when)), 0)


def longer_trip(when: str = THIS_PLAN) -> Who:
    """The people whose trip is longer in the named result than today."""
    return having(f"longer trip than today {when}")


LONGER_TRIP = longer_trip()
DISPLACED = displaced()
OTHERS_MOVED = others_moved()
