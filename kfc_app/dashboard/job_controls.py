"""Each job's widgets, by its key. They are listed apart from `JOBS`, as they need Streamlit."""

from kfc_app.dashboard.controls.base import JobControls
from kfc_app.jobs import GROUPS, REZONE, SITES
from kfc_app.jobs.group.controls import GroupControls
from kfc_app.jobs.rezone.controls import RezoneControls
from kfc_app.jobs.sites.controls import SitesControls

CONTROLS: dict[str, JobControls] = {
    GROUPS: GroupControls(),
    SITES: SitesControls(),
    REZONE: RezoneControls(),
}
