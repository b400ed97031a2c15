"""One choice that a user can make, declared once.

Its flag, its help, its check, its plain widget, its key in saved settings and links, and its line
in the report all derive from its `Option`. A rule holds its own option. Every other option is
declared with the field that stores it, by `declared`.
"""

from dataclasses import dataclass, field, fields
from enum import Enum
from functools import cache
from typing import Any

from kfc_core.options.kinds import Kind

AS_ITS_KIND: Any = object()  # in place of a default


class Section(Enum):
    """The headings of `kfc cluster --help`, in order."""

    WHAT = "what to cluster"
    LIMITS = "goal and limits (limits hold exactly)"
    AREAS = "areas, today's plan, travel and shapes"
    METHOD = "method (the first choice is the default)"
    GROUPS = "groups and rows"
    READING = "reading the file (detected unless given)"
    OUTPUT = "output"


@dataclass(frozen=True)
class Widget:
    """The dashboard's words for an option, where its label and help will not do."""

    label: str
    help: str | None = None
    placeholder: str = "any"  # stands in an empty box


@dataclass(frozen=True, eq=False)
class Option:
    name: str  # its key in settings and links; with hyphens, its flag
    kind: Kind
    label: str = ""  # of its line in the report, and of its widget; without one it has no line
    help: str = ""  # of its flag, and of its widget
    default: Any = AS_ITS_KIND  # an option whose default is None may be left unset
    title: str = ""  # what a sentence calls it, if not "the" and its name: "the longest border"
    section: Section | None = Section.LIMITS  # None if it has no flag
    flag: str = ""  # if not its name with hyphens
    widget: Widget | None = None
    called: str = ""  # what the message for a bad value calls it, if not its name

    def __post_init__(self) -> None:
        if self.default is AS_ITS_KIND:
            object.__setattr__(self, "default", self.kind.unset)
        if not self.title:
            object.__setattr__(self, "title", "the " + self.name.replace("_", " "))
        if not self.flag:
            object.__setattr__(self, "flag", "--" + self.name.replace("_", "-"))

    @property
    def words(self) -> Widget:
        """What its widget says."""
        return self.widget or Widget(self.label, self.help or None)

    def check(self, value: Any) -> None:
        """Raise an `InputError` unless the option may have this value."""
        if value is None and self.default is None:
            return
        self.kind.check(self.called or self.name, value)


def declared(option: Option) -> Any:
    """The field of a dataclass that stores this option. It must have the option's name."""
    return field(default=option.default, metadata={Option: option})


@cache
def options_of(holder: type) -> tuple[Option, ...]:
    """The options that the fields of this dataclass store."""
    return tuple(entry.metadata[Option] for entry in fields(holder) if Option in entry.metadata)


def check_options(holder: Any) -> None:
    """Check the value of each option that this dataclass stores."""
    for option in options_of(holder.__class__):
        option.check(getattr(holder, option.name))
