"""What a reader knows once some counts are printed, and whether one more would tell too much.

The reader knows which counts are 0, and every sum that ties counts together, such as "the zones
add up to everyone". Where all but one count of a sum are known, that one is known too. A count may
be printed only if, after all that follows from it:

- no count of few people is known, and
- in no sum are the unknown counts of few people together, or a few people apart.

Which counts are withheld to protect a small one depends on the order of asking: the first wins.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field


@dataclass(eq=False, slots=True)
class Count:
    people: float
    heads: float  # the people whom it rests on: fewer, where a weighted row may be one person
    is_known: bool = False
    sums: list["Sum"] = field(default_factory=list)


Sum = list[tuple[Count, int]]  # counts with their signs, which add up to 0


class Ledger:
    """Counts by any keys. A key that was never entered is a count of nobody."""

    def __init__(self, least: int, noise: float) -> None:
        self._least, self._noise = least, noise
        self._counts: dict[Hashable, Count] = {}

    def is_few(self, people: float) -> bool:
        return self._noise < people < self._least - self._noise

    def rests_on_few(self, key: Hashable) -> bool:
        return key in self._counts and self.is_few(self._counts[key].heads)

    def enter(self, key: Hashable, people: float, heads: float) -> None:
        if people > self._noise:
            self._counts[key] = Count(people, heads)

    def tie(self, left: Iterable[Hashable], right: Iterable[Hashable]) -> None:
        """The counts on the left add up to the same as those on the right."""
        terms = [
            (self._counts[key], sign)
            for keys, sign in ((left, 1), (right, -1))
            for key in keys
            if key in self._counts
        ]
        for count, _ in terms:
            count.sums.append(terms)

    def tie_parts(self, parts_and_wholes: Iterable[tuple[Hashable, Hashable]]) -> None:
        """Each whole is the sum of the parts that are paired with it."""
        parts = defaultdict(list)
        for part, whole in parts_and_wholes:
            parts[whole].append(part)
        for whole, its_parts in parts.items():
            self.tie([whole], its_parts)

    def admit(self, keys: Iterable[Hashable]) -> bool:
        """Makes all of these counts known, or none of them if that would tell too much."""
        learned: list[Count] = []
        if self._learn([self._counts[key] for key in keys if key in self._counts], learned):
            return True
        for count in learned:
            count.is_known = False
        return False

    def _learn(self, waiting: list[Count], learned: list[Count]) -> bool:
        while waiting:
            count = waiting.pop()
            if count.is_known:
                continue
            if self.is_few(count.heads):
                return False
            count.is_known = True
            learned.append(count)
            for terms in count.sums:
                unknown = [term for term in terms if not term[0].is_known]
                if self._tells_of_few(unknown):
                    return False
                if len(unknown) == 1:
                    waiting.append(unknown[0][0])
        return True

    def _tells_of_few(self, unknown: Sum) -> bool:
        """Whether what a subtraction leaves of a sum is a figure about few people."""
        if not any(self.is_few(count.heads) for count, _ in unknown):
            return False
        together = sum(count.heads for count, _ in unknown)
        apart = abs(sum(sign * count.people for count, sign in unknown))
        return self.is_few(together) or self.is_few(apart)
