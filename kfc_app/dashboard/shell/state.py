"""One visitor's data and choices. Widgets only mirror this, so it outlives pages and errors."""

import gc
from collections.abc import Hashable
from dataclasses import dataclass, field
from threading import Lock
from typing import Any

import pyarrow as pa
import streamlit as st

from kfc_app.cache import Cache
from kfc_app.dashboard.links import from_query, to_query
from kfc_app.dashboard.shell.workspace import FIRST_JOB, JOINED, Work
from kfc_app.examples import Example, catalogue
from kfc_core.errors import KFCError
from kfc_core.model.options import SEARCH_ROUNDS
from kfc_core.notices import without_flags
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import File
from kfc_core.saving.project import Project, files_of
from kfc_core.saving.settings_file import Saved
from kfc_core.study.analysis import Study
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings, suggest_settings

UPLOAD = "upload"


ON_SCREEN, TODAY = "Current settings", "Today's plan"  # beside the pinned scenarios
MAX_SCENARIOS = 20
NO_REACH = {"within": None, "min_coverage": None}
OWN_FILE = "own_file"  # in the address, so that a reload can say what it lost
LOST = (
    "Uploaded files are not kept after a reload, or in a link, so this is an example. Upload your "
    "project if you saved one, or else the file again."
)
# Only examples go here. Whatever touches an upload stays in its own session's cache.
EXAMPLE_CACHE = Cache(max_bytes=600 * 2**20, max_entries=600)


