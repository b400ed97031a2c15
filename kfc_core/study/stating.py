"""A request on a dataset, stated in numbers as a `Problem`."""

from dataclasses import replace
from typing import Any

import numpy as np

from kfc_core.model.bounds import Bounds, delta_bounds, make_bounds
from kfc_core.model.goals import goal_named
from kfc_core.model.groups import Groups, group_name
from kfc_core.model.limits import Limits
from kfc_core.model.problem import Problem
from kfc_core.model.rules import Rule, limits_of
from kfc_core.model.rules.sites import SiteList
from kfc_core.model.site_names import SiteNames
from kfc_core.notices import FixableError, Remedy, quoted
from kfc_core.options.kinds import Column
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.locking import locks_of
from kfc_core.study.request import Request, rules_of_request
from kfc_core.study.teams import problem_of_teams


def problem_of(dataset: Dataset, request: Request) -> Problem:
    if dataset.are_teams:
        return problem_of_teams(dataset, request.k)
    groups, today = dataset.groups, dataset.today
    goal = goal_named(request.goal)
    limits = _limits_of(dataset, request)
    if goal.redraws and today and today.sites is not None:
        today = today.with_new_sites(limits.keep)
    is_counted = goal.redraws or limits.close_any is not None  # by `on_todays_sites`
    k = 1 if is_counted else request.k
    focus = 0 if request.focus is None else groups.number_of(request.focus)
    bounds = bounds_of(groups, request)
    names = SiteNames(dataset.sites.names, dataset.sites.keys) if dataset.sites else SiteNames()
    problem = Problem(
        dataset.space, groups, bounds, k, goal, limits, today, focus, request.priority, names
    )
    return problem.on_todays_sites()


def _limits_of(dataset: Dataset, request: Request) -> Limits:
    values = {rule.name: _value_of(rule, request[rule], dataset) for rule in rules_of_request()}
    limits = limits_of(
        within=request.within,
        capacity=dataset.sites.seats if dataset.sites else None,
        lock=locks_of(dataset, request.locks, request.locks_table),
        **values,
    )
    # Known borders also break ties, so a plan that is redrawn has them wherever they are cheap.
    terrain = dataset.terrain
    are_cheap = dataset.today and terrain.has_true_neighbours and terrain.has_quick_neighbours
    if limits.on_shape or are_cheap:
        return replace(limits, neighbors=terrain.neighbours)
    return limits


def _value_of(rule: Rule, setting: Any, dataset: Dataset) -> Any:
    """A rule's value in a problem: its setting, but for names, which stand for data."""
    if not rule.is_on(setting):
        return setting
    if isinstance(rule, SiteList):
        if not dataset.sites:
            raise FixableError(
                f"{quoted(setting)} is to be {rule.fate} ({rule.flag}), but there are no sites. "
                "Add the file of sites (--facilities).",
                rule.remedy(()),
            )
        return dataset.sites.numbers_of(setting, rule)
    if isinstance(rule.option.kind, Column):
        column = dataset.table.column(setting)
        cells = np.array(column.cells(dataset.rows), dtype=object)
        cells[column.missing[dataset.rows]] = ""
        return cells
    return setting


def general_bounds(groups: Groups, request: Request) -> Bounds:
    """The bounds that the sliders alone ask for, whether or not they can be met."""
    if request.use_delta:
        return delta_bounds(groups, request.delta)
    count = len(groups.keys)
    return Bounds(np.full(count, float(request.alpha)), np.full(count, float(request.beta)))


def bounds_of(groups: Groups, request: Request) -> Bounds:
    """The general bounds, with those of single groups in their place."""
    if not (groups.are_protected and request.uses_bounds):
        return Bounds.off(groups)
    general = general_bounds(groups, request)
    alpha = dict(zip(groups.keys, general.alpha, strict=True))
    beta = dict(zip(groups.keys, general.beta, strict=True))
    for bound in request.group_bounds:
        key = bound.column, bound.value
        if key not in groups.keys:
            raise _no_such_group(key, groups, request)
        if bound.alpha is not None:
            alpha[key] = bound.alpha
        if bound.beta is not None:
            beta[key] = bound.beta
    return make_bounds(groups, alpha=alpha, beta=beta)


def _no_such_group(key: tuple[str, str], groups: Groups, request: Request) -> FixableError:
    usable = tuple(
        bound for bound in request.group_bounds if (bound.column, bound.value) in groups.keys
    )
    return FixableError(
        f"There are bounds for “{group_name(key)}”, but no such group is in use. The "
        f"groups are {quoted(groups.names, 8)}. Remove those bounds.",
        Remedy("Remove them", {"group_bounds": usable}, ""),
    )
