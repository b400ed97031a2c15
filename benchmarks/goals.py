"""Fair k-means beside its peers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.preprocessing import normalize, scale

from benchmarks.datasets import PAPER
from benchmarks.measuring import print_table, timed
from kfc_core import FairKMeans

SEEDS = (0, 1, 2)


@dataclass(frozen=True)
class Peer:
    """A sum of squares measured with another tool, or published: k = 10, on z-scores."""

    data: str
    sex: str
    rules: dict[str, Any]
    name: str
    squares: float
    has_unit_rows: bool = False  # each row is then scaled to length 1


PEERS = (
    Peer("census", "sex", {"alpha": 0.692, "beta": 0.308}, "MS-FlowFC", 59_898),
    Peer("creditcard", "SEX", {"alpha": 0.628, "beta": 0.372}, "MS-FlowFC", 288_584),
    # Its balance, the fewest women for each man in any cluster, is 0.41. This β asks for 0.415.
    Peer("census", "sex", {"beta": 0.2933}, "Ziko et al.", 9_984, has_unit_rows=True),
    Peer(
        "creditcard",
        "SEX",
        {"delta": 0.2, "min_size": 1_500, "max_size": 4_500},
        "k-means-constrained, no fairness",
        298_369,
    ),
)


def k_means(folder: Path) -> None:
    header = ["Data", "Rules", "Peer", "Its sum", "Ours, over the peer's", "Violation", "Time"]
    title = f"Fair k-means, k = 10; the range over seeds {SEEDS[0]} to {SEEDS[-1]}"
    print_table(title, [*header, "Over KMeans(n_init=10)"], _k_means_rows(folder))


def _k_means_rows(folder: Path) -> Iterator[list[str]]:
    for peer in PEERS:
        values, groups = PAPER[peer.data].load(folder, (peer.sex,))
        points, runs = scale(values), []
        if peer.has_unit_rows:
            points = normalize(points)
        for seed in SEEDS:
            plain, _ = timed(partial(KMeans(10, n_init=10, random_state=seed).fit, points))
            model = FairKMeans(10, random_state=seed, **peer.rules)
            seconds, _ = timed(partial(model.fit, points, sensitive_features=groups))
            runs.append([model.inertia_ / peer.squares, model.max_violation_, seconds, plain])
        ratio, violation, times, plain_times = np.transpose(runs)
        yield [
            peer.data,
            ", ".join(f"{name} {value:g}" for name, value in peer.rules.items()),
            peer.name,
            f"{peer.squares:,}",
            f"{ratio.min():.3f} to {ratio.max():.3f}",
            f"{violation.max():.2g}",
            f"{np.median(times):.2g} s",
            f"{(times / plain_times).min():.1f} to {(times / plain_times).max():.1f}",
        ]
