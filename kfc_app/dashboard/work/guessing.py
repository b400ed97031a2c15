"""What fills the settings that the visitor has not chosen. It follows from the files alone."""

from contextlib import suppress
from typing import Any

from kfc_app.dashboard.work.choices import WHERE, WHO
from kfc_app.dashboard.work.jobs import groups_around_sites, job_of
from kfc_app.dashboard.work.value import Workspace
from kfc_app.jobs import JOBS
from kfc_app.jobs.base import FilesAtHand
from kfc_app.jobs.sites.job import needs_reach
from kfc_core.audit.spreading import columns_for_teams
from kfc_core.errors import KFCError
from kfc_core.model.goals import RADIUS
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.features import Features
from kfc_core.preparing.guessing.likely_scores import likely_scores
from kfc_core.preparing.guessing.suggest import suggest
from kfc_core.preparing.guessing.suggest_areas import FILES, suggest_seats, suggest_with_files
from kfc_core.preparing.inputs import SIDE_FILES
from kfc_core.reading.reader import Table
from kfc_core.study.settings import Settings
from kfc_core.study.usual_reach import usual_reach

UPLOAD_START = Settings().changed(init="blind")  # good centers, which stay put under a slider
# What changes in an example's preset when it is opened in another job than its own.
OUT_OF_ITS_JOB = {"goal": RADIUS.name, "capacity": None, "within": None, "min_coverage": None}


def starting_settings(space: Workspace, job: str) -> Settings:
    """The settings before any file is read: the job's goal, and the files that it uses."""
    example, files = space.example, space.all_files
    start = example.opening if example else UPLOAD_START
    if example and job != job_of(start, example):
        start = start.changed(**OUT_OF_ITS_JOB)
    start = start.changed(**{side.switch: side.name in files for side in SIDE_FILES})
    at_hand = FilesAtHand(
        has_sites="sites" in files,
        has_travel="travel" in files,
        has_sites_to_group_around=groups_around_sites(example) and "sites" not in space.files,
    )
    return start.changed(**JOBS[job].opening_settings(at_hand))


def guess_columns(space: Workspace, job: str, settings: Settings, table: Table) -> dict[str, Any]:
    """The columns and k of an upload, and the seats of the visitor's own sites."""
    study, preparing = space.study, settings.preparing
    wants_today = JOBS[job].keeps_todays_zones
    sites = None
    if preparing.use_sites:
        with suppress(KFCError):  # the page reports it
            sites = study.site_table(settings)

    def from_the_table() -> dict[str, Any]:
        guessed = suggest_with_files(preparing, table, sites, wants_today)
        columns = {name: getattr(guessed, name) for name in (*WHO, *WHERE, "current")}
        if preparing.teams:
            columns |= columns_for_teams(likely_scores(table)[:1])
        _, k = suggest(table)
        if guessed.categorical:  # a lone grade, and each cluster needs one of its own
            k = min(k, len(Features.read(table, guessed).categories[guessed.categorical[0]]))
        return columns | {"k": k}

    guesses: dict[str, Any] = {}
    if not space.example:
        files_in_use = [getattr(preparing, name) for name in FILES]
        key = study.key(
            "guesses", wants_today, preparing.teams, settings.reading, preparing.id, *files_in_use
        )
        guesses |= study.memo(key, from_the_table, lambda _: 1_000)
    if sites and "sites" in space.files and JOBS[job].guesses_seats:
        guesses["capacity"] = suggest_seats(sites)
    return guesses


def guess_reach(
    settings: Settings, dataset: Dataset | None, earlier: tuple[float, str] | None
) -> tuple[float, str] | None:
    """A reach and its unit. It is guessed once for each unit, so it stays put under the sliders."""
    if dataset is None or (earlier and earlier[1] == dataset.unit):
        return earlier
    if needs_reach(settings):
        return usual_reach(dataset, settings.request.k), dataset.unit
    return None
