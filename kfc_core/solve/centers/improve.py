"""Local search on the centers, judged by the assignment that the rules allow on them."""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.centers.reweighing import better_on, reweighed
from kfc_core.solve.centers.swap_totals import swap_totals
from kfc_core.solve.people.assignment.fractional import Fractional, assign, has_room

WORTH_A_ROUND = 3e-4  # a smaller gain in the total ends the alternation
ROUND_GAP = 5e-4  # tighter than that gain would be wasted; much looser hides it
STRIDE = 1.6  # means overshoot, as they creep the same way for many rounds
SWAP_CELLS = 4_000_000  # sites x rows, for ranking swaps
# Work is counted in distances, so a small table gets many more tries than a large one.
ROUND_WORK = 12_000_000
MOST_ROUNDS = 40
SWAP_WORK = 400_000
MOST_SWAPS = 60
SLIDER_EFFORT = 0.15  # of the start's: the start is made once, and this at every new bound


def effort(problem: Problem, part: float = 1.0) -> tuple[int, int]:
    """The rounds and swaps that `improve` may take on this problem, or that part of them."""
    cells = problem.n * problem.k
    rounds = min(MOST_ROUNDS, ROUND_WORK // cells)
    swaps = min(MOST_SWAPS, SWAP_WORK // cells)
    return max(2, round(rounds * part)), max(2, round(swaps * part))


def improve(problem: Problem, best: Fractional, rounds: int, swaps: int) -> Fractional:
    """Alternate assigning people and moving centers; with sites, also try so many swaps."""
    if problem.sharing:
        best = reweighed(problem, best, ROUND_GAP)
    else:
        best = _alternate(problem, best, rounds)
    if problem.space.facilities is None:
        return best
    tried = {frozenset(best.layout.centers.tolist())}
    while swaps > 0 and not progress.must_stop():
        for centers in _promising_swaps(problem, best):
            layout = Layout(problem.space, centers)
            choice = frozenset(centers.tolist())
            if choice in tried or not has_room(problem, layout):
                continue
            progress.report("Trying other sites")
            tried.add(choice)
            swaps -= 1
            trial = _trial(problem, layout, best)
            if trial and _gain(trial, best) > 1e-9:
                best = _alternate(problem, trial, rounds)
                break  # and rank the swaps from there
            if swaps == 0 or progress.must_stop():
                return best
        else:  # no swap gains anything
            return best
    return best


def with_enough_seats(problem: Problem, layout: Layout) -> Layout:
    """Trade the smallest sites for larger ones nearby until everyone has a seat."""
    space = problem.space
    seats = problem.limits.seats
    kept = len(problem.limits.keep)
    if seats is None or kept >= problem.k:
        return layout
    while not has_room(problem, layout):
        centers = layout.centers.copy()
        smallest = kept + seats[centers[kept:]].argmin()
        larger = np.setdiff1d(np.flatnonzero(seats > seats[centers[smallest]]), centers)
        if not len(larger):
            break
        fewest, most = problem.size_limits(centers)
        needed = max(problem.groups.population - np.delete(most, smallest).sum(), fewest[0])
        enough = larger[seats[larger] >= min(needed, seats[larger].max())]
        neighbour = space.people[layout.distances[smallest].argmin()]
        centers[smallest] = enough[space.between(space.sites[enough], neighbour[None]).argmin()]
        layout = Layout(space, centers)
    return layout


def _alternate(problem: Problem, best: Fractional, rounds: int) -> Fractional:
    """Move the centers to their clusters and assign again, while that gains enough."""
    stride = STRIDE if best.layout.free else 1.0
    for number in progress.until_stopped(range(rounds)):
        progress.report("Moving centers to their clusters", number / rounds)
        weights = best.priced.group_weights if best.priced else None
        layout = move_centers(problem, best.layout, best.flow, stride, weights)
        if layout.is_like(best.layout):
            break
        trial = _trial(problem, layout, best)
        gain = _gain(trial, best) if trial else 0
        if trial and gain > 0:
            best = trial
        if gain < WORTH_A_ROUND:
            break
    return best


def _trial(problem: Problem, layout: Layout, best: Fractional) -> Fractional | None:
    """The assignment to these centers, or None once it is clear that it cannot beat the best."""
    if problem.sharing:
        return better_on(problem, layout, best, ROUND_GAP)
    return assign(problem, layout, like=best, gap=ROUND_GAP, cutoff=best.radius)


def _gain(trial: Fractional, best: Fractional) -> float:
    """The share by which the trial lowers the radius, or the total if the radius is the same."""
    for after, before in zip(trial.rank, best.rank, strict=True):
        if after != before:
            return 1 - after / before if before else 0.0
    return 0.0


def _promising_swaps(problem: Problem, best: Fractional) -> list[Ints]:
    """The choices one swap away that would beat the best if there were no rules, likeliest first.

    A new site is guessed to inherit the prices of the one that it replaces.
    """
    assert best.priced is not None
    layout = best.layout
    kept = len(problem.limits.keep)
    sites = _closed_sites(problem, layout)
    if not len(sites) or kept == problem.k:
        return []
    others = Layout(problem.space, sites)
    offered = problem.costs(others)
    held = problem.costs(layout)
    prices = best.priced.prices[:, problem.groups.signature]
    sharing = problem.sharing and problem.sharing.with_ties()
    row_weights = best.priced.row_weights(problem)
    weights = 1.0 if row_weights is None else row_weights[problem.groups.signature]
    guess = np.full((len(sites), problem.k), np.inf)  # of the total, for each new and old site
    for old in range(kept, problem.k):
        rest = np.delete(held + prices, old, axis=0).min(axis=0, initial=np.inf)
        guess[:, old] = (np.minimum(offered + prices[old], rest) * weights).sum(axis=1)
        nearest = np.delete(layout.distances, old, axis=0).min(axis=0, initial=np.inf)
        radius_after = np.minimum(others.distances, nearest).max(axis=1)
        guess[radius_after > best.radius, old] = np.inf
    if not problem.goal.minimax:
        unruled = swap_totals(offered, held, sharing)
        guess[unruled >= best.priced.total] = np.inf
        if sharing:  # the weights do not see a group that the swap would make the worst off
            guess = np.maximum(guess, unruled)
    order = np.argsort(guess, axis=None, kind="stable")[: int(np.isfinite(guess).sum())]
    slots = np.arange(problem.k)
    pairs = zip(*np.unravel_index(order, guess.shape), strict=True)
    return [np.where(slots == old, sites[new], layout.centers) for new, old in pairs]


def _closed_sites(problem: Problem, layout: Layout) -> Ints:
    """The sites that could be swapped in. If they are many, those nearest to the most people."""
    space = problem.space
    sites = np.setdiff1d(np.arange(len(space.sites)), layout.centers)
    most = max(SWAP_CELLS // problem.n, 2 * problem.k)
    if len(sites) <= most:
        return sites
    demand = np.bincount(space.nearest_site, problem.groups.people, len(space.sites))
    return sites[np.argsort(-demand[sites], kind="stable")[:most]]
