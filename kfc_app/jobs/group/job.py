"""Group people: fair clusters of people who are near or alike."""

from typing import Any

from kfc_app.jobs.base import FilesAtHand, Job
from kfc_core.preparing.inputs import SIDE_FILES, Topic


class GroupPeople(Job):
    key = "groups"
    title = "Group people"
    purpose = (
        "put people who are near or alike together, with a fair mix of groups in each cluster. "
        "These are not balanced teams."
    )
    guesses_seats = False

    def opening_settings(self, files: FilesAtHand) -> dict[str, Any]:
        no_trips = {side.switch: False for side in SIDE_FILES if side.topic is Topic.TRIPS}
        return no_trips | {"use_sites": files.has_sites_to_group_around}
