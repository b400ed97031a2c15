"""Tiny random problems, with every option mixed, against brute force that shares no code."""

import multiprocessing
from collections import Counter
from functools import partial

from benchmarks.differential.checks import FALSE, MISSED, POOR, findings
from benchmarks.measuring import print_table

ROUTES = ("As shipped", True, 5_000), ("With small problems not enumerated", False, 1_000)
KINDS = "plan", "refusal", FALSE, MISSED, POOR


def differential() -> None:
    rows = []
    for title, enumerates, cases in ROUTES:
        with multiprocessing.get_context("forkserver").Pool() as pool:
            found = pool.map(partial(findings, enumerates=enumerates), range(cases), 10)
        counts = Counter(kind for one in found for kind in {kind for kind, _ in one})
        rows.append([title, *(counts[kind] for kind in KINDS)])
        for seed, one in enumerate(found):
            for what in (what for kind, what in one if kind == FALSE):
                print(f"{title}, seed {seed}: {what}")
    header = "Route", "Plans", "Refusals", "False claims", "Plans missed", "Over 2% more moves"
    print_table("Random cases against brute force", header, rows)
