"""The lambda-Venn diagram. A joiner is the people who reach exactly the same centers."""

from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints, classify


@dataclass(frozen=True, eq=False)
class Joiners:
    """The joiners at one radius, and the paper's frequency table: joiners split by signature."""

    joiner: Ints  # of each person
    in_circle: Bools  # joiners x centers; no center at all for people outside every ball
    owner: Ints  # each person's class, a row of the frequency table
    class_joiner: Ints
    class_signature: Ints

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.joiner)

    @property
    def class_sizes(self) -> Ints:
        return np.bincount(self.owner)

    @property
    def class_in_circle(self) -> Bools:
        return self.in_circle[self.class_joiner]

    @property
    def uncovered(self) -> int:
        return int(self.sizes[~self.in_circle.any(axis=1)].sum())

    @property
    def variables(self) -> int:
        """In the frequency-distributor LP."""
        return int(self.in_circle.sum(axis=1)[self.class_joiner].sum())

    @property
    def per_person_variables(self) -> int:
        return int(self.in_circle.sum(axis=1) @ self.sizes)


def find_joiners(distances: Floats, signature: Ints, radius: float) -> Joiners:
    within = distances <= radius
    words = np.zeros(((len(within) + 62) // 63, len(signature)), dtype=np.int64)
    for center, row in enumerate(within):
        words[center // 63] |= row.astype(np.int64) << (center % 63)
    joiner, example = classify(*words)
    owner, member = classify(joiner, signature)
    return Joiners(joiner, within[:, example].T, owner, joiner[member], signature[member])
