"""Prints the tables of docs/benchmarks.md."""

import argparse
import os
import platform
from collections.abc import Callable
from pathlib import Path

from benchmarks import (
    centers,
    closures,
    differential,
    districts,
    first_move,
    goals,
    growth,
    kept_work,
    limits,
    mixed_rules,
    paper,
    planner,
    priority,
    scale,
    screens,
    shapes,
    site_rules,
    sites,
    sizes,
    sweep,
    zones,
)
from benchmarks.datasets import PAPER
from kfc_core import InputError


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help="which parts to run (default: all)")
    parser.add_argument("--data", type=Path, help="the folder with the paper's data sets")
    parser.add_argument("--places", type=Path, help="the folder with the real districts")
    parser.add_argument("--beside", type=Path, help="another checkout, to time in the same run")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    arguments = parser.parse_args()
    if arguments.beside and not (arguments.beside / "kfc_core").is_dir():
        parser.error(f"--beside {arguments.beside} has no kfc_core. Give the root of a checkout.")
    folder, limit = arguments.data, arguments.limit
    parts: dict[str, Callable[[], None]] = {
        "crowded": lambda: scale.crowded(arguments.beside),
        "corners": scale.corners,
        "most-groups": lambda: scale.most_groups(arguments.beside),
        "crowded-areas": lambda: sweep.crowded_areas(limit),
        "slow-corners": lambda: sweep.slow_corners(limit),
        "growth": lambda: scale.growth(arguments.beside),
        "millions": scale.millions,
        "sizes": sizes.sizes,
        "reading": growth.reading,
        "few-sites": centers.few_sites,
        "planar": lambda: centers.planar(limit),
        "blind": centers.blind,
        "districts": lambda: districts.districts(arguments.places, limit),
        "zones": lambda: zones.zones(arguments.places),
        "planner": lambda: planner.planner(arguments.places),
        "coverage": lambda: sites.coverage(arguments.places),
        "site-rules": lambda: site_rules.site_rules(arguments.places),
        "close-any": lambda: closures.close_any(arguments.places),
        "remedies": lambda: closures.remedies(arguments.places),
        "medians": sites.medians,
        "differential": differential.differential,
        "mixed-rules": mixed_rules.mixed_rules,
        "swelling": limits.swelling,
        "shapes": shapes.shapes,
        "many-rows": limits.many_rows,
        "kept-work": kept_work.kept_work,
        "first-move": first_move.first_move,
        "screens": screens.screens,
        "priority": lambda: priority.priority(folder),
        "curve": lambda: growth.curve(folder),
    }
    if folder:
        try:
            for data in PAPER.values():
                data.path(folder)
        except InputError as error:
            parser.error(str(error))
        parts["exact"] = lambda: paper.exact_under_delta(folder, limit)
        parts["k-means"] = lambda: goals.k_means(folder)
        parts["table2"] = lambda: paper.table_2(folder, limit)
        parts["literal"] = lambda: paper.against_literal(folder, limit)
        parts["baselines"] = lambda: paper.baselines(folder, limit)
        parts["sweeps"] = lambda: paper.sweeps(folder, limit)
    else:
        print("Without --data (make bench DATA=folder), the parts on the paper's data are skipped.")
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"cannot run {', '.join(unknown)}; choose from {', '.join(parts)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print("Cells with slashes are: radius / largest violation in people / time.")
    for name in arguments.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
