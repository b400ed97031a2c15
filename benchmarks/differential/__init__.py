"""Tiny random problems, with every option mixed, against brute force that shares no code."""

import multiprocessing
from collections import Counter
from functools import partial

from benchmarks.differential.checks import FALSE, MISSED, POOR, findings
from benchmarks.measuring import print_table

CASES = 5_000


def differential(cases: int = CASES) -> None:
    rows = []
    for title, enumerates in (("As shipped", True), ("With small problems not enumerated", False)):
        with multiprocessing.get_context("forkserver").Pool() as pool:
            found = pool.map(partial(findings, enumerates=enumerates), range(cases), 10)
        counts = Counter(kind for one in found for kind in {kind for kind, _ in one})
        rows.append([title, *(counts[kind] for kind in ("plan", "refusal", FALSE, MISSED, POOR))])
        for seed, one in enumerate(found):
            for what in (what for kind, what in one if kind == FALSE):
                print(f"{title}, seed {seed}: {what}")
    header = "Route", "Plans", "Refusals", "False claims", "Plans missed", "Over 2% more moves"
    print_table(f"{cases:,} cases against brute force", header, rows)
