"""The priority to the worst-off group, which decides who bears the cost of a plan.

Wherever a cost is averaged over people, it counts as

    (1 - priority) x everyone's mean  +  priority x the mean of the group that is worst off

That is so of the goal's own cost, and of a budget of moves.
"""

from kfc_core.model.arrays import Bools, Floats
from kfc_core.model.constants import HANDFUL
from kfc_core.model.instance import Instance
from kfc_core.notices import Remedy, quoted
from kfc_core.options.kinds import Share
from kfc_core.options.option import Option, Section, Widget

LABEL = "Priority to the worst-off group"
SMALL_GROUPS_LEFT_OUT = (
    f"A group of under {HANDFUL} people is never counted as the worst off, since one person would "
    "sway its mean."
)
NO_PRIORITY = Remedy("Turn the priority off", {"priority": 0.0}, "--priority 0")
PRIORITY = Option(
    "priority",
    Share(example="a number from 0 to 1, such as 0.5", typed_example="0.5 or 50%, up to 100%"),
    label=LABEL,
    help="from 0, where only everyone's mean cost counts (default), to 1, where the mean of the "
    "worst-off group comes first; it applies to a budget of moves too",
    default=0.0,
    section=Section.WHAT,
    widget=Widget(
        LABEL,
        "At 0%, the cost is kept low for everyone together, even if one group bears most of it. "
        "At 100%, the group with the highest cost comes first, and everyone together may pay more.",
    ),
)


def shared_mean(problem: Instance, costs: Floats | Bools) -> float:
    """The mean of one cost for each row's people, as it counts under the problem's priority."""
    groups = problem.groups
    mean = groups.mean_of_everyone(costs)
    if not problem.has_priority:
        return mean
    worst = groups.means(costs)[groups.can_be_worst].max()
    return float((1 - problem.priority) * mean + problem.priority * worst)


def why_priority_is_idle(problem: Instance) -> str:
    """Why no priority could change this problem's result. Empty if one could."""
    groups, goal = problem.groups, problem.goal
    if not groups.are_protected:
        return "A priority shares the cost among groups, and no protected attribute is chosen."
    if not groups.can_be_worst.any():
        return f"No group has {HANDFUL} people or more, so none can count as the worst off."
    if goal.averages_cost or problem.limits.max_changes is not None:
        return ""
    if goal.is_about_reach:
        return (
            "Coverage protects the worst-off group with its floor, and not with a priority. Set "
            "the least share of every group within reach (min_coverage, --min-coverage)."
        )
    return (
        "Under this goal a priority shares out the budget of moves, and there is none. Set one "
        "(max_changes, --max-changes)."
    )


def priority_caution(problem: Instance) -> str:
    """What someone who set a priority must know: that it is idle, or whom it leaves out."""
    if not problem.priority:
        return ""
    if reason := why_priority_is_idle(problem):
        return f"The priority changes nothing here. {reason}"
    groups = problem.groups
    too_small = [
        name
        for name, size, counts in zip(groups.names, groups.sizes, groups.can_be_worst, strict=True)
        if size and not counts
    ]
    if not too_small:
        return ""
    return f"{SMALL_GROUPS_LEFT_OUT} The priority does not protect {quoted(too_small)}."
