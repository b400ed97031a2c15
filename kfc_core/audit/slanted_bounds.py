"""The warning on bounds that do nothing, or that let a cluster be far from everyone's mix."""

import numpy as np

from kfc_core.audit.disclosure import who
from kfc_core.model.arrays import Bools
from kfc_core.model.bounds import Bounds
from kfc_core.model.constants import DEFAULT_DELTA
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.model.statements import about, public
from kfc_core.notices import Notice, Remedy, percent
from kfc_core.study.request import Request

MISUSE = (
    "Bounds can be misused to keep a group out of clusters or pack it into a few, as the paper's "
    "Broader Impact section warns."
)
TIE_BOUNDS = Remedy(
    "Tie bounds to population shares", {"use_delta": True, "group_bounds": ()}, "--delta 0.2"
)


def slanted_bounds_notice(result: Result, request: Request) -> Notice | None:
    if not request.uses_bounds:
        return None
    problem = result.problem
    groups = problem.groups
    if not groups.are_protected:
        if request.use_delta and request.delta == DEFAULT_DELTA:  # the user has not set any
            return None
        return Notice("The bounds do nothing, as no attribute is protected (--protected).")
    if request.use_delta and not request.group_bounds:
        return None
    has_several_groups = len(groups.keys) > len(groups.by_attribute)  # in some attribute
    if has_several_groups and not len(problem.share_rows.group):
        if problem.limits.min_coverage:  # the floor is then the fairness that was meant
            return None
        text = "Each group may be 0% to 100% of a cluster, so no clustering could break the bounds."
        return Notice(public(text), "", TIE_BOUNDS)
    bounds = _bounds_in_effect(groups, problem.bounds)
    group = _most_slanted_group(result, request, bounds)
    return None if group is None else _notice(groups, bounds, group)


def _bounds_in_effect(groups: Groups, bounds: Bounds) -> Bounds:
    """The bounds, tightened by the fact that the groups of an attribute add up to everyone."""
    most = bounds.alpha.copy()
    least = bounds.beta.copy()
    for attribute in groups.by_attribute:
        alpha = np.where(groups.sizes[attribute] > 0, bounds.alpha[attribute], 0.0)
        beta = bounds.beta[attribute]
        most[attribute] = np.minimum(alpha, 1 - (beta.sum() - beta))
        least[attribute] = np.maximum(beta, 1 - (alpha.sum() - alpha))
    return Bounds(most.round(12), least.round(12))


def _most_slanted_group(result: Result, request: Request, bounds: Bounds) -> int | None:
    """The group to warn of: one whose bounds are far from its share of all people.

    Bounds that the user gave to that group alone are enough for a warning, and come first. General
    bounds are warned of only if some cluster did stray from the group's share.
    """
    groups = result.problem.groups
    shares = groups.shares
    is_too_high = bounds.alpha > np.minimum(2 * shares, shares + 0.25)
    is_too_low = bounds.beta < shares / 2
    has_own_alpha = request.has_own("alpha", groups.keys)
    has_own_beta = request.has_own("beta", groups.keys)
    is_singled_out = (is_too_high & has_own_alpha) | (is_too_low & has_own_beta)
    if request.use_delta:  # what delta allows is tied to the shares already, however loose it is
        is_slanted = is_singled_out
    else:
        is_slanted = is_singled_out | ((is_too_high | is_too_low) & _has_strayed(result))
    if not is_slanted.any():
        return None
    room = np.maximum(bounds.alpha - shares, shares - bounds.beta)  # at most 1
    priority = np.where(is_singled_out, room + 1, room)
    return int(np.where(is_slanted, priority, -1).argmax())


def _has_strayed(result: Result) -> Bools:
    """For each group, whether its share of some sizeable cluster is far from its share of all."""
    groups = result.problem.groups
    is_sizeable = result.sizes >= max(10, 0.01 * groups.population)
    gaps = np.abs(result.counts[is_sizeable] / result.sizes[is_sizeable, None] - groups.shares)
    return gaps.max(axis=0, initial=0) > np.clip(0.75 * groups.shares, 0.05, 0.2)


def _notice(groups: Groups, bounds: Bounds, group: int) -> Notice:
    text = (
        f"These bounds let “{groups.names[group]}” be {percent(bounds.beta[group])} to "
        f"{percent(bounds.alpha[group])} of a cluster, far from its "
        f"{percent(groups.shares[group])} of all people. {MISUSE}"
    )
    instead = f"These bounds let a group's share of a cluster be far from that of all. {MISUSE}"
    # Its bounds in effect are what the other groups' leave, which may follow from their sizes.
    sizes = map(who.in_group, groups.by_attribute[groups.attribute_of(group)])
    return Notice(about(text, *sizes, instead=instead), "", TIE_BOUNDS)
