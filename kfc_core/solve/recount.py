"""Every solved result is recounted against every rule before it leaves `solve`.

So a route that ignores a rule gives an error, and never a wrong plan.
"""

import math

from kfc_core.errors import SolverError
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import SHARES

ADVICE = "That is a fault in this program, so the plan is not shown. Try another seed"


def recounted(result: Result, method: Method) -> Result:
    """The result itself, if it breaks no rule but by a miss of the shares that is permitted."""
    problem = result.problem
    if result.radius == math.inf:
        raise SolverError(f"The plan that was found has a trip that is not possible. {ADVICE}.")
    for rule in problem.rules:
        if rule is SHARES and may_miss_shares(problem, method):
            continue
        if not rule.holds(result):
            names = [f"Cluster {number + 1}" for number in range(problem.k)]
            raise SolverError(
                f"The plan that was found breaks {rule.described(problem)}: "
                f"{rule.breach(result, names)}. {ADVICE}, or do without that rule."
            )
    return result


def may_miss_shares(problem: Problem, method: Method) -> bool:
    """Whether the manual permits a result to miss a share bound, as its violation then says."""
    if problem.groups.are_areas:  # the search may end with nothing but a plan that is nearly fair
        is_strict = method.rounding == "exact" or problem.limits.on_whole_plan
        return problem.goal.splits_rows and not (is_strict or problem.goal.redraws)
    if problem.goal.redraws and method.rounding == "auto":
        return False
    return accepts_papers_rounding(problem, method)  # which may miss by a few people


def accepts_papers_rounding(problem: Problem, method: Method) -> bool:
    """Whether single people may stay where the paper's LP and its rounding put them."""
    is_strict = method.rounding == "exact" or problem.limits.against_today
    return problem.goal.splits_rows and not is_strict
