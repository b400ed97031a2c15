"""What a job still needs from the visitor. That is no error, so it is not shown as one."""

from kfc_app.dashboard.shell.state import Session
from kfc_core.errors import KFCError

NEEDS_TODAY = (
    "Now choose **Site today** in the sidebar: the column that names each row's school, clinic or "
    "zone in the plan in force. With no such plan, the job *Choose sites* makes one."
)
NEEDS_PLACES = (
    "Now say where the areas are: upload a **travel table** or their **shapes** in the sidebar, or "
    "choose the columns that hold their **coordinates**."
)


def what_a_plan_needs(state: Session) -> str:
    chosen = state.settings.preparing
    try:
        table = state.study.table(state.settings)
    except KFCError:
        return ""
    if chosen.current is None:
        return NEEDS_TODAY
    is_placed = chosen.features or chosen.use_travel or chosen.use_shapes
    return "" if is_placed or table.geometries is not None else NEEDS_PLACES
