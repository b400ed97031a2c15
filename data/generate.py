"""Writes the synthetic examples. Nobody in them is real. Run `python data/generate.py`."""

from pathlib import Path

import numpy as np
import pandas as pd

SEED = 2020
INCOMES = ("lower", "middle", "higher")
# Middle (km east, km north), spread (km), homes, and the share of each income.
DISTRICTS = (
    ((1.6, 1.8), 0.62, 260, (0.74, 0.20, 0.06)),
    ((2.0, 4.6), 0.58, 200, (0.30, 0.50, 0.20)),
    ((4.8, 3.2), 0.66, 280, (0.24, 0.50, 0.26)),
    ((7.6, 1.7), 0.58, 200, (0.26, 0.36, 0.38)),
    ((7.9, 4.7), 0.62, 260, (0.05, 0.17, 0.78)),
)
SITES = {
    "Old Mill": (1.5, 1.7), "Canal Yard": (3.0, 2.2), "North Field": (2.0, 4.7),
    "Orchard": (3.5, 4.3), "Market Square": (4.8, 3.2), "South Common": (4.8, 1.2),
    "Reservoir": (5.0, 5.3), "Station": (6.3, 2.3), "Meadow": (7.7, 1.6),
    "Park Gate": (6.5, 4.2), "Hilltop": (8.0, 4.8), "Quarry": (9.0, 3.1),
}  # fmt: skip
# Placed so that greedy from point 3 picks points 3, 7 and 13, and radius 5 gives the joiners of
# the paper's Appendix C.
SIXTEEN = (
    (-1.5, 1.0, "Green"), (0.8, -2.0, "Green"), (0.0, 0.0, "Red"), (-1.0, -1.6, "Blue"),
    (6.0, -2.5, "Red"), (7.2, 1.0, "Green"), (8.0, 0.0, "Red"), (7.0, -1.5, "Blue"),
    (6.2, 3.2, "Red"), (5.0, 4.0, "Blue"), (4.1, 2.2, "Red"), (1.6, 2.8, "Blue"),
    (4.0, 6.5, "Green"), (2.5, 6.0, "Red"), (1.5, 5.2, "Green"), (4.4, 5.3, "Blue"),
)  # fmt: skip


def town() -> pd.DataFrame:
    rng = np.random.default_rng(SEED)
    parts = []
    for middle, spread, homes, mix in DISTRICTS:
        offsets = rng.normal(size=(2 * homes, 2))
        places = middle + spread * offsets[np.hypot(*offsets.T) < 2.3][:homes]
        part = pd.DataFrame(places.round(3), columns=["km east", "km north"])
        part["income"] = rng.choice(INCOMES, homes, p=mix)
        second = rng.random(homes) < np.where(places[:, 1] < 2.6, 0.45, 0.08)
        parts.append(part.assign(**{"home language": np.where(second, "other", "local")}))
    homes_table = pd.concat(parts, ignore_index=True)
    homes_table.insert(0, "home id", homes_table.index + 1)
    return homes_table


def tables() -> dict[str, pd.DataFrame]:
    sites = [(name, *place) for name, place in SITES.items()]
    points = [(number, *point) for number, point in enumerate(SIXTEEN, start=1)]
    return {
        "synthetic_town.csv": town(),
        "synthetic_town_sites.csv": pd.DataFrame(sites, columns=["site", "km east", "km north"]),
        "synthetic_sixteen.csv": pd.DataFrame(points, columns=["point id", "x", "y", "colour"]),
    }


if __name__ == "__main__":
    for file_name, table in tables().items():
        table.to_csv(Path(__file__).with_name(file_name), index=False, lineterminator="\n")
