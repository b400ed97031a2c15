"""Teams as a problem and a result. Of the request, only k counts."""

import numpy as np

from kfc_core.model.bounds import Bounds
from kfc_core.model.goals import SQUARED
from kfc_core.model.priority import PRIORITY
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import EQUAL_SIZES, SHARES, limits_of
from kfc_core.model.rules.floor import WITHIN
from kfc_core.preparing.choices import COMBINE, CURRENT, DROP_FAR_ROWS
from kfc_core.preparing.dataset import Dataset
from kfc_core.solve.centers.moves import centers_amid
from kfc_core.study.dealing import deal
from kfc_core.study.request import FOCUS, GOAL, Request
from kfc_core.study.settings import Settings

GROUPS_OVER_BANDS = 4.0  # where not all can be even, a protected group counts for more than a band
FOR_CLUSTERS = GOAL, PRIORITY, WITHIN, FOCUS, CURRENT, COMBINE, DROP_FAR_ROWS


def problem_of_teams(dataset: Dataset, k: int) -> Problem:
    """Equal sizes, and the shares that a team can have if each group is spread evenly.

    Nothing makes the goal small. It is the one whose centers are simply the teams' averages.
    """
    groups = dataset.groups
    size = groups.population / k
    bounds = Bounds(
        alpha=np.minimum(np.ceil(groups.sizes / k) / max(np.floor(size), 1), 1),
        beta=np.floor(groups.sizes / k) / np.ceil(size),
    )
    if not groups.are_protected:
        bounds = Bounds.off(groups)
    return Problem(dataset.space, groups, bounds, k, SQUARED, limits_of(equal_sizes=True))


def make_teams(dataset: Dataset, k: int, seed: int) -> Result:
    problem = problem_of_teams(dataset, k)
    groups = dataset.groups
    weights = [
        1.0 if name in dataset.features else GROUPS_OVER_BANDS for name in dataset.attributes
    ]
    members = groups.members[groups.signature]
    labels = deal(members, np.array(weights or [1.0]), dataset.values, k, seed)
    return Result(problem, centers_amid(problem, labels), labels)


def unused_choices(settings: Settings) -> list[str]:
    """The title of each thing that the settings ask for, and that teams do not heed."""
    request = settings.request
    titles = [
        option.title for option in FOR_CLUSTERS if settings.get(option.name) != option.default
    ]
    has_usual_bounds = request.use_delta and request.delta == Request().delta
    if request.group_bounds or not (has_usual_bounds or request.has_void_bounds):
        titles.append(SHARES.title)
    titles += [rule.option.title for rule in settings.limits_in_force() if rule is not EQUAL_SIZES]
    return titles
