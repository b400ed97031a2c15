"""What a visitor has set up for one source of data: its files, settings and plans."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.locks import Setting
from kfc_core.preparing.choices import Preparation
from kfc_core.reading.reader import File
from kfc_core.saving.project import BESIDE, Project
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings

FIRST_JOB = "groups"
JOINED = "join", "join2", "join3"


@dataclass
class Work:
    settings: Settings
    scenarios: dict[str, Settings] = field(default_factory=dict)
    sites: File | None = None
    travel: File | None = None
    shapes: File | None = None
    neighbors: File | None = None
    join: File | None = None
    join2: File | None = None
    join3: File | None = None
    led_to_plan: str = ""  # the digest of a table that changed the job, which it does only once
    is_unsettled: bool = False  # the table is read or joined anew, and its columns may differ
    job: str = FIRST_JOB
    plan: Plan | None = None  # shown in place of the solver's: see `Session.plan`
    scenario_plans: dict[str, Plan] = field(default_factory=dict)  # else a scenario is solved
    plan_files: dict[str, File] = field(default_factory=dict)  # that plans were brought in
    undo: list[tuple[Plan | None, Setting]] = field(default_factory=list)  # each with its locks
    picked: Ints = field(default_factory=lambda: np.empty(0, dtype=int))  # rows of the table
    refused: int = 0  # edits; each one resets the table that it was typed in
    saved_as: Hashable = None  # the fingerprint at the last save
    guessed: Preparation | None = None  # columns that nobody chose or confirmed
    guessed_reach: tuple[float, str] | None = None  # with its unit
    # The job's defaults that were applied. None for settings from a link or file, which get none.
    defaulted: set[str] | None = field(default_factory=set)

    @classmethod
    def of(cls, project: Project) -> "Work":
        work = cls(project.saved.settings, dict(project.saved.scenarios), defaulted=None)
        work.plan, work.scenario_plans = project.plan, dict(project.scenario_plans)
        for part, file in project.files.items():
            if part in (*BESIDE, *JOINED):
                setattr(work, part, file)
            elif part != "people":
                work.plan_files[part] = file
        return work

    def drop_solved_plans(self) -> None:
        """They were solved for other files."""
        self.plan = replace(self.plan, blind=None) if self.plan and self.plan.origin else None
        self.scenario_plans = {name: one for name, one in self.scenario_plans.items() if one.origin}
        self.undo = []

    def drop_plans(self) -> None:
        """Plans and locks go by row, so they do not carry over to another table."""
        self.drop_solved_plans()
        pinned = ((n, one) for n, one in self.scenarios.items() if n not in self.scenario_plans)
        self.scenarios = {name: settings.changed(locks=()) for name, settings in pinned}
        self.plan, self.scenario_plans, self.plan_files = None, {}, {}
