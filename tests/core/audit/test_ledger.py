"""What the ledger lets a report print, on sums small enough to check by hand."""

import numpy as np
import pytest
from scipy import sparse

from kfc_core.audit.disclosure.ledger import Ledger, Threshold


class Named:
    """A ledger whose counts have names. Each sum is written as "a b = c d"."""

    def __init__(self, sums, **counts):
        self.names = [name for name, people in counts.items() if people]
        people = np.array([counts[name] for name in self.names], dtype=float)
        signs = np.zeros((len(sums), len(people)), dtype=np.int8)
        for row, one in zip(signs, sums, strict=True):
            left, right = (self.numbers(side.split()) for side in one.split("="))
            row[left], row[right] = 1, -1
        self.ledger = Ledger(people, people, sparse.csr_array(signs), Threshold(10, 1e-9))

    def numbers(self, names):
        return [self.names.index(name) for name in names if name in self.names]

    def admit(self, names):
        return self.ledger.admit(self.numbers(names))


def printed(made, names):
    return [name for name in names.split() if made.admit([name])]


@pytest.mark.parametrize(
    ("people", "is_shown"), [(0, True), (0.4, False), (9.9, False), (10 - 1e-12, True), (10, True)]
)
def test_a_count_is_small_from_over_nobody_to_under_the_least(people, is_shown):
    assert Named([], a=people).admit(["a"]) is is_shown


def test_the_last_large_part_is_withheld_to_protect_a_small_one():
    assert printed(Named(["t = a b c"], t=83, a=50, b=30, c=3), "t a b c") == ["t", "a"]


def test_small_parts_protect_each_other_only_if_they_are_many_together():
    assert printed(Named(["t = a b c"], t=55, a=50, b=2, c=3), "t a") == ["t"]
    assert printed(Named(["t = a b c"], t=63, a=50, b=6, c=7), "t a") == ["t", "a"]


@pytest.mark.parametrize(
    ("come", "go", "shown"),
    [
        (3, 0, "plan"),
        (3, 3, "plan"),
        (12, 5, "plan in"),
        (40, 3, "plan today"),
        (12, 10, "plan today in out"),
    ],
)
def test_today_and_the_plan_do_not_give_away_who_moves(come, go, shown):
    counts = {"today": 100, "in": come, "out": go, "plan": 100 + come - go}
    asked = "plan today in out" if go else "plan today in"
    assert printed(Named(["today in = plan out"], **counts), asked) == shown.split()


def test_what_follows_from_one_sum_is_carried_into_the_next():
    made = Named(["t = a b", "b = c d"], t=100, a=60, b=40, c=37, d=3)
    assert printed(made, "t a c") == ["t", "a"]


def test_a_refusal_leaves_nothing_known():
    made = Named(["t = a b c"], t=83, a=50, b=30, c=3)
    assert not made.admit(["c", "t", "a"])
    assert printed(made, "t b") == ["t", "b"]