@dataclass
class Session:
    source: str
    works: dict[str, Work]
    upload: File | None = None
    cache: Cache = field(default_factory=lambda: Cache(max_bytes=1500 * 2**20, max_entries=200))
    message: str = ""  # an error from a callback, shown once
    news: str = ""  # the same, for what is no error
    waiting: Saved | None = None  # settings that were loaded before their data
    replaced: Project | None = None  # unsaved work that an upload took the place of
    upload_lock: Lock = field(default_factory=Lock)

    @property
    def example(self) -> Example | None:
        return catalogue().get(self.source)

    @property
    def first_settings(self) -> Settings:
        """What this source starts on. For an upload, its columns are still to be guessed."""
        if self.example is None:
            return Settings().changed(init="blind")  # good centers, which stay put under a slider
        return self.example.opening

    @property
    def work(self) -> Work:
        if self.source not in self.works:
            self.works[self.source] = Work(self.first_settings)
        return self.works[self.source]

    @property
    def settings(self) -> Settings:
        return self.work.settings

    @property
    def plan(self) -> Plan | None:
        """One that somebody made stays until they let it go; a solved one, while it answers."""
        plan = self.work.plan
        return plan if plan and (plan.origin or plan.answers(self.settings)) else None

    @property
    def fingerprint(self) -> Hashable:
        """Of all that a project would hold."""
        return self.study.key(self.settings, self.plan, *self.work.scenarios.items())

    def pin(self, wanted: str, plan: Plan | None) -> str | None:
        """The name that it got, or None if there is no room."""
        scenarios = self.work.scenarios
        if len(scenarios) >= MAX_SCENARIOS:
            self.message = f"At most {MAX_SCENARIOS} scenarios can be pinned. Remove one first."
            return None
        name, copy = wanted, 1
        while name in (*scenarios, ON_SCREEN, TODAY):
            name = f"{wanted} ({(copy := copy + 1)})"
        scenarios[name] = self.settings
        if plan:
            self.work.scenario_plans[name] = plan
        return name

    @property
    def project(self) -> Project:
        """With no plan, unless one is held in place of the solver's."""
        work, saved = self.work, Saved(self.settings, dict(self.work.scenarios))
        return Project(
            files_of(self.study) | work.plan_files, saved, self.plan, {**work.scenario_plans}
        )

    def keep_unsaved_work(self) -> None:
        """Before an upload replaces it."""
        is_worked_on = self.plan or self.settings.names or self.settings.rules.locks
        if self.source == UPLOAD and is_worked_on and self.fingerprint != self.work.saved_as:
            self.replaced = self.project

    def open_project(self, project: Project) -> None:
        self.set_upload(None)
        self.works[UPLOAD] = Work.of(project)
        self.source, self.upload, self.waiting = UPLOAD, project.files["people"], None
        self.work.saved_as = self.fingerprint

    @property
    def is_private(self) -> bool:
        return self.example is None or self.work.sites is not None

    @property
    def study(self) -> Study:
        people = self.example.people if self.example else self.upload
        assert people is not None
        sites = self.work.sites or (self.example.sites if self.example else None)
        owner, cache = self.example or self.work, self.cache if self.is_private else EXAMPLE_CACHE
        joined = tuple(filter(None, (getattr(self.work, kind) for kind in JOINED)))
        return Study(people, sites, cache, owner.travel, owner.shapes, self.work.neighbors, joined)

    def update(self, **changes: Any) -> None:
        try:
            # Stopping a search or going on is about the plan on screen, and no other.
            is_same = self.settings.changed(**changes) == self.settings
            settings = self.settings.changed(
                **({} if is_same else {"search_rounds": SEARCH_ROUNDS}) | changes
            )
        except KFCError as error:
            self.message = str(error)
            return
        if "protected" in changes:
            kept = tuple(
                b for b in settings.rules.group_bounds if b.column in settings.preparing.protected
            )
            settings = settings.changed(group_bounds=kept)
        self.work.settings = settings
        self.work.is_unsettled |= not is_same and bool(changes.keys() & {"reading", "matches"})

    def set_file(self, kind: str, file: File | None) -> None:
        """One of those beside the table."""
        old = getattr(self.work, kind)
        setattr(self.work, kind, file)
        self.work.drop_solved_plans()
        if old:
            self.cache.forget(old.digest)
            del old
            _free_memory()

    def set_upload(self, file: File | None) -> None:
        self.upload = file
        self.cache.clear()
        _free_memory()
        sites = self.work.sites
        self.source = UPLOAD if file else next(iter(catalogue()))
        if file:
            self.work.sites = sites or self.work.sites  # they may have come first
            self.work.drop_plans()
            self.update(reading=ReadOptions(), matches=(), locks=())
            self.settle_columns()
            if self.waiting:
                self.adopt(self.waiting)

    def adopt(self, saved: Saved) -> None:
        """All or nothing: settings that do not fit the data wait for data that they do fit."""
        try:
            self.study.dataset(saved.settings)
        except KFCError as error:
            self.waiting = saved
            self.news = (
                "The loaded settings are waiting for their data: upload it, and they will be "
                f"applied. They do not fit this table. {without_flags(str(error))}"
            )
            return
        self.work.settings, self.work.guessed, self.waiting = saved.settings, None, None
        self.work.is_unsettled = False
        if self.work.plan and not self.work.plan.origin:
            self.work.plan = None
        self.work.defaulted, self.news = None, "The loaded settings are in use."
        for name, settings in saved.scenarios.items():
            while self.work.scenarios.get(name, settings) != settings:
                name += " (loaded)"
            self.work.scenarios[name] = settings

    def settle_columns(self) -> bool:
        """Keep the chosen ones if the table still has them, else suggest others; if it is read."""
        settings, self.work.is_unsettled = self.settings, True
        try:
            table = self.study.table(settings)
        except KFCError:
            return False  # each page reports it
        chosen = settings.preparing.columns
        if not (chosen and chosen <= table.columns.keys()):
            kept = {"reading": settings.reading, "matches": settings.preparing.matches}
            self.work.settings = suggest_settings(table).changed(
                **kept, method=self.first_settings.method
            )
            self.work.guessed = self.settings.preparing
        self.work.is_unsettled = False
        return True

    def write_address(self) -> None:
        query = {OWN_FILE: "1"} if self.is_private else to_query(self.source, self.settings)
        if self.work.job != FIRST_JOB and not self.is_private:
            query["job"] = self.work.job
        if st.query_params.to_dict() != query:
            st.query_params.from_dict(query)


def _free_memory() -> None:
    gc.collect()  # an old table may sit in a cycle, and collection after each run is off
    pa.default_memory_pool().release_unused()


def session() -> Session:
    if "session" not in st.session_state:
        try:
            source, settings = from_query(st.query_params.to_dict())
            work = Work(settings, job=st.query_params.get("job", FIRST_JOB), defaulted=None)
            news = LOST if OWN_FILE in st.query_params else ""
            is_link = bool(st.query_params.keys() - {OWN_FILE})
            st.session_state.session = Session(source, {source: work} if is_link else {}, news=news)
        except KFCError as error:
            message = f"The link could not be used, so this is the first example. {error}"
            st.session_state.session = Session(next(iter(catalogue())), {}, message=message)
    return st.session_state.session
