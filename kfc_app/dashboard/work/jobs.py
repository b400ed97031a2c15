"""Which job is on screen for some settings, as from a link, a file or a change of goal."""

from kfc_app.examples import Example
from kfc_app.jobs import GROUPS, SITES, job_of_settings
from kfc_core.model.rules import CLOSED_SITES, KEPT_SITES
from kfc_core.study.settings import Settings


def job_of(settings: Settings, example: Example | None, preferred: str = "") -> str:
    """The job's key. Both Group people and Choose sites can use sites; `preferred` then decides."""
    preparing, request = settings.preparing, settings.request
    job_of_the_goal = job_of_settings(settings).key
    if job_of_the_goal != GROUPS:
        return job_of_the_goal
    if request.within is not None or preparing.use_travel:
        return SITES
    if not preparing.use_sites:
        return GROUPS
    if preferred in (GROUPS, SITES):
        return preferred
    is_about_sites = preparing.capacity or request[KEPT_SITES] or request[CLOSED_SITES]
    return GROUPS if groups_around_sites(example) and not is_about_sites else SITES


def groups_around_sites(example: Example | None) -> bool:
    """Whether the example has sites to group people around. Those of today's plan do not count."""
    if example is None:
        return False
    preparing = example.preset.preparing
    return preparing.use_sites and not preparing.current
