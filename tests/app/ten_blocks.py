"""Ten blocks in a row between two schools, and the minutes to each school."""

import numpy as np
import pandas as pd

BLOCKS = pd.DataFrame(
    {
        "block": [f"0{n}" for n in range(10)],
        "white": [9, 8, 7, 6, 0, 4, 3, 2, 1, 1],
        "black": [1, 2, 1, 3, 0, 5, 6, 9, 7, 8],
        "school": ["West"] * 5 + ["East"] * 5,
    }
)
MINUTES = pd.DataFrame(
    {"block": BLOCKS.block, "West": np.arange(2, 12), "East": np.arange(11, 1, -1)}
)
