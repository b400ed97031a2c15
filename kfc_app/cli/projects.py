"""The project that the flags describe, and what saving it would cost the user."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from kfc_app.cli.file_flags import joined_paths, side_file_paths
from kfc_app.cli.files import load
from kfc_core.errors import InputError
from kfc_core.notices import Notice, listing
from kfc_core.preparing.inputs import MAIN_TABLE, is_join_name, join_name
from kfc_core.reading.reader import File
from kfc_core.saving.project import Project, is_project, load_project
from kfc_core.saving.settings_file import Saved, load_saved
from kfc_core.study.settings import Settings


def project_from_flags(arguments: Namespace) -> Project:
    """A table is a project with nothing saved. Flags add files to a project, or replace its own."""
    main_file = load(arguments.file)
    if is_project(main_file):
        project = load_project(main_file)
    else:
        project = Project({MAIN_TABLE: main_file}, Saved(Settings()))
    project = project.with_files(_files_from_flags(arguments, project))
    if arguments.settings:
        project = _with_settings(project, load_saved(load(arguments.settings).data))
    return project


def _files_from_flags(arguments: Namespace, project: Project) -> dict[str, File]:
    """The files beside the table, by name. Joined files follow those that the project has."""
    paths = {side_file.name: path for side_file, path in side_file_paths(arguments).items()}
    already_joined = sum(is_join_name(name) for name in project.files)
    for position, path in enumerate(joined_paths(arguments), already_joined):
        paths[join_name(position)] = path
    return {name: load(path) for name, path in paths.items() if path}


def _with_settings(project: Project, loaded: Saved) -> Project:
    """Loaded scenarios join the project's. One that they change loses its plan."""
    before = project.saved.scenarios
    after = {**before, **loaded.scenarios}
    plans = {
        name: plan
        for name, plan in project.scenario_plans.items()
        if after.get(name) == before.get(name)
    }
    return replace(project, saved=replace(loaded, scenarios=after), scenario_plans=plans)


def plans_replaced(name: str, project: Project) -> list[Notice]:
    """A warning, if a project of this name is there and has plans that the new one lacks."""
    if not Path(name).is_file():
        return []
    try:
        earlier = load_project(load(name))
    except InputError:  # what is there is no project, or cannot be read
        return []
    kept = {plan.digest for plan in project.plans.values()}
    lost = [phrase for phrase, plan in earlier.plans.items() if plan.digest not in kept]
    if not lost:
        return []
    warning = (
        f"The new project replaces the earlier {name}, and does not keep {listing(lost, 6)}. "
        "Next time, save under another name to keep both."
    )
    return [Notice(warning)]
