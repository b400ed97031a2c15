"""Text that knows whom its figures rest on, so that a report can withhold it.

A `Statement` is an ordinary string to the dashboard and the terminal. Adding text to one gives a
plain string again, and the report withholds any plain string that holds a number.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

MARK = "†"  # stands in for a figure that is withheld
WITHHELD = f"withheld{MARK}"


@dataclass(frozen=True)
class Who:
    """Some people: those who have all of these traits, and are in this group if one is given."""

    traits: frozenset[tuple[str, int]] = frozenset()  # each a name and a value
    group: int | None = None

    @property
    def trait_names(self) -> frozenset[str]:
        return frozenset(name for name, _ in self.traits)

    def __and__(self, other: "Who") -> "Who":
        """The people who are both these and those."""
        return Who(self.traits | other.traits, other.group if self.group is None else self.group)

    def of(self, group: int | None) -> "Who":
        """The same people, but only those of one group."""
        return replace(self, group=None if group is None else int(group))


class Statement(str):
    """Text, with what must be safe to show before a report may print it."""

    who: tuple[Who, ...] = ()  # the people whom its figures count
    people: tuple[float, ...] = ()  # other counts of people that it gives away
    rows: tuple[int, ...] = ()  # counts of rows that it gives away
    is_private: bool = False  # only a report that withholds nothing may print it
    instead: str = ""  # what a report prints if it may not print this
    parts: tuple[str, ...] = ()  # if there are any, the report judges each of them too


def about(
    text: str,
    *who: Who,
    people: Iterable[float] = (),
    rows: Iterable[int] = (),
    instead: str = "",
) -> Statement:
    """`text`, whose figures count `who`. A report that may not show them prints `instead`.

    `people` and `rows` are for counts that no table or chart of the report holds. Give the
    differences between them too, where the text lets a reader take them. A plain `instead` is
    printed as it is, and an empty one leaves the text out.
    """
    statement = Statement(text)
    statement.who = who
    statement.people = tuple(people)
    statement.rows = tuple(rows)
    statement.instead = instead
    if isinstance(text, Statement):
        statement.parts = (text,)
    return statement


def public(text: str) -> Statement:
    """`text`, whose numbers count no people: they are settings, zones, sites and the like."""
    return about(text)


def private(text: str, instead: str = "") -> Statement:
    """`text`, which only a report that withholds nothing may print."""
    statement = about(text, instead=instead)
    statement.is_private = True
    return statement


def joined(*parts: str) -> Statement:
    """These texts with spaces between them. A report shows or withholds each by itself."""
    statement = Statement(" ".join(filter(None, parts)))
    statement.parts = parts
    return statement


def prefixed(prefix: str, text: str) -> str:
    """`prefix + text`, which rests on the same people as `text`."""
    if not isinstance(text, Statement):
        return prefix + text
    statement = Statement(prefix + text)
    vars(statement).update(vars(text))
    if text.instead:
        statement.instead = prefixed(prefix, text.instead)
    if text.parts:
        statement.parts = prefixed(prefix, text.parts[0]), *text.parts[1:]
    return statement
