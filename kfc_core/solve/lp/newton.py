"""The linear system of one interior-point step, solved through its structure.

A step must solve (A H A' + diag(give)) d = r for the change d in the rules' multipliers. A turns
tallies into loads, and H says how tallies answer prices: a graph Laplacian on the centers for each
two tallies. Merging the two sides of each tally leaves, in the prices p and size changes -u,

    (H p)[g]    + joint[g] p[g] + share[g] u = ...    for each group g
    (H p)[size]                 +          u = ...
    share . p   + p[size]       -   spread u = ...

Groups of one attribute share no row, so each is a k x k block of its own. Only the other tallies
and u form a dense border. That makes the work linear in the rows and in the largest attribute.

A block's unknown is p[g] + p[size], the whole price of one of its people. The size's Laplacians
then hold only the rows that are in no block, and a block meets the size and u through diagonals
alone. So eliminating it takes its inverse, and no product of matrices.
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
        # each crossed one, and each two of the border. The size counts only rows in no block.
        disjoint = np.arange(quotas.disjoint)
        border = np.arange(quotas.disjoint, self.tallies)
        crossed = border[:-1]
        self.upper = np.triu_indices(len(border))
        left = np.concatenate([disjoint, np.repeat(disjoint, len(crossed)), border[self.upper[0]]])
        right = np.concatenate([disjoint, np.tile(crossed, len(disjoint)), border[self.upper[1]]])
        adds = quotas.adds.T.tocsr()
        in_no_block = quotas.weight - adds[disjoint].sum(axis=0)
        adds = sparse.vstack([adds[:-1], sparse.csr_array(in_no_block[None])], "csr")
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
        matrices = summed.reshape(-1, k, k)
        for matrix in matrices:  # one at a time, so that it stays in the cache
            np.negative(matrix + matrix.T, out=matrix)
            np.fill_diagonal(matrix, matrix.sum(axis=1) * -(1 + RIDGE))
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

        ends = [disjoint, disjoint * self._in_border]
        blocks, across, within = np.split(links.laplacians(roots), ends)
        border = self._border(links, within)
        self._eliminate_blocks(blocks, border)
        self._inverse_roots = blocks
        self._coupling = self._eliminate_crossed(across, border)

        # Scale and factorise what is left.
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

    def _eliminate_blocks(self, blocks: Floats, border: Floats) -> None:
        """Overwrite the blocks with their inverse Cholesky factors, and take from `border` their
        Schur complement in the size and u. A block meets those by minus its joint, and its share.
        """
        k = blocks.shape[1]
        size, u = slice(-2 * k, -k), slice(-k, None)
        joints, shares = self._of_blocks(self._joint), self._of_blocks(self._share)
        size_size, size_u, u_u = np.zeros((3, k, k))
        row_sums = np.zeros(k)  # of `size_size`
        for block, joint, share in zip(blocks, joints, shares, strict=True):
            ridge = block.diagonal() * RIDGE
            block.flat[:: k + 1] += joint
            inverse = _factorise_and_invert(block)
            by_joint = joint[:, None] * inverse
            size_size -= by_joint * joint
            row_sums += by_joint @ ridge
            size_u += by_joint * share
            u_u -= share[:, None] * inverse * share
        # Its diagonal is found from its row sums, as joint less nearly as much would cancel.
        np.fill_diagonal(size_size, 0)
        np.fill_diagonal(size_size, row_sums - size_size.sum(axis=1))
        size_u -= np.diag(shares.sum(axis=0))
        border[size, size] += size_size
        border[size, u] += size_u
        border[u, size] += size_u.T
        border[u, u] += u_u

    def _eliminate_crossed(self, laplacians: Floats, border: Floats) -> Floats:
        """Take the rest of that Schur complement from `border`, which is in the crossed tallies.

        Returns the part of the matrix between the blocks and those, times the inverse factors.
        """
        roots = self._inverse_roots
        disjoint, k, _ = roots.shape
        count = self._in_border - 1
        across = laplacians.reshape(disjoint, count, k, k).transpose(0, 2, 1, 3)
        coupling = roots @ across.reshape(disjoint, k, count * k)
        flat = coupling.reshape(disjoint * k, count * k)
        crossed, size, u = slice(-2 * k), slice(-2 * k, -k), slice(-k, None)
        border[crossed, crossed] -= flat.T @ flat
        solved = roots.transpose(0, 2, 1) @ coupling
        for part, meeting in (size, -self._joint), (u, self._share):
            between = np.einsum("gj,gjc->jc", self._of_blocks(meeting), solved)
            border[part, crossed] -= between
            border[crossed, part] -= between.T
        return flat

    def _of_blocks(self, table: Floats) -> Floats:
        """Disjoint tallies x centers, from a table of centers x tallies."""
        return np.ascontiguousarray(table[:, : self._disjoint].T)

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
        k, roots = len(merged), self._inverse_roots
        joints, shares = self._of_blocks(self._joint), self._of_blocks(self._share)
        of_blocks = self._of_blocks(merged)
        halfway = roots @ of_blocks[:, :, None]
        alone = (halfway.transpose(0, 2, 1) @ roots)[:, 0]  # the answer if the border's were 0
        of_crossed = merged[:, self._disjoint : -1].T.ravel() - halfway.ravel() @ self._coupling
        of_size = (joints * alone - of_blocks).sum(axis=0)
        of_u = right_of_u - (shares * alone).sum(axis=0)
        reduced = np.concatenate([of_crossed, of_size, of_u])
        solved = lapack.dgetrs(*self._factors, reduced * self._scale)[0] * self._scale

        crossed, size, u = np.split(solved, [-2 * k, -k])
        halfway -= (self._coupling @ crossed).reshape(halfway.shape)
        halfway -= roots @ (shares * u - joints * size)[:, :, None]
        in_blocks = (halfway.transpose(0, 2, 1) @ roots)[:, 0] - size
        return np.vstack([in_blocks, solved[:-k].reshape(-1, k)]).T, -u


def _factorise_and_invert(matrix: Floats) -> Floats:
    """Overwrite a positive definite matrix with its inverse Cholesky factor; return its inverse."""
    # Transposed, a symmetric matrix is in LAPACK's order.
    root, failed = lapack.dpotrf(matrix.T, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError
    lapack.dtrtri(root, overwrite_c=True)
    triangle, _ = lapack.dlauum(root)
    inverse = triangle + triangle.T
    inverse.flat[:: len(inverse) + 1] /= 2
    return inverse
