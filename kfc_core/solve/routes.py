"""The routes in order. A problem takes the first that supports its goal and all of its rules."""

from kfc_core.errors import InputError
from kfc_core.model.problem import Problem
from kfc_core.notices import listing
from kfc_core.solve.by_coverage import ByCoverage
from kfc_core.solve.by_enumeration import ByEnumeration
from kfc_core.solve.by_radius import ByRadius
from kfc_core.solve.by_total import ByTotal
from kfc_core.solve.route import GeneralRoute, Route
from kfc_core.solve.whole_plan import WholePlan

REDUCED_ROUTES = ByRadius(), ByTotal(), ByCoverage()
WHOLE_PLAN = WholePlan(guided_by=REDUCED_ROUTES)
ROUTES: tuple[Route, ...] = ByEnumeration(), *REDUCED_ROUTES, WHOLE_PLAN


def routes_for(problem: Problem) -> list[Route]:
    """The routes that support this problem, in order. It is refused if there are none."""
    routes = [route for route in ROUTES if route.supports(problem)]
    if not any(isinstance(route, GeneralRoute) for route in routes):
        unknown = (rule.described(problem) for rule in problem.rules if not WHOLE_PLAN.obeys(rule))
        raise InputError(f"None of our methods can keep to {listing(unknown)}. Do without it.")
    return routes


def general_route_for(problem: Problem) -> GeneralRoute:
    """The route that this problem takes unless it is small."""
    return next(route for route in routes_for(problem) if isinstance(route, GeneralRoute))
