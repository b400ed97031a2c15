"""All that a visitor has done, as a value that never changes. An action makes a new one."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from kfc_app.cache import Cache
from kfc_app.dashboard.work.choices import SHARED, Choices, SetAside, only, without
from kfc_app.examples import Example
from kfc_core.preparing.inputs import MAIN_TABLE, join_name
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import File
from kfc_core.saving.settings_file import Saved
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings

UPLOAD = "upload"  # the source that is the visitor's own table; the others are examples
MOST_JOINED = 3  # files of more columns that the dashboard has upload boxes for
JOINED = tuple(join_name(position) for position in range(MOST_JOINED))
# Only examples go here. Whatever touches an upload stays in its own visitor's cache.
EXAMPLE_CACHE = Cache(max_bytes=600 * 2**20, max_entries=600)


@dataclass(frozen=True, eq=False)
class Basis:
    """What a plan or locks were made on, so that their rows can be found in a later table."""

    people: File
    reading: ReadOptions
    id_name: str | None  # the column by which its rows are found again
    digests: Mapping[str, str]  # the digest of every file, by its kind
    unit: str  # the unit of its distances


@dataclass(frozen=True, eq=False)
class HeldPlan:
    """A plan that is shown in place of the solver's, with what it was made on."""

    plan: Plan
    basis: Basis


@dataclass(frozen=True, eq=False)
class InForce:
    """What a job's choices come to on the files at hand. Only `settling.py` makes one."""

    settings: Settings = field(default_factory=Settings)
    chosen: Choices = field(default_factory=dict)  # the rest of the settings are guesses
    set_aside: tuple[SetAside, ...] = ()
    plan: Plan | None = None  # the held plan on the present rows; None shows the solver's
    guessed_rules: Choices = field(default_factory=dict)  # kept while the data has an error
    guessed_reach: tuple[float, str] | None = None  # with its unit


@dataclass(frozen=True, eq=False)
class JobWork:
    """What the visitor has chosen and made in one job."""

    choices: Choices = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)  # the unit of each chosen distance
    locks_basis: Basis | None = None  # the table whose rows the chosen locks refer to
    held: HeldPlan | None = None  # edited, improved, or opened from a pin or a project
    in_force: InForce = field(default_factory=InForce)
    settled_on: Mapping[str, str] | None = None  # the files' digests; None if `in_force` is stale

    @property
    def has_own_work(self) -> bool:
        """Whether it has a plan, or a choice beyond those about the files, which all jobs share."""
        return bool(self.held or without(self.choices, SHARED))

    def changed(self, **changes: Any) -> Self:
        """The job with these fields changed, and marked to be settled again."""
        return replace(self, **changes, settled_on=None)


@dataclass(frozen=True, eq=False)
class Pin:
    """A scenario: settings, and usually a plan, kept under a name to be compared."""

    job: str
    settings: Settings
    basis: Basis
    plan: Plan | None = None  # without one, the settings are solved when they are compared
    file: File | None = None  # the file that the plan was brought in, if any


@dataclass(frozen=True, eq=False)
class Workspace:
    """The work on one source: an example, or the visitor's own table."""

    example: Example | None
    cache: Cache
    job: str  # the key of the job on screen
    files: Mapping[str, File] = field(default_factory=dict)  # the visitor's own, by their kind
    jobs: Mapping[str, JobWork] = field(default_factory=dict)  # each job that was visited
    pins: Mapping[str, Pin] = field(default_factory=dict)
    job_is_open: bool = False  # the table may still suggest another job, once it can be read
    has_brought_a_file: bool = False  # a plan's file makes even an example private

    @cached_property
    def all_files(self) -> dict[str, File]:
        """The example's files by their kind, with the visitor's own added or in their place."""
        if not self.example:
            return dict(self.files)
        shipped = self.example.study()
        side_files = {side_file.name: file for side_file, file in shipped.side_files.items()}
        return {MAIN_TABLE: shipped.people, **side_files, **self.files}

    @cached_property
    def digests(self) -> dict[str, str]:
        return {kind: file.digest for kind, file in self.all_files.items()}

    @cached_property
    def study(self) -> Study:
        is_private = self.files or self.has_brought_a_file
        return Study.of(self.all_files, self.cache if is_private else EXAMPLE_CACHE)

    @property
    def current(self) -> JobWork:
        """The work in the job on screen."""
        return self.jobs[self.job]

    @property
    def settings(self) -> Settings:
        return self.current.in_force.settings

    @property
    def plan(self) -> Plan | None:
        return self.current.in_force.plan

    def on_screen(self) -> Analysis:
        return self.study.analyse(self.settings, self.plan)

    def with_job(self, key: str, job: JobWork) -> Self:
        """Puts this job on screen. Every other job takes over its choices about the files."""
        shared = only(job.choices, SHARED)
        jobs = dict(self.jobs)
        for other_key, other in self.jobs.items():
            if only(other.choices, SHARED) != shared:
                jobs[other_key] = other.changed(choices=without(other.choices, SHARED) | shared)
        return replace(self, job=key, jobs=jobs | {key: job})


@dataclass(frozen=True, eq=False)
class Work:
    """All of one visitor's work, on every source."""

    cache: Cache  # holds what is computed from the visitor's own files
    source: str  # what is on screen: an example's key, or UPLOAD
    workspaces: Mapping[str, Workspace]  # by their source
    left_at: Mapping[str, str] = field(default_factory=dict)  # each job's example, to come back to
    waiting: Saved | None = None  # settings that were loaded before their data
    view: Mapping[str, Any] = field(default_factory=dict)  # choices on pages; they change no plan
    news: tuple[str, ...] = ()  # what the last action has to say

    @property
    def space(self) -> Workspace:
        """The workspace on screen."""
        return self.workspaces[self.source]

    @property
    def is_more_than_a_link(self) -> bool:
        """Whether it has files, plans or pins, which no address can hold."""
        return any(
            space.files or space.pins or any(job.held for job in space.jobs.values())
            for space in self.workspaces.values()
        )

    @property
    def file_digests(self) -> set[str]:
        """The digests of the visitor's own tables and the files beside them."""
        return {file.digest for space in self.workspaces.values() for file in space.files.values()}

    def with_space(self, space: Workspace, source: str | None = None) -> Self:
        """Puts this workspace on screen, as that of `source`, or else of the present source."""
        source = source or self.source
        return replace(self, source=source, workspaces={**self.workspaces, source: space})

    def saying(self, *news: str) -> Self:
        """The work with these sentences added to what the visitor will be told."""
        return replace(self, news=(*self.news, *news))


@dataclass(frozen=True)
class Action:
    """One step that the visitor takes, and can undo."""

    label: str  # the words that follow "Undo" on the button
    run: Callable[[Work], Work]  # it returns the same work to do nothing, and raises to refuse
    # What the visitor means to change: names of settings, kinds of files, "plan" or "pins".
    subject: Collection[str] = ()
