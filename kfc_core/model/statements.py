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
        return Who(self.traits | other.traits, other.group if self.group is None else self.group)

    def of(self, group: int | None) -> "Who":
        """The same people, but only those of one group."""
        return replace(self, group=None if group is None else int(group))


class Statement(str):
    """Text, with what must be safe to show before a report may print it."""

    who: tuple[Who, ...] = ()
    people: tuple[float, ...] = ()
    rows: tuple[int, ...] = ()
    is_private: bool = False
    instead: str = ""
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
    said = Statement(text)
    said.who, said.people, said.rows, said.instead = who, tuple(people), tuple(rows), instead
    if isinstance(text, Statement):
        said.parts = (text,)
    return said


def public(text: str) -> Statement:
    """`text`, whose numbers count no people: they are settings, zones, sites and the like."""
    return about(text)


def private(text: str, instead: str = "") -> Statement:
    """`text`, which only a report that withholds nothing may print."""
    said = about(text, instead=instead)
    said.is_private = True
    return said


def joined(*parts: str) -> Statement:
    """These texts with spaces between them. A report shows or withholds each by itself."""
    said = Statement(" ".join(filter(None, parts)))
    said.parts = parts
    return said


def prefixed(prefix: str, text: str) -> str:
    """`prefix + text`, which rests on the same people as `text`."""
    if not isinstance(text, Statement):
        return prefix + text
    said = Statement(prefix + text)
    vars(said).update(vars(text))
    if text.instead:
        said.instead = prefixed(prefix, text.instead)
    if text.parts:
        said.parts = prefixed(prefix, text.parts[0]), *text.parts[1:]
    return said
