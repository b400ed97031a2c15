"""Lower bounds on the radius of any exactly fair clustering with k centers."""

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.blocks import in_blocks
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.result import UNPROVEN, Certificate
from kfc_core.solve.centers.greedy import Greedy
from kfc_core.solve.people.assignment.growing import GrowingLP
from kfc_core.solve.people.radius.opening import opening_at_most, opening_radii
from kfc_core.solve.people.radius.search import smallest_radius

FEW_SITES = 60
SAMPLED_SITES = 2000
WITNESSES = 2
WITNESS_CANDIDATES = 24
WITNESS_WORK = 1_000_000  # distances for one witness, beyond its first two candidates


def best_of(*certificates: Certificate) -> Certificate:
    return max(certificates, key=lambda certificate: certificate.lower_bound)


def spread_bound(greedy: Greedy) -> Certificate:
    """Two of any k + 1 people share a center, which must reach both."""
    space, k = greedy.layout.space, len(greedy.layout.centers)
    clients = space.people[greedy.clients]
    sample = space.between(clients, space.sites[:: 1 + len(space.sites) // SAMPLED_SITES])
    shared = float(np.partition(sample, 1, axis=0)[1].min())
    if len(space.sites) >= SAMPLED_SITES:
        # Only two people within twice that bound can lower it.
        close = space.between(clients, clients) <= 2 * shared * (1 + 1e-9)
        rivals = clients[(close.sum(axis=1) > 1) | (not space.is_metric)]

        def second_nearest(part: slice) -> float:
            distances = space.between(rivals, space.sites[part])
            between_two = (distances < shared).sum(axis=0, dtype=np.uint8) > 1
            return float(np.partition(distances[:, between_two], 1, axis=0)[1].min(initial=shared))

        shared = min(in_blocks(second_nearest, len(space.sites), len(rivals)))
    alone = 0.0 if space.facilities is None else float(space.between(clients[k], space.sites).min())
    return best_of(
        Certificate(shared, f"two of {k + 1} far-apart people must share one of the {k} centers"),
        Certificate(alone, "one person is that far from every candidate site"),
    )


def shift_bound(problem: Problem, layout: Layout, lp_radius: float) -> Certificate:
    """Moving the best clusters to these centers adds at most their unconstrained radius."""
    if problem.limits.on_sizes or not problem.space.is_metric:  # that move merges clusters
        return UNPROVEN
    hops = 1 if layout.space.facilities is None else 2
    return Certificate(
        max(lp_radius - layout.radius, 0) / hops,
        "with a smaller radius elsewhere, these centers too would need less than they do",
    )


def all_sites_bound(problem: Problem, lp_radius: float) -> Certificate:
    """With few candidates, open them all: k of them cannot do better."""
    sites, radius = len(problem.space.sites), 0.0
    cells = sites * max(problem.n, 100 * problem.groups.signature_count)
    if sites <= FEW_SITES and cells <= WITNESS_WORK:
        lp = GrowingLP(
            problem.on_clusters(sites).with_limits(min_size=None),
            Layout(problem.space, np.arange(sites)),
        )
        radius = smallest_radius(lp, cutoff=lp_radius)
    return Certificate(radius, f"even with all {sites} candidates open, fairness needs that much")


def witness_bound(problem: Problem, layout: Layout, lp_radius: float, known: float) -> Certificate:
    """Find a person whom no center can cover together with enough groups to be fair."""
    bound = 0.0
    if lp_radius > known and problem.space.is_metric:
        # A center that cannot open until late stands among people who are hard to mix.
        opening = opening_at_most(problem, layout)
        for center in np.argsort(-opening, kind="stable")[:WITNESSES]:
            if opening[center] > max(known, bound) / 2:
                for person in _extremes(layout, center):
                    bound = max(bound, _needs(problem, person, lp_radius, max(known, bound)))
    return Certificate(bound, "one person lives that far from any fair mix of groups")


def _extremes(layout: Layout, center: int) -> Ints:
    """The people nearest to this center, and farthest from it among those it serves."""
    distances = layout.block(slice(None), np.array([center]))[0]
    own = np.flatnonzero(layout.nearest == center)
    return np.unique([distances.argmin(), own[distances[own].argmax()] if len(own) else 0])


def _needs(problem: Problem, person: int, ceiling: float, known: float) -> float:
    """A radius under which this person has no fair cluster; 0 if that is no news."""
    space = problem.space
    around = space.between(space.people[person], space.people)[0]
    reach = (
        around if space.facilities is None else space.between(space.people[person], space.sites)[0]
    )
    count = min(WITNESS_CANDIDATES, 2 + WITNESS_WORK // problem.n, len(reach))
    if count < len(reach):
        nearest = np.argpartition(reach, count)
        ceiling = min(ceiling, reach[nearest[count]])  # no other candidate is nearer than this
        nearest = nearest[:count]
    else:
        nearest = np.arange(count)
    if ceiling <= known:
        return 0.0
    # Anyone farther than twice the ceiling is out of every such candidate's reach.
    close = np.flatnonzero(around <= 2 * ceiling * (1 + 1e-9))
    distances: Floats = space.between(space.sites[nearest], space.people.take(close, 0))
    opening = opening_radii(problem, distances, problem.groups.signature[close])
    return float(min(ceiling, np.maximum(reach[nearest], opening).min()))
