"""Lower bounds on the radius of any exactly fair clustering with k centers."""

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.blocks import in_blocks
from kfc_core.model.certificates import UNPROVEN, Certificate
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.space import Space
from kfc_core.solve.centers.greedy import Greedy
from kfc_core.solve.people.assignment.growing import GrowingLP
from kfc_core.solve.people.radius.opening import opening_at_most, opening_radii
from kfc_core.solve.people.radius.search import smallest_radius

FEW_SITES = 60  # up to which the LP is solved with all of them open
SAMPLED_SITES = 2000  # that give a first value of the spread bound
WITNESSES = 2  # centers around which an isolated person is looked for
WITNESS_CANDIDATES = 24  # nearest to that person, which are measured exactly
WITNESS_WORK = 1_000_000  # distances for one witness, beyond its first two candidates


def best_of(*certificates: Certificate) -> Certificate:
    return max(certificates, key=lambda certificate: certificate.lower_bound)


def spread_bound(greedy: Greedy) -> Certificate:
    """The bound from far-apart people: two of any k + 1 share a center, which must serve both."""
    space = greedy.layout.space
    k = len(greedy.layout.centers)
    clients = space.people[greedy.clients]
    shared = _radius_to_serve_two(space, clients)
    alone = 0.0 if space.facilities is None else float(space.between(clients[k], space.sites).min())
    return best_of(
        Certificate(shared, f"two of {k + 1} far-apart people must share one of the {k} centers"),
        Certificate(alone, "one person is that far from every candidate site"),
    )


def _radius_to_serve_two(space: Space, clients: Floats) -> float:
    """The smallest radius at which some candidate has two of these people in its circle."""
    sample = space.between(clients, space.sites[:: 1 + len(space.sites) // SAMPLED_SITES])
    in_sample = float(np.partition(sample, 1, axis=0)[1].min())
    if len(space.sites) < SAMPLED_SITES:
        return in_sample
    # By the triangle inequality, only two people within twice that radius can lower it.
    close = space.between(clients, clients) <= 2 * in_sample * (1 + 1e-9)
    rivals = clients[close.sum(axis=1) > 1] if space.is_metric else clients

    def second_nearest(part: slice) -> float:
        distances = space.between(rivals, space.sites[part])
        between_two = (distances < in_sample).sum(axis=0, dtype=np.uint8) > 1
        return float(np.partition(distances[:, between_two], 1, axis=0)[1].min(initial=in_sample))

    return min(in_blocks(second_nearest, len(space.sites), len(rivals)))


def shift_bound(problem: Problem, layout: Layout, lp_radius: float) -> Certificate:
    """The bound from shifted clusters: OPT >= λ - r(S), or half of that with sites.

    Moving the best clusters to these centers S adds at most r(S), their radius without fairness.
    """
    if problem.limits.on_sizes or not problem.space.is_metric:  # that move merges clusters
        return UNPROVEN
    hops = 1 if layout.space.facilities is None else 2
    return Certificate(
        max(lp_radius - layout.radius, 0) / hops,
        "with a smaller radius elsewhere, these centers too would need less than they do",
    )


def all_sites_bound(problem: Problem, lp_radius: float) -> Certificate:
    """The bound from opening all candidates, if they are few: k of them cannot do better."""
    sites = len(problem.space.sites)
    radius = 0.0
    cells = sites * max(problem.n, 100 * problem.groups.signature_count)
    if sites <= FEW_SITES and cells <= WITNESS_WORK:
        lp = GrowingLP(
            problem.on_clusters(sites).with_limits(min_size=None),
            Layout(problem.space, np.arange(sites)),
        )
        radius = smallest_radius(lp, cutoff=lp_radius)
    return Certificate(radius, f"even with all {sites} candidates open, fairness needs that much")


def witness_bound(problem: Problem, layout: Layout, lp_radius: float, known: float) -> Certificate:
    """The bound from one isolated person, whose center must also take in a fair mix of groups.

    No effort is spent on a bound that cannot beat the `known` one.
    """
    bound = 0.0
    if lp_radius > known and problem.space.is_metric:
        # A center that cannot open until late stands among people who are hard to mix.
        opening = opening_at_most(problem, layout)
        for center in np.argsort(-opening, kind="stable")[:WITNESSES]:
            if opening[center] > max(known, bound) / 2:
                for person in _extremes(layout, center):
                    needed = _radius_needed_by(problem, person, lp_radius, max(known, bound))
                    bound = max(bound, needed)
    return Certificate(bound, "one person lives that far from any fair mix of groups")


def _extremes(layout: Layout, center: int) -> Ints:
    """The people nearest to this center, and farthest from it among those it serves."""
    distances = layout.block(slice(None), np.array([center]))[0]
    served = np.flatnonzero(layout.nearest == center)
    farthest = served[distances[served].argmax()] if len(served) else 0
    return np.unique([distances.argmin(), farthest])


def _radius_needed_by(problem: Problem, person: int, ceiling: float, known: float) -> float:
    """A radius under which this person has no fair cluster; 0 if it cannot beat `known`."""
    space = problem.space
    to_people = space.between(space.people[person], space.people)[0]
    if space.facilities is None:
        to_sites = to_people
    else:
        to_sites = space.between(space.people[person], space.sites)[0]
    count = min(WITNESS_CANDIDATES, 2 + WITNESS_WORK // problem.n, len(to_sites))
    if count < len(to_sites):
        nearest = np.argpartition(to_sites, count)
        ceiling = min(ceiling, to_sites[nearest[count]])  # no other candidate is nearer than this
        nearest = nearest[:count]
    else:
        nearest = np.arange(count)
    if ceiling <= known:
        return 0.0
    # Anyone farther than twice the ceiling is outside the circle of every such candidate.
    close = np.flatnonzero(to_people <= 2 * ceiling * (1 + 1e-9))
    distances: Floats = space.between(space.sites[nearest], space.people.take(close, 0))
    opening = opening_radii(problem, distances, problem.groups.signature[close])
    return float(min(ceiling, np.maximum(to_sites[nearest], opening).min()))
