"""The action that takes up one choice of sites to close."""

from dataclasses import replace
from typing import Any

from kfc_app.dashboard.work.choosing import choose
from kfc_app.dashboard.work.value import Action
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSE_ANY, CLOSED_SITES, KEPT_SITES
from kfc_core.notices import quoted
from kfc_core.preparing.dataset import Dataset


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
    action = choose(changes, news=f"The sites to close are now named: {names}.")
    return replace(action, label=f"closing {names}")
