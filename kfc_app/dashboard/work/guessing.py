"""What fills the settings that the visitor has not chosen. It follows from the files alone."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from kfc_app.dashboard.work.choices import WHERE, WHO
from kfc_app.dashboard.work.jobs import GROUPS, PLAN, SITES, groups_around_sites, job_of
from kfc_app.dashboard.work.value import Workspace
from kfc_core.errors import KFCError
from kfc_core.model.constants import USUAL_BORDER, USUAL_SIZE_CHANGE
from kfc_core.model.goals import CHANGES, COVERAGE, RADIUS, SEGREGATION
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.suggest import suggest
from kfc_core.preparing.guessing.suggest_areas import FILES, suggest_seats, suggest_with_files
from kfc_core.preparing.inputs import SIDE_FILES, Topic
from kfc_core.reading.reader import Table
from kfc_core.study.settings import Settings
from kfc_core.study.usual_reach import usual_reach

UPLOAD_START = Settings().changed(init="blind")  # good centers, which stay put under a slider
# An example's preset in another job than its own.
OUT_OF_ITS_JOB = {"goal": RADIUS.name, "capacity": None, "within": None, "min_coverage": None}
# What school boards commonly ask for.
BUDGET = 0.05
NEAR_TODAY = {"max_size_change": USUAL_SIZE_CHANGE, "max_detour": 1.5}
SHAPE = {"contiguous": True, "max_border": USUAL_BORDER}


def starting_settings(space: Workspace, job: str) -> Settings:
    """Before any file is read: the job's goal, and the files that it uses."""
    example, files = space.example, space.all_files
    start = example.opening if example else UPLOAD_START
    if example and job != job_of(start, example):
        start = start.changed(**OUT_OF_ITS_JOB)
    start = start.changed(**_switches(files, has_trips=job != GROUPS))
    if job == GROUPS:
        has_its_sites = groups_around_sites(example) and "sites" not in space.files
        return start.changed(use_sites=has_its_sites)
    if job == SITES:  # with neither file, the page asks for the sites
        use_sites = "sites" in files or "travel" not in files
        return start.changed(goal=COVERAGE.name, use_sites=use_sites)
    return start.changed(goal=CHANGES.name)


def _switches(kinds: Collection[str], has_trips: bool) -> dict[str, bool]:
    """Turns on each side file that is given, but for files of trips in a job that has none."""
    switches = {}
    for side_file in SIDE_FILES:
        suits_the_job = has_trips or side_file.topic is not Topic.TRIPS
        switches[side_file.switch] = side_file.name in kinds and suits_the_job
    return switches


def guess_columns(space: Workspace, job: str, settings: Settings, table: Table) -> dict[str, Any]:
    """The columns and k of an upload, and the seats of the visitor's own sites."""
    study, now, sites = space.study, settings.preparing, None
    with suppress(KFCError):  # the page reports it
        sites = study.site_table(settings) if now.use_sites else None

    def from_the_table() -> dict[str, Any]:
        guessed = suggest_with_files(now, table, sites, job == PLAN)
        columns = {name: getattr(guessed, name) for name in (*WHO, *WHERE, "current")}
        return columns | {"k": suggest(table)[1]}

    guesses: dict[str, Any] = {}
    if not space.example:
        depends_on = job == PLAN, settings.reading, now.id, *(getattr(now, one) for one in FILES)
        guesses |= study.memo(study.key("guesses", *depends_on), from_the_table, lambda _: 1_000)
    if sites and "sites" in space.files and job != GROUPS:
        guesses["capacity"] = suggest_seats(sites)
    return guesses


def guess_rules(job: str, settings: Settings, dataset: Dataset, has_goal: bool) -> dict[str, Any]:
    """Those that the job opens on, as far as the data allows. `has_goal`: the visitor chose it."""
    guesses: dict[str, Any] = {}
    if job == SITES and dataset.sites and (count := len(dataset.sites.names)) < settings.request.k:
        guesses["k"] = (count + 1) // 2
    if job == PLAN and dataset.today:
        guesses |= NEAR_TODAY
        if dataset.groups.are_areas and dataset.terrain.can_find_neighbours:
            guesses |= SHAPE
        is_asked = settings.request.goal == SEGREGATION.name
        if is_asked or (dataset.groups.are_protected and not has_goal):
            guesses |= {"goal": SEGREGATION.name, "max_changes": BUDGET}
    return guesses


def guess_reach(
    settings: Settings, dataset: Dataset | None, earlier: tuple[float, str] | None
) -> tuple[float, str] | None:
    """With its unit. It is guessed once for each unit, so that it stays put under the sliders."""
    if dataset is None or (earlier and earlier[1] == dataset.unit):
        return earlier
    if settings.request.goal == COVERAGE.name:
        return usual_reach(dataset, settings.request.k), dataset.unit
    return None
