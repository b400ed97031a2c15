"""Choosing centers without regard to fairness: greedy, then refined."""

from dataclasses import dataclass

import numpy as np

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.blocks import in_blocks
from kfc_core.model.instance import ANY_DISTANCE
from kfc_core.model.layout import Layout, are_worth_holding
from kfc_core.model.space import Space

REFINE_ROUNDS = 5
SAMPLE_ROWS = 40_000  # a longer table is refined on a sample


@dataclass(frozen=True, eq=False)
class Greedy:
    """The outcome of a farthest-first traversal."""

    layout: Layout
    clients: Ints  # the far-apart people who each opened a center, then the farthest one left


def first_client(space: Space, seed: int) -> int:
    """The row at which the traversal starts."""
    return int(np.random.default_rng(seed).integers(len(space.points)))


def greedy_centers(space: Space, k: int, first: int, keep: tuple[int, ...] = ()) -> Greedy:
    """Gonzalez's farthest-first traversal. With sites, the farthest person opens the nearest.

    The paper's Algorithm 1 walks the sites instead, but its proof needs this version.
    Centers to `keep` come first.
    """
    n = len(space.points)
    distances = np.empty((k, n)) if are_worth_holding(space, k) else None
    gap = np.full(n, np.inf)  # from each person to the nearest center so far
    clients = [first]
    centers = np.empty(k, dtype=np.intp)
    for step in range(k):
        progress.report("Choosing centers")
        if step < len(keep):
            centers[step] = keep[step]
            if space.facilities is None:  # the kept center is itself a person
                clients[-1] = keep[step]
        else:
            centers[step] = _next_center(space, clients[-1], centers[:step], gap)
        row_to_fill = None if distances is None else distances[step]
        clients.append(_open(space, centers[step], gap, row_to_fill))
    held = {} if distances is None else {"distances": distances}
    return Greedy(Layout.knowing(space, centers, nearest_distance=gap, **held), np.array(clients))


def _open(space: Space, center: int, gap: Floats, row_to_fill: Floats | None) -> int:
    """Shorten everyone's gap by opening this center, and return who is then farthest.

    The distances to it are stored in `row_to_fill`, if there is one.
    """
    site = space.sites[center]
    people = space.people

    def shorten(rows: slice) -> int:
        distances = space.between(site, people[rows])[0]
        if row_to_fill is not None:
            row_to_fill[rows] = distances
        return rows.start + int(np.minimum(gap[rows], distances, out=gap[rows]).argmax())

    farthest = np.array(list(in_blocks(shorten, len(gap), 4)))
    return int(farthest[gap[farthest].argmax()])


def _next_center(space: Space, client: int, opened: Ints, gap: Floats) -> int:
    """The candidate that this person opens: their own row, or the nearest site not yet open."""
    if space.facilities is None:
        return client
    if space.nearest_site[client] in opened:
        # The radius is already the best possible, so serve the farthest person who can gain.
        client = int(np.where(np.isin(space.nearest_site, opened), -1, gap).argmax())
    to_sites = np.minimum(space.between(space.people[client], space.sites)[0], ANY_DISTANCE)
    to_sites[opened] = np.inf
    return int(to_sites.argmin())


def refuse_repeated_centers(greedy: Greedy) -> None:
    """Refuse a k that is larger than the number of distinct points."""
    layout = greedy.layout
    k = len(layout.centers)
    if layout.space.facilities is None and layout.radius == 0:
        distinct = len(np.unique(layout.space.points[layout.centers], axis=0))
        if distinct < k:
            raise InputError(
                f"The number of clusters (k, n_clusters) is {k}, but the data has only {distinct} "
                f"distinct point(s). Lower it to {distinct}, or add a feature that tells rows "
                "apart."
            )


def refine(layout: Layout, kept: int = 0) -> Layout:
    """Move each center to the middle of its cluster. Never raises the unconstrained radius.

    The first `kept` centers stay.
    """
    progress.report("Moving centers to the middle of their clusters")
    if len(layout.space.points) > SAMPLE_ROWS:
        return _refine_on_sample(layout, kept)
    for _ in range(REFINE_ROUNDS):
        centers = recenter(layout, layout.nearest, kept)
        if np.array_equal(centers, layout.centers):
            break
        layout = Layout(layout.space, centers)
    return layout


def _refine_on_sample(layout: Layout, kept: int) -> Layout:
    """Only the outskirts decide a middle, so work on them and an even sample of the rest."""
    space = layout.space
    n = len(space.points)
    rows = np.arange(0, n, n // (SAMPLE_ROWS // 4))
    best = trial = layout
    for attempt in range(3):
        far = np.argpartition(trial.nearest_distance, -SAMPLE_ROWS // 4)[-SAMPLE_ROWS // 4 :]
        rows = np.union1d(rows, far)
        if space.facilities is None:
            rows = np.union1d(rows, trial.centers)
        sites = rows if space.facilities is None else np.arange(len(space.sites))
        sample = space.only(rows)
        refined = refine(Layout(sample, np.searchsorted(sites, trial.centers)), kept)
        trial = Layout(space, sites[refined.centers])
        if trial.radius <= best.radius:
            best = trial
        if trial.radius <= refined.radius:  # nobody outside the sample spoils it
            break
        if attempt > 0 and best.radius < layout.radius:  # a third full pass only if none has gained
            break
    return best


def recenter(layout: Layout, labels: Ints, kept: int = 0) -> Ints:
    """For each cluster, the candidate whose farthest member is nearest."""
    space = layout.space
    centers = layout.centers.copy()
    for cluster, center in enumerate(centers[kept:], kept):
        members = np.flatnonzero(labels == cluster)
        if len(members):
            pool = members if space.facilities is None else np.arange(len(space.sites))
            pool = pool[~np.isin(pool, centers)]
            trips = layout.distances[cluster, members]
            centers[cluster] = _middle(space, space.people.take(members, 0), trips, pool, center)
    return centers


def _middle(space: Space, members: Floats, trips: Floats, pool: Ints, center: int) -> int:
    """The candidate in `pool` whose farthest member is nearest, or `center` if none beats it.

    `trips` are the members' distances to `center`. A few far members bound every candidate's radius
    from below, which rules most of the candidates out.
    """
    best = center
    radius = trips.max()
    bound = np.zeros(len(pool))
    for _ in range(25):
        farthest = members[trips.argmax()]
        bound = np.maximum(bound, space.between(farthest, space.sites.take(pool, 0))[0])
        hopeful = bound < radius
        pool, bound = pool[hopeful], bound[hopeful]
        if not len(pool):
            break
        trial = int(pool[bound.argmin()])
        trips = space.between(space.sites[trial], members)[0]
        if trips.max() < radius:
            best = trial
            radius = trips.max()
    return best
