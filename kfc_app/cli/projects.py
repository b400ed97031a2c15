"""The project that the flags describe, and what saving it would cost the user."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from kfc_app.cli.files import FLAGS, load
from kfc_core.errors import InputError
from kfc_core.notices import Notice, listing
from kfc_core.preparing.choices import join_name
from kfc_core.saving.project import Project, is_project, load_project
from kfc_core.saving.settings_file import Saved, load_saved
from kfc_core.study.settings import Settings


def project_from_flags(arguments: Namespace) -> Project:
    """A table is a project with nothing saved. Flags add files to a project, or replace its own."""
    first = load(arguments.file)
    project = (
        load_project(first) if is_project(first) else Project({"people": first}, Saved(Settings()))
    )
    named = {part: getattr(arguments, flag) for part, flag in FLAGS.items()}
    held = sum(part.startswith("join") for part in project.files)
    named |= {join_name(place): name for place, name in enumerate(arguments.join or (), held)}
    project = project.with_files({part: load(name) for part, name in named.items() if name})
    if arguments.settings:
        saved = load_saved(load(arguments.settings).data)
        own = project.saved.scenarios
        plans = {
            name: plan
            for name, plan in project.scenario_plans.items()
            if saved.scenarios.get(name, own.get(name)) == own.get(name)
        }
        saved = replace(saved, scenarios={**own, **saved.scenarios})
        project = replace(project, saved=saved, scenario_plans=plans)
    return project


def plans_replaced(name: str, project: Project) -> list[Notice]:
    """A warning, if a project of this name is there and has plans that the new one lacks."""
    lost = []
    with suppress(InputError):  # what is there is no project, or cannot be read
        if Path(name).is_file():
            kept = {plan.digest for plan in project.plans.values()}
            old = load_project(load(name)).plans
            lost = [words for words, plan in old.items() if plan.digest not in kept]
    if not lost:
        return []
    said = f"The new project replaces the earlier {name}, and does not keep {listing(lost, 6)}."
    return [Notice(f"{said} Next time, save under another name to keep both.")]
