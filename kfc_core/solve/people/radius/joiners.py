"""The paper's λ-Venn diagram: a circle of one radius around each center.

A *joiner* is the people in one region of the diagram: those who are in exactly the same circles.
"""

from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints, classify


@dataclass(frozen=True, eq=False)
class Joiners:
    """The joiners at one radius, and the paper's frequency table: joiners split by signature."""

    joiner: Ints  # each person's joiner
    in_circle: Bools  # joiners x centers; no center at all for people outside every circle
    owner: Ints  # each person's class, a row of the frequency table
    class_joiner: Ints  # each class's joiner
    class_signature: Ints  # each class's signature

    @property
    def sizes(self) -> Ints:
        """The people in each joiner."""
        return np.bincount(self.joiner)

    @property
    def class_sizes(self) -> Ints:
        """The people in each class."""
        return np.bincount(self.owner)

    @property
    def class_in_circle(self) -> Bools:
        """Classes x centers: whether the class is within the radius of that center."""
        return self.in_circle[self.class_joiner]

    @property
    def uncovered(self) -> int:
        """The number of people outside every circle."""
        return int(self.sizes[~self.in_circle.any(axis=1)].sum())

    @property
    def variables(self) -> int:
        """The number of variables in the frequency-distributor LP."""
        return int(self.in_circle.sum(axis=1)[self.class_joiner].sum())

    @property
    def per_person_variables(self) -> int:
        """The number of variables in an LP that has one for each person and center."""
        return int(self.in_circle.sum(axis=1) @ self.sizes)


def find_joiners(distances: Floats, signature: Ints, radius: float) -> Joiners:
    """Sort people into joiners and classes. `distances` is centers x people."""
    in_circle = distances <= radius
    # Each person's circles, as the bits of a few whole numbers, which are quick to compare.
    words = np.zeros(((len(in_circle) + 62) // 63, len(signature)), dtype=np.int64)
    for center, row in enumerate(in_circle):
        words[center // 63] |= row.astype(np.int64) << (center % 63)
    joiner, example = classify(*words)
    owner, member = classify(joiner, signature)
    return Joiners(joiner, in_circle[:, example].T, owner, joiner[member], signature[member])
