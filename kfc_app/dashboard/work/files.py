"""Actions that bring files: the table, those beside it, a project, and saved settings."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from kfc_app.dashboard.work.choices import READING, SHARED, only, with_values, without
from kfc_app.dashboard.work.jobs import GROUPS, SITES, job_of
from kfc_app.dashboard.work.projects import workspace_of
from kfc_app.dashboard.work.rows import basis_of
from kfc_app.dashboard.work.settling import job_with
from kfc_app.dashboard.work.sources import in_job
from kfc_app.dashboard.work.value import JOINED, UPLOAD, Action, JobWork, Pin, Work, Workspace
from kfc_core.errors import InputError, KFCError
from kfc_core.model.constants import MIN_CELL
from kfc_core.notices import quoted
from kfc_core.preparing.choices import Match, join_name
from kfc_core.reading.reader import File
from kfc_core.saving.project import is_project, load_project
from kfc_core.saving.settings_file import Saved, load_saved
from kfc_core.study.settings import Settings

# The joins that each kind of file takes part in. The table takes part in all.
JOINS_OF = {"sites": ("sites", "current"), "travel": ("travel", "sites", "current")}
LAYERS_BESIDE = "sites_layer", "shapes_layer"
SAME_LAYOUT = 0.5  # a file is laid out like the last if it has this share of its columns


def add_table(file: File) -> Action:
    """Or open it, if it is a project."""
    if is_project(file):
        return _open_project(file)

    def run(work: Work) -> Work:
        shown, space = work.space, work.workspaces.get(UPLOAD)
        if space is None:
            space = Workspace(None, work.cache, shown.job, {"people": file}, {shown.job: JobWork()})
        elif space is shown and space.digests["people"] == file.digest:
            return work
        elif shown.example and shown.job != GROUPS:  # the visitor has picked a job for this file
            space = in_job(space, shown.job)
        if shown.example and "sites" in shown.files and "sites" not in space.files:
            space = _with_file(space, "sites", shown.files["sites"])  # they came first
        space = _with_file(space, "people", file)
        is_untouched = not (space.current.held or without(space.current.choices, SHARED))
        space = replace(space, job_is_open=list(space.jobs) == [GROUPS] and is_untouched)
        return _after_new_file(work, space, UPLOAD)

    return Action(f"uploading {quoted([file.name])}", run, ["people"])


def set_file(kind: str, file: File | None) -> Action:
    """One of those beside the table. None removes it."""

    def run(work: Work) -> Work:
        space = _with_file(work.space, kind, file)
        return work if space is work.space else _after_new_file(work, space, work.source)

    label = f"uploading {quoted([file.name])}" if file else "removing a file"
    return Action(label, run, [kind])


def load_settings(file: File) -> Action:
    def run(work: Work) -> Work:
        try:
            saved = load_saved(file.data)
        except KFCError as error:
            raise InputError(f"{file.name} was not loaded. {error}") from error
        return _with_saved(work, saved)

    return Action(f"loading {quoted([file.name])}", run)


def drop_waiting_settings() -> Action:
    return Action("dropping the loaded settings", lambda work: replace(work, waiting=None))


def _open_project(file: File) -> Action:
    def run(work: Work) -> Work:
        project = load_project(file)
        space = workspace_of(project, work.cache)
        if project.min_cell > max(work.view.get("min_cell", MIN_CELL), MIN_CELL):
            work = replace(work, view={**work.view, "min_cell": project.min_cell})
        if work.waiting:
            work = work.saying("The settings that were waiting for their data are not used.")
        return replace(work.with_space(space, UPLOAD), waiting=None)

    return Action(f"opening {quoted([file.name])}", run)


def _with_file(space: Workspace, kind: str, file: File | None) -> Workspace:
    """The same workspace if it has that file already."""
    if (file and file.digest) == (space.files[kind].digest if kind in space.files else None):
        return space
    files = {**space.files, kind: file} if file else without(space.files, [kind])
    joined = [one for name, one in files.items() if name.startswith("join")]
    files = {name: one for name, one in files.items() if not name.startswith("join")}
    new = replace(space, files=files | {join_name(place): one for place, one in enumerate(joined)})
    shared = _shared_choices_that_fit(space, new, kind)
    jobs = {}
    for key, job in space.jobs.items():
        choices = without(job.choices, SHARED) | shared
        if kind not in space.files and choices.get(f"use_{kind}") is False:
            del choices[f"use_{kind}"]  # the first file of its kind is given to be used
        jobs[key] = job.changed(choices=choices)
    return replace(new, jobs=jobs)


def _shared_choices_that_fit(old: Workspace, new: Workspace, kind: str) -> dict[str, Any]:
    """How a file is read and joined was said of its layout. Another layout is detected afresh."""
    choices = only(old.current.choices, SHARED)
    if not choices:
        return choices
    read_as = with_values(Settings(), choices)
    then, now = _columns_of(old, kind, read_as), _columns_of(new, kind, read_as)
    if then and len(then & now) < SAME_LAYOUT * len(then):
        options = set(READING) - set(LAYERS_BESIDE) if kind == "people" else [f"{kind}_layer"]
        choices = without(choices, options)

    def still_fits(match: Match) -> bool:
        if kind in JOINED and kind not in new.files and match.what in JOINED:
            return False  # the joined files that follow have moved up
        is_of_this_file = kind == "people" or match.what in JOINS_OF.get(kind, (kind,))
        return not (is_of_this_file and {match.own, match.other} & (then - now))

    if "matches" in choices:
        choices["matches"] = tuple(filter(still_fits, choices["matches"]))
    return choices


def _columns_of(space: Workspace, kind: str, settings: Settings) -> set[str]:
    """Those of one of its files; none if that is missing or cannot be read."""
    if kind not in space.all_files:
        return set()
    study, table = space.study, None
    readers = {
        "people": lambda: study.own_table(settings),
        "sites": lambda: study.site_table(settings),
        "shapes": lambda: study.shapes_table(settings),
        "travel": study.travel_table,
        "neighbors": study.neighbors_table,
    }
    with suppress(KFCError):
        is_joined = kind not in readers
        table = study.joined_table(space.files[kind], settings) if is_joined else readers[kind]()
    return set(table.columns) if table else set()


def _after_new_file(work: Work, space: Workspace, source: str) -> Work:
    old, work = work.workspaces.get(source), work.with_space(space, source)
    if old and old.digests != space.digests and any(pin.plan for pin in space.pins.values()):
        work = work.saying("Pinned plans stay as they are. Compare measures them on the new files.")
    return _with_saved(work, work.waiting) if work.waiting else work


def _with_saved(work: Work, saved: Saved) -> Work:
    """All or nothing: settings that do not fit the data wait for data that they do fit."""
    space = work.space
    try:
        space.study.dataset(saved.settings)
    except KFCError as error:
        return replace(work, waiting=saved).saying(
            "The loaded settings are waiting for their data: upload it, and they will be applied. "
            f"They do not fit this table. {error}"
        )
    preferred = SITES if space.job == SITES or "sites" in space.files else ""
    key = job_of(saved.settings, space.example, preferred)
    job, held = job_with(space, key, saved.settings), space.jobs.get(key, JobWork()).held
    space = space.with_job(key, job.changed(held=held))
    pins = dict(space.pins)
    for name, settings in saved.scenarios.items():
        while name in pins and pins[name].settings != settings:
            name += " (loaded)"
        its_job = job_of(settings, space.example, preferred)
        pins.setdefault(name, Pin(its_job, settings, basis_of(space, settings)))
    space = replace(space, pins=pins, job_is_open=False)
    return replace(work.with_space(space), waiting=None).saying("The loaded settings are in use.")
