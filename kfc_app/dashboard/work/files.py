"""Actions that bring files: the table, those beside it, a project, and saved settings."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from kfc_app.dashboard.work.choices import READING, SHARED, only, with_values, without
from kfc_app.dashboard.work.jobs import job_of
from kfc_app.dashboard.work.projects import workspace_of
from kfc_app.dashboard.work.rows import basis_of
from kfc_app.dashboard.work.settling import job_with
from kfc_app.dashboard.work.sources import in_job
from kfc_app.dashboard.work.value import JOINED, UPLOAD, Action, JobWork, Pin, Work, Workspace
from kfc_app.jobs import GROUPS, SITES
from kfc_core.errors import InputError, KFCError
from kfc_core.model.constants import MIN_CELL
from kfc_core.notices import quoted
from kfc_core.preparing.choices import Match
from kfc_core.preparing.inputs import (
    MAIN_TABLE,
    SITES_FILE,
    is_join_name,
    join_name,
    layer_options,
    side_file_named,
)
from kfc_core.reading.reader import File, Table
from kfc_core.saving.project import is_project, load_project
from kfc_core.saving.settings_file import Saved, load_saved
from kfc_core.study.settings import Settings

SAME_LAYOUT = 0.5  # a file is laid out like the last if it has this share of its columns


def add_table(file: File) -> Action:
    """Makes this file the visitor's main table, or opens it if it is a project."""
    if is_project(file):
        return _open_project(file)

    def run(work: Work) -> Work:
        shown = work.space
        space = work.workspaces.get(UPLOAD)
        if space is None:
            files = {MAIN_TABLE: file}
            space = Workspace(None, work.cache, shown.job, files, {shown.job: JobWork()})
        elif space is shown and space.digests[MAIN_TABLE] == file.digest:
            return work
        elif shown.example and shown.job != GROUPS:  # the visitor has picked a job for this file
            space = in_job(space, shown.job)
        # Sites that were uploaded first, while an example was on screen, are meant for this table.
        sites = SITES_FILE.name
        if shown.example and sites in shown.files and sites not in space.files:
            space = _with_file(space, sites, shown.files[sites])
        space = _with_file(space, MAIN_TABLE, file)
        space = replace(space, job_is_open=_is_untouched(space))
        return _after_new_file(work, space, UPLOAD)

    return Action(f"uploading {quoted([file.name])}", run, [MAIN_TABLE])


def set_file(kind: str, file: File | None) -> Action:
    """Sets one of the files beside the table. None removes it."""

    def run(work: Work) -> Work:
        space = _with_file(work.space, kind, file)
        if space is work.space:
            return work
        return _after_new_file(work, space, work.source)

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


def _is_untouched(space: Workspace) -> bool:
    """Whether the visitor is still in the opening job, and has chosen nothing in it."""
    return list(space.jobs) == [GROUPS] and not space.current.has_own_work


def _with_file(space: Workspace, kind: str, file: File | None) -> Workspace:
    """The workspace with this file set or removed; the same object if that changes nothing."""
    if _digest(file) == _digest(space.files.get(kind)):
        return space
    files = {**space.files, kind: file} if file else without(space.files, [kind])
    new_space = replace(space, files=_with_joins_renumbered(files))
    shared = _shared_choices_that_fit(space, new_space, kind)
    side_file = side_file_named(kind)
    jobs = {}
    for key, job in space.jobs.items():
        choices = without(job.choices, SHARED) | shared
        if side_file and kind not in space.files and choices.get(side_file.switch) is False:
            del choices[side_file.switch]  # the first file of its kind is given to be used
        jobs[key] = job.changed(choices=choices)
    return replace(new_space, jobs=jobs)


def _digest(file: File | None) -> str | None:
    return file.digest if file else None


def _with_joins_renumbered(files: Mapping[str, File]) -> dict[str, File]:
    """The same files, with the joined ones last and no gap in their names."""
    renumbered = {kind: file for kind, file in files.items() if not is_join_name(kind)}
    joined = [file for kind, file in files.items() if is_join_name(kind)]
    for position, file in enumerate(joined):
        renumbered[join_name(position)] = file
    return renumbered


