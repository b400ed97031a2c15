"""The actions that take up one choice of sites to close, and go back to all of them."""

from dataclasses import dataclass, replace
from typing import Any

from kfc_app.dashboard.work.choices import Choices, only, values_of
from kfc_app.dashboard.work.choosing import choose
from kfc_app.dashboard.work.value import Action, Work
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSE_ANY, CLOSED_SITES, KEPT_SITES
from kfc_core.notices import quoted
from kfc_core.preparing.dataset import Dataset

TAKEN_UP = "choice_taken_up"  # its key in `Work.view`


@dataclass(frozen=True)
class TakenUp:
    """The settings that taking up a choice changed. Undo would also take back any later pin."""

    before: Choices
    after: Choices


def take_up(dataset: Dataset, choice: Result) -> Action:
    """The action that names this result's closed sites, in place of leaving them to the solver."""
    sites = dataset.sites
    assert sites
    closed = dict.fromkeys([*choice.problem.limits.closed, *choice.closed_sites.tolist()])
    changes: dict[str, Any] = {
        CLOSED_SITES.name: tuple(sites.keys[site] for site in closed),
        CLOSE_ANY.name: None,
    }
    if not choice.problem.goal.redraws:  # any other goal would choose its sites afresh
        changes |= {KEPT_SITES.name: tuple(dataset.cluster_keys(choice)), "k": choice.problem.k}
    names = quoted(sites.names[site] for site in choice.closed_sites)
    naming = choose(changes, news=f"The sites to close are now named: {names}.")

    def run(work: Work) -> Work:
        named = naming.run(work)
        if named is work:
            return work
        taken_up = TakenUp(before=_values(work, changes), after=changes)
        return replace(named, view={**named.view, TAKEN_UP: taken_up})

    return Action(f"closing {names}", run, naming.subject)


def back_to_choices(work: Work) -> Action | None:
    """The action that leaves the choice to the solver again, if one that was taken up stands."""
    taken_up: TakenUp | None = work.view.get(TAKEN_UP)
    if taken_up is None or _values(work, taken_up.after) != taken_up.after:
        return None
    return replace(choose(taken_up.before), label="going back to the choices")


def _values(work: Work, names: Choices) -> Choices:
    return only(values_of(work.space.settings), names)
