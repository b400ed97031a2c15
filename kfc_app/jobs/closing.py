"""What a request says of closing sites, as far as that is known before it is solved."""

from kfc_core.model.goals import goal_named
from kfc_core.model.rules import CLOSE_ANY, CLOSED_SITES, EXEMPT_DISPLACED
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.request import Request


def asks_to_close(request: Request) -> bool:
    """Whether the request names sites to close, or says how many must."""
    return bool(request[CLOSE_ANY] or request[CLOSED_SITES])


def named_to_close(request: Request, dataset: Dataset) -> list[str]:
    """The names of the sites in use today that the request says to close."""
    sites, today = dataset.sites, dataset.today
    if not (sites and today):
        return []
    named = sites.find(request[CLOSED_SITES])
    return [sites.names[site] for site in today.used_sites if site in named]


def has_exemption(request: Request) -> bool:
    """Whether the exemption is on, has a rule to ease, and may have people to exempt."""
    may_close = asks_to_close(request) or not goal_named(request.goal).redraws
    return may_close and EXEMPT_DISPLACED in request.limits().in_force
