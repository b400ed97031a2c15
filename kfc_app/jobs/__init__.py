"""The three things that a visitor can come to do. Each has a folder here.

In a job's folder, `job.py` has its goals, its question, its headline and its map, and `curve.py`
has its trade-off curve. The report shares those with the dashboard, so they import no Streamlit.
The files whose names end in `controls.py` have the job's widgets, and are the dashboard's alone.
"""

from kfc_app.jobs.base import Job
from kfc_app.jobs.group.job import GroupPeople
from kfc_app.jobs.rezone.job import Rezone
from kfc_app.jobs.sites.job import ChooseSites
from kfc_core.model.goals import GOALS, Goal, goal_named
from kfc_core.model.result import Result
from kfc_core.study.settings import Settings

# The jobs' keys, as links and projects hold them.
GROUPS = GroupPeople.key
SITES = ChooseSites.key
REZONE = Rezone.key

JOBS: dict[str, Job] = {GROUPS: GroupPeople(), SITES: ChooseSites(), REZONE: Rezone()}


def job_of_goal(goal: Goal) -> Job:
    """The job that a goal belongs to, which is the one that describes its results.

    That is not always the job on screen, as Choose sites also offers the goals of Group people.
    """
    for job in JOBS.values():
        if job.claims(goal):
            return job
    return JOBS[GROUPS]


def job_of_result(result: Result) -> Job:
    return job_of_goal(result.problem.goal)


def job_of_settings(settings: Settings) -> Job:
    return job_of_goal(goal_named(settings.request.goal))


def goals_of(key: str) -> list[Goal]:
    """The goals that belong to the job with this key."""
    return [goal for goal in GOALS.values() if job_of_goal(goal).key == key]
