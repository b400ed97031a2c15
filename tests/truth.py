"""Independent answers to test against: brute force, a per-person LP and recounts.

Nothing here uses the package.
"""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint, linprog, milp


@dataclass
class Case:
    X: np.ndarray
    groups: pd.DataFrame
    k: int
    bounds: dict
    facilities: np.ndarray | None = None
    metric: str = "euclidean"

    @property
    def members(self):
        return pd.get_dummies(self.groups.astype(str)).to_numpy(float)

    @property
    def alpha_beta(self):
        shares = self.members.mean(axis=0)
        if "delta" in self.bounds:
            keep = 1 - self.bounds["delta"]
            return np.minimum(shares / keep, 1), shares * keep
        ones = np.ones(len(shares))
        return ones * self.bounds.get("alpha", 1), ones * self.bounds.get("beta", 0)

    def distances(self, centers=None):
        sites = self.X if self.facilities is None else self.facilities
        sites = sites if centers is None else sites[np.asarray(centers)]
        gaps = self.X[:, None] - sites[None]
        if self.metric == "haversine":
            half = np.sin(np.radians(gaps) / 2) ** 2
            across = np.outer(np.cos(np.radians(self.X[:, 0])), np.cos(np.radians(sites[:, 0])))
            return 2 * 6371.0088 * np.arcsin(np.sqrt(half[..., 0] + across * half[..., 1]))
        return np.linalg.norm(gaps, ord=1 if self.metric == "manhattan" else 2, axis=2)

    def violation(self, labels):
        alpha, beta = self.alpha_beta
        worst = 0.0
        for cluster in set(labels):
            inside = self.members[labels == cluster]
            count, size = inside.sum(axis=0), len(inside)
            worst = max(worst, (count - alpha * size).max(), (beta * size - count).max())
        return worst if worst > 1e-7 else 0.0

    def trips(self, centers, labels):
        return self.distances(centers)[np.arange(len(labels)), labels]

    def lp_distance(self, centers, radius):
        """The least total distance of a fair fractional assignment, or None."""
        distances, (alpha, beta) = self.distances(centers), self.alpha_beta
        people, center = np.nonzero(distances <= radius * (1 + 1e-9))
        rules = np.hstack([self.members - alpha, beta - self.members])[people]
        fair = np.vstack([(rules * (center == j)[:, None]).T for j in range(len(centers))])
        placed = people == np.arange(len(self.X))[:, None]
        found = linprog(
            distances[people, center], fair, np.zeros(len(fair)), placed, np.ones(len(placed))
        )
        assert found.status in (0, 2)
        return found.fun if found.status == 0 else None

    def least_cost(self, costs, fewest=0, most=np.inf, whole=True):
        """A per-person program on rows x centers costs (inf forbids), or None."""
        (alpha, beta), (people, center) = self.alpha_beta, np.nonzero(np.isfinite(costs))
        rules = np.hstack([self.members - alpha, beta - self.members])[people]
        at = center == np.arange(costs.shape[1])[:, None]
        constraints = [
            LinearConstraint(np.vstack([rules.T * here for here in at]), ub=1e-9),
            LinearConstraint(people == np.arange(len(costs))[:, None], 1, 1),
            LinearConstraint(at, fewest, most),
        ]
        found = milp(costs[people, center], constraints=constraints, integrality=whole)
        assert found.status in (0, 2)
        return found.fun if found.status == 0 else None

    def fair_labelings(self):
        every = np.array(list(itertools.product(range(self.k), repeat=len(self.X))))
        (alpha, beta), fair = self.alpha_beta, np.ones(len(every), dtype=bool)
        for cluster in range(self.k):
            inside = (every == cluster).astype(float)
            count, size = inside @ self.members, inside.sum(axis=1, keepdims=True)
            fair &= ((count <= alpha * size + 1e-9) & (count >= beta * size - 1e-9)).all(axis=1)
        return every[fair]

    def best_radius_on(self, centers):
        return self.distances(centers)[np.arange(len(self.X)), self.fair_labelings()].max(1).min()

    def optimum(self):
        """Each cluster takes its best center; two that share one merge into a fair cluster."""
        distances, labelings = self.distances(), self.fair_labelings()
        radii = [
            ((labelings == cluster)[:, :, None] * distances).max(axis=1).min(axis=1)
            for cluster in range(self.k)
        ]
        return np.max(radii, axis=0).min()


def random_case(seed, n, k, attributes=None, facilities=None, metric=None):
    """Groups that live apart, so that fairness has work to do."""
    rng = np.random.default_rng(seed)
    attributes = attributes or int(rng.integers(1, 3))
    codes = rng.integers(0, rng.integers(2, 4, attributes), (n, attributes))
    X = rng.normal(size=(n, 2)) + 1.5 * codes[:, [0, -1]]
    if seed % 5 == 0 and n > 20:
        X = X.round()  # many ties
    groups = pd.DataFrame(codes, columns=[f"a{i}" for i in range(attributes)])
    with_sites = seed % 3 == 0 if facilities is None else facilities
    sites = 2 * rng.normal(size=(k + 3, 2)) + 1 if with_sites else None
    metric = metric or ("euclidean", "euclidean", "manhattan", "haversine")[seed % 4]
    case = Case(X, groups, k, {"delta": float(rng.choice([0.05, 0.2, 0.4, 0.6]))}, sites, metric)
    if seed % 2:
        shares = case.members.mean(axis=0)
        case.bounds = {
            "alpha": min(1, shares.max() + 0.08),
            "beta": shares.min() * (seed % 4 == 1) / 2,
        }
    return case
