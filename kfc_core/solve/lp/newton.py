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
        """Take each class's signature and number of pairs, and each pair's center.

        Pairs must be sorted by class, and classes by signature.
        """
        self.quotas = quotas
        self.k = len(quotas.limits[0])
        signatures, self.tallies = quotas.adds.shape

        # An edge joins a pair to each later pair of its class.
        pairs = np.arange(len(centers))
        later = np.repeat(np.cumsum(degree), degree) - pairs - 1
        self.first = np.repeat(pairs, later)
        offsets = np.repeat(np.cumsum(later) - later - pairs - 1, later)
        self.second = np.arange(len(self.first)) - offsets

        # Signatures x (center, center), with an entry for each edge. `laplacians` fills them in.
        edge_counts = np.bincount(signature, degree * (degree - 1) // 2, signatures)
        edges = centers[self.first] * self.k + centers[self.second]
        self._weights = sparse.csr_array(
            (np.zeros(len(edges)), edges, np.append(0, np.cumsum(edge_counts)).astype(np.intp)),
            (signatures, self.k**2),
        )

        # The tallies that can share a row: each disjoint one with itself, each disjoint one with
        # each of the border, and each two of the border.
        disjoint = np.arange(quotas.disjoint)
        border = np.arange(quotas.disjoint, self.tallies)
        self.upper = np.triu_indices(len(border))
        left = np.concatenate([disjoint, np.repeat(disjoint, len(border)), border[self.upper[0]]])
        right = np.concatenate([disjoint, np.tile(border, len(disjoint)), border[self.upper[1]]])
        adds = quotas.adds.T.tocsr()
        self._products = adds[left].multiply(adds[right]).tocsr()

    def laplacians(self, roots: Floats) -> Floats:
        """A k x k Laplacian for each two tallies that can share a row.

        `roots` has a number for each pair, and an edge weighs the product of those at its ends.
        """
        weights, k = self._weights, self.k
        weights.data = roots[self.first] * roots[self.second]
        if np.prod(weights.shape) < 8 * weights.nnz:  # so full that a dense product is faster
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
    """The factorised system of one step, which can be solved for several right sides."""

    def __init__(self, links: Links, roots: Floats, give: Floats) -> None:
        """`roots` weighs the pairs, as in `Links.laplacians`. `give` is 2 x centers x tallies."""
        self._disjoint = disjoint = links.quotas.disjoint
        self._in_border = links.tallies - disjoint  # the other tallies, the size among them

        # Merge the two sides of each tally.
        shares = links.quotas.shares[:, 0]
        self._give = give
        self._both = give[0] + give[1]
        self._width = shares[0] - shares[1]  # alpha minus beta
        self._joint = give[0] * give[1] / self._both
        self._share = (shares[0] * give[1] + shares[1] * give[0]) / self._both

        ends = [disjoint, disjoint * (1 + self._in_border)]
        blocks, across, within = np.split(links.laplacians(roots), ends)
        border = self._border(links, within)
        self._inverse_roots = self._invert_blocks(blocks)
        self._coupling = self._coupling_to_border(across)

        # Eliminate the blocks (a Schur complement), then scale and factorise what is left.
        border -= self._coupling.T @ self._coupling
        self._scale = 1 / np.sqrt(np.abs(border).max(axis=1))
        border *= self._scale
        border *= self._scale[:, None]
        *self._factors, failed = lapack.dgetrf(border.T, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError

    def _border(self, links: Links, laplacians: Floats) -> Floats:
        """The dense part of the matrix: k rows for each tally of the border, and last k for u."""
        k, count = links.k, self._in_border
        diagonal = np.arange(k)
        border = np.zeros((count + 1, k, count + 1, k))
        border[links.upper[0], :, links.upper[1]] = laplacians
        border[links.upper[1], :, links.upper[0]] = laplacians
        size, u = count - 1, count
        for group in range(size):
            tally = self._disjoint + group
            border[group, diagonal, group, diagonal] += self._joint[:, tally]
            border[group, diagonal, u, diagonal] = self._share[:, tally]
            border[u, diagonal, group, diagonal] = self._share[:, tally]
        border[size, diagonal, u, diagonal] = 1
        border[u, diagonal, size, diagonal] = 1
        spread = (self._width**2 / self._both).sum(axis=1) + 1 / self._joint[:, -1]
        border[u, diagonal, u, diagonal] = -spread
        return border.reshape((count + 1) * k, -1)

    def _invert_blocks(self, blocks: Floats) -> Floats:
        """Overwrite each disjoint tally's Laplacian with its block's inverse Cholesky factor."""
        diagonal = np.arange(blocks.shape[1])
        blocks[:, diagonal, diagonal] += self._joint[:, : self._disjoint].T
        for block in blocks:  # transposed, a symmetric matrix is in LAPACK's order
            root, failed = lapack.dpotrf(block.T, overwrite_a=True)
            if failed:
                raise np.linalg.LinAlgError
            lapack.dtrtri(root, overwrite_c=True)
        return blocks

    def _coupling_to_border(self, laplacians: Floats) -> Floats:
        """The part of the matrix between the blocks and the border, times the inverse factors."""
        roots = self._inverse_roots
        disjoint = self._disjoint
        count = self._in_border
        k = roots.shape[1]
        coupling = np.empty((disjoint, k, count + 1, k))
        laplacians = laplacians.reshape(disjoint, count, k, k)
        for tally in range(count):
            np.matmul(roots, laplacians[:, tally], out=coupling[:, :, tally])
        np.multiply(roots, self._share[:, :disjoint].T[:, None, :], out=coupling[:, :, count])
        return coupling.reshape(disjoint * k, (count + 1) * k)

    def solve(self, right: Floats) -> Floats:
        """The change d in the multipliers for this right side. Both are 2 x centers x tallies."""
        give, both = self._give, self._both
        size_joint = self._joint[:, -1]
        merged = (right[0] * give[1] - right[1] * give[0]) / both
        summed = right[0] + right[1]
        from_widths = (self._width * summed / both).sum(axis=1)
        prices, growth = self._solve_merged(merged, merged[:, -1] / size_joint - from_widths)

        # Split each tally into its two sides again.
        summed += self._width * growth[:, None]
        from_shares = (self._share * prices + self._width * summed / both).sum(axis=1)
        # Two equal forms of the size rules' own price; each is exact where the other cancels.
        prices[:, -1] = np.where(
            size_joint > 1, (merged[:, -1] - growth) / size_joint, prices[:, -1] + from_shares
        )
        return np.stack([summed + give[1] * prices, summed - give[0] * prices]) / both

    def _solve_merged(self, merged: Floats, right_of_u: Floats) -> tuple[Floats, Floats]:
        """The prices p (centers x tallies) and the size changes -u that solve the merged system."""
        disjoint, roots = self._disjoint, self._inverse_roots
        k = len(merged)
        in_blocks = roots @ merged[:, :disjoint].T[:, :, None]
        in_border = np.concatenate([*merged[:, disjoint:-1].T, np.zeros(k), right_of_u])
        reduced = in_border - in_blocks.ravel() @ self._coupling
        solved = lapack.dgetrs(*self._factors, reduced * self._scale)[0] * self._scale
        in_blocks -= (self._coupling @ solved).reshape(disjoint, k, 1)
        in_blocks = in_blocks.transpose(0, 2, 1) @ roots
        prices = np.vstack([in_blocks[:, 0], solved[:-k].reshape(-1, k)]).T
        return prices, -solved[-k:]
