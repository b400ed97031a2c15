"""The four kinds of fairness that Compare sets side by side, and how each is scored.

A plan may ask for a fair mix in every cluster, for a fair cost among the groups, for both or for
neither.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from kfc_app.dashboard.comparing import WORST_OFF, worst_off_name
from kfc_core.audit.composition import evenness
from kfc_core.audit.worst_off import cost_figure
from kfc_core.model.goals import CHANGES, SEGREGATION, goal_named
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE, MOST_CHANGES, SHARES
from kfc_core.notices import figure, listing, percent, quoted
from kfc_core.study.request import Request
from kfc_core.study.settings import Settings

MIX = "Mix"
EVERYONE = "Everyone"
LONGEST_TRIP = "Longest trip"
# Each measure, as it ends "is best for".
MEASURES = {
    MIX: "the mix",
    WORST_OFF: "the worst-off group",
    EVERYONE: "everyone on average",
    LONGEST_TRIP: "the longest trip",
}


@dataclass(frozen=True)
class Kind:
    title: str
    mixes: bool
    priority: float

    def changes(self, settings: Settings) -> dict[str, Any]:
        """What makes these settings ask for this kind of fairness. Empty if they already do."""
        request = settings.request
        wanted = _mixing(request) if self.mixes else _no_mixing(request)
        wanted |= {"priority": self.priority, LEAST_COVERAGE.name: None}
        return {name: value for name, value in wanted.items() if value != settings.get(name)}


NO_FAIRNESS = Kind("No fairness", mixes=False, priority=0.0)
FAIR_MIX = Kind("A fair mix", mixes=True, priority=0.0)
FAIR_COST = Kind("A fair cost", mixes=False, priority=1.0)
BOTH = Kind("Both", mixes=True, priority=1.0)
KINDS = NO_FAIRNESS, FAIR_MIX, FAIR_COST, BOTH


def has_bounds(request: Request) -> bool:
    return request.uses_bounds and not request.has_void_bounds


def mixes_by_goal(request: Request) -> bool:
    """Whether a fair mix means the least segregation for a budget of moves, and not bounds."""
    if request.goal == CHANGES.name:
        return request[MOST_CHANGES] is not None and not has_bounds(request)
    return request.goal == SEGREGATION.name


def _mixing(request: Request) -> dict[str, Any]:
    if mixes_by_goal(request):
        return {"goal": SEGREGATION.name}
    if has_bounds(request):
        return {}
    return {"use_delta": True, "also_bounds": not goal_named(request.goal).needs_bounds}


def _no_mixing(request: Request) -> dict[str, Any]:
    changes = dict(SHARES.remedy(None).changes)
    if mixes_by_goal(request):
        changes["goal"] = CHANGES.name
    return changes


@dataclass(frozen=True)
class Score:
    value: float  # lower is better
    text: str
    group: str = ""  # whose figure it is, if one group's


def scores_of(result: Result) -> dict[str, Score]:
    """A plan's score on each of the `MEASURES`. None depends on the plan's own bounds."""
    shown = partial(cost_figure, result.problem.goal)
    return {
        MIX: _mix(result),
        WORST_OFF: Score(result.worst_cost, shown(result.worst_cost), worst_off_name(result)),
        EVERYONE: Score(result.mean_cost, shown(result.mean_cost)),
        LONGEST_TRIP: Score(result.radius, figure(result.radius)),
    }


def _mix(result: Result) -> Score:
    if result.problem.goal.redraws:  # the measure that the other pages of that job use
        index = SEGREGATION.value(result)
        return Score(index, SEGREGATION.text(index, ""))
    gap = evenness(result).departure
    return Score(gap, percent(gap))


def winners(scores: Mapping[str, Mapping[str, Score]]) -> dict[str, tuple[str, ...]]:
    """For each measure, the titles of the best plans. Scores that read the same are a tie."""
    best = {}
    for measure in MEASURES:
        column = {title: line[measure] for title, line in scores.items()}
        lowest = min(column.values(), key=lambda score: score.value)
        best[measure] = tuple(title for title in column if column[title].text == lowest.text)
    return best


def finding(scores: Mapping[str, Mapping[str, Score]]) -> tuple[str, str]:
    """A sentence on whether any of two or more plans wins every measure, and who wins which."""
    best = winners(scores)
    unbeaten = [title for title in scores if all(title in titles for titles in best.values())]
    if len(unbeaten) == len(scores):
        return "Here these plans score the same.", ""
    if unbeaten:
        are = "is" if len(unbeaten) == 1 else "are"
        return f"Here {quoted(unbeaten)} {are} best, or tied for best, on every measure.", ""

    won: dict[tuple[str, ...], list[str]] = {}
    for measure, titles in best.items():
        if len(titles) < len(scores):
            won.setdefault(titles, []).append(MEASURES[measure])
    sentences = [
        f"{quoted(titles)} {'is best' if len(titles) == 1 else 'tie as best'} for {listing(what)}."
        for titles, what in won.items()
    ]
    return "No plan wins on every measure.", " ".join(sentences)