def _shared_choices_that_fit(old: Workspace, new: Workspace, kind: str) -> dict[str, Any]:
    """The choices on how to read and join the files that still hold once this kind has changed.

    They were made for the old file's layout, so a file with another layout is detected afresh.
    """
    choices = only(old.current.choices, SHARED)
    if not choices:
        return choices
    read_as = with_values(Settings(), choices)
    old_columns = _columns_of(old, kind, read_as)
    new_columns = _columns_of(new, kind, read_as)
    if len(old_columns & new_columns) < SAME_LAYOUT * len(old_columns):
        choices = without(choices, _reading_options_of(kind))
    lost_columns = old_columns - new_columns
    is_join_removed = kind in JOINED and kind not in new.files

    def still_fits(match: Match) -> bool:
        if is_join_removed and match.what in JOINED:
            return False  # the joined files that follow have moved up
        names_lost_column = match.own in lost_columns or match.other in lost_columns
        return not (names_lost_column and _takes_part(kind, match.what))

    if "matches" in choices:
        choices["matches"] = tuple(filter(still_fits, choices["matches"]))
    return choices


def _reading_options_of(kind: str) -> Collection[str]:
    """The fields of `ReadOptions` that say how to read this kind of file."""
    if kind == MAIN_TABLE:
        return set(READING) - set(layer_options())
    side_file = side_file_named(kind)
    if side_file and side_file.layer_option:
        return [side_file.layer_option]
    return []


def _takes_part(kind: str, join: str) -> bool:
    """Whether this kind of file takes part in the join. The main table takes part in all."""
    if kind in (MAIN_TABLE, join):
        return True
    side_file = side_file_named(kind)
    return side_file is not None and join in side_file.also_joins


def _columns_of(space: Workspace, kind: str, settings: Settings) -> set[str]:
    """The names of a file's columns; none if the file is missing or cannot be read."""
    if kind not in space.all_files:
        return set()
    try:
        table = _table_of(space, kind, settings)
    except KFCError:
        return set()
    return set(table.columns) if table else set()


def _table_of(space: Workspace, kind: str, settings: Settings) -> Table | None:
    if kind == MAIN_TABLE:
        return space.study.own_table(settings)
    if side_file := side_file_named(kind):
        return space.study.side_table(side_file, settings)
    return space.study.joined_table(space.files[kind], settings)


def _after_new_file(work: Work, space: Workspace, source: str) -> Work:
    """Puts the changed workspace on screen, and tries any settings that wait for their data."""
    old = work.workspaces.get(source)
    work = work.with_space(space, source)
    if old and old.digests != space.digests and any(pin.plan for pin in space.pins.values()):
        work = work.saying("Pinned plans stay as they are. Compare measures them on the new files.")
    if work.waiting:
        return _with_saved(work, work.waiting)
    return work


def _with_saved(work: Work, saved: Saved) -> Work:
    """Applies saved settings whole. If they do not fit the data, they wait for data that does."""
    space = work.space
    try:
        space.study.dataset(saved.settings)
    except KFCError as error:
        return replace(work, waiting=saved).saying(
            "The loaded settings are waiting for their data: upload it, and they will be applied. "
            f"They do not fit this table. {error}"
        )
    preferred_job = SITES if space.job == SITES or SITES_FILE.name in space.files else ""
    key = job_of(saved.settings, space.example, preferred_job)
    held_plan = space.jobs.get(key, JobWork()).held
    space = space.with_job(key, job_with(space, key, saved.settings).changed(held=held_plan))
    pins = _pins_with_scenarios(space, saved.scenarios, preferred_job)
    space = replace(space, pins=pins, job_is_open=False)
    return replace(work.with_space(space), waiting=None).saying("The loaded settings are in use.")


def _pins_with_scenarios(
    space: Workspace, scenarios: Mapping[str, Settings], preferred_job: str
) -> dict[str, Pin]:
    """The workspace's pins, and one for each loaded scenario that is not among them."""
    pins = dict(space.pins)
    for name, settings in scenarios.items():
        while name in pins and pins[name].settings != settings:
            name += " (loaded)"
        job = job_of(settings, space.example, preferred_job)
        pins.setdefault(name, Pin(job, settings, basis_of(space, settings)))
    return pins
