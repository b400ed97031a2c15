"""The three jobs, and which of them some settings belong to."""

from kfc_app.examples import Example
from kfc_core.model.goals import COVERAGE, GOALS
from kfc_core.study.settings import Settings

GROUPS, SITES, PLAN = "groups", "sites", "plan"
JOB_TITLES = {GROUPS: "Group people", SITES: "Choose sites", PLAN: "Improve today's plan"}


def job_of(settings: Settings, example: Example | None, preferred: str = "") -> str:
    """Both grouping people and choosing sites can use sites; `preferred` then decides."""
    data, rules = settings.preparing, settings.request
    if GOALS[rules.goal].redraws:
        return PLAN
    if rules.goal == COVERAGE.name or rules.within is not None or data.use_travel:
        return SITES
    if not data.use_sites:
        return GROUPS
    if preferred in (GROUPS, SITES):
        return preferred
    is_about_sites = data.capacity or rules.keep_sites or rules.close_sites
    return GROUPS if groups_around_sites(example) and not is_about_sites else SITES


def groups_around_sites(example: Example | None) -> bool:
    """Whether the example has sites to group people around. Those of a plan in force are not."""
    preset = example.preset.preparing if example else None
    return bool(preset and preset.use_sites and not preset.current)
