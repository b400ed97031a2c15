"""The linear system of one interior-point step, solved through its structure.

A step must solve (A H A' + diag(give)) d = r for the change d in the rules' multipliers. A turns
tallies into loads, and H says how tallies answer prices: a graph Laplacian on the centers for each
two tallies. Merging the two sides of each tally leaves, in the prices p and size changes -u,

    (H p)[g]    + joint[g] p[g] + share[g] u = ...    for each group g
    (H p)[size]                 +          u = ...
    share . p   + p[size]       -   spread u = ...

Groups of one attribute share no row, so each is a k x k block of its own. Only the other tallies
and u form a dense border. That makes the work linear in the rows and in the largest attribute.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from kfc_core.model.arrays import Floats, Ints
from kfc_core.solve.lp.quotas import Quotas

RIDGE = 1e-13  # of the diagonal: a Laplacian is singular, and rounding can make it indefinite


class Links:
    """Every two pairs of one class: the edges along which people can shift."""

    def __init__(self, quotas: Quotas, signature: Ints, degree: Ints, centers: Ints) -> None:
        """Pairs are sorted by class, and classes by signature."""
        self.quotas, self.k = quotas, len(quotas.limits[0])
        places = np.arange(len(centers))
        later = np.repeat(np.cumsum(degree), degree) - places - 1
        self.first = np.repeat(places, later)
        self.second = np.arange(len(self.first)) - np.repeat(
            np.cumsum(later) - later - places - 1, later
        )
        signatures, self.tallies = quotas.adds.shape
        counts = np.bincount(signature, degree * (degree - 1) // 2, signatures)
        edges = centers[self.first] * self.k + centers[self.second]
        self._weights = sparse.csr_array(
            (np.zeros(len(edges)), edges, np.append(0, np.cumsum(counts)).astype(np.intp)),
            (signatures, self.k**2),
        )
        apart, border = np.arange(quotas.apart), np.arange(quotas.apart, self.tallies)
        self.upper = np.triu_indices(len(border))
        left = np.concatenate([apart, np.repeat(apart, len(border)), border[self.upper[0]]])
        right = np.concatenate([apart, np.tile(border, len(apart)), border[self.upper[1]]])
        adds = quotas.adds.T.tocsr()
        self._products = adds[left].multiply(adds[right]).tocsr()

    def laplacians(self, roots: Floats) -> Floats:
        """A k x k matrix for each two tallies that meet. An edge weighs its ends' product."""
        weights, k = self._weights, self.k
        weights.data = roots[self.first] * roots[self.second]
        if np.prod(weights.shape) < 8 * weights.nnz:
            summed = self._products @ weights.toarray()
        else:
            summed = (self._products @ weights).toarray()
        summed = summed.reshape(-1, k, k)
        matrices = summed + summed.transpose(0, 2, 1)
        degrees = matrices.sum(axis=2)
        np.negative(matrices, out=matrices)
        matrices[:, np.arange(k), np.arange(k)] = degrees * (1 + RIDGE)
        return matrices


class Newton:
    """One factorisation, for several right sides."""

    def __init__(self, links: Links, roots: Floats, give: Floats) -> None:
        k, apart, shares = links.k, links.quotas.apart, links.quotas.shares[:, 0]
        wide, at = links.tallies - apart, np.arange(k)
        self._apart, self._give, self._both = apart, give, give[0] + give[1]
        self._width = shares[0] - shares[1]
        self._joint = give[0] * give[1] / self._both
        self._share = (shares[0] * give[1] + shares[1] * give[0]) / self._both
        spread = (self._width**2 / self._both).sum(axis=1) + 1 / self._joint[:, -1]

        blocks, across, within = np.split(links.laplacians(roots), [apart, apart * (1 + wide)])
        border = np.zeros((wide + 1, k, wide + 1, k))
        border[links.upper[0], :, links.upper[1]] = within
        border[links.upper[1], :, links.upper[0]] = within
        for place in range(wide):
            is_group = place < wide - 1
            border[place, at, place, at] += self._joint[:, apart + place] * is_group
            tie = self._share[:, apart + place] if is_group else 1
            border[place, at, wide, at] = border[wide, at, place, at] = tie
        border[wide, at, wide, at] = -spread
        border = border.reshape((wide + 1) * k, -1)

        blocks[:, at, at] += self._joint[:, :apart].T
        self._inverse_roots = blocks
        for block in blocks:  # in place: transposed, a symmetric matrix is in LAPACK's order
            root, failed = lapack.dpotrf(block.T, overwrite_a=True)
            if failed:
                raise np.linalg.LinAlgError
            lapack.dtrtri(root, overwrite_c=True)
        coupling = np.empty((apart, k, wide + 1, k))
        across = across.reshape(apart, wide, k, k)
        for place in range(wide):
            np.matmul(blocks, across[:, place], out=coupling[:, :, place])
        np.multiply(blocks, self._share[:, :apart].T[:, None, :], out=coupling[:, :, wide])
        self._coupling = coupling.reshape(apart * k, len(border))
        border -= self._coupling.T @ self._coupling
        self._scale = 1 / np.sqrt(np.abs(border).max(axis=1))
        border *= self._scale
        border *= self._scale[:, None]
        *self._factors, failed = lapack.dgetrf(border.T, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError

    def solve(self, right: Floats) -> Floats:
        give, both, apart, roots = self._give, self._both, self._apart, self._inverse_roots
        merged = (right[0] * give[1] - right[1] * give[0]) / both
        summed = right[0] + right[1]
        from_widths = (self._width * summed / both).sum(axis=1)
        size_joint, k = self._joint[:, -1], len(merged)

        inner = roots @ merged[:, :apart].T[:, :, None]
        outer = [*merged[:, apart:-1].T, np.zeros(k), merged[:, -1] / size_joint - from_widths]
        reduced = np.concatenate(outer) - inner.ravel() @ self._coupling
        solved = lapack.dgetrs(*self._factors, reduced * self._scale)[0] * self._scale
        inner -= (self._coupling @ solved).reshape(apart, k, 1)
        inner = inner.transpose(0, 2, 1) @ roots
        prices = np.vstack([inner[:, 0], solved[:-k].reshape(-1, k)]).T
        growth = -solved[-k:]

        summed += self._width * growth[:, None]
        from_shares = (self._share * prices + self._width * summed / both).sum(axis=1)
        # Two equal forms of the size rules' own price; each is exact where the other cancels.
        prices[:, -1] = np.where(
            size_joint > 1, (merged[:, -1] - growth) / size_joint, prices[:, -1] + from_shares
        )
        return np.stack([summed + give[1] * prices, summed - give[0] * prices]) / both
