"""Tables that invite the wrong question: head counts by block, and pupils with scores."""

import numpy as np
import pandas as pd

RNG = np.random.default_rng(0)
TOTAL = RNG.integers(100, 900, 80)
PART = RNG.binomial(TOTAL, RNG.uniform(0.1, 0.6, 80))
SMALL = RNG.integers(0, 5, (2, 80))
BLOCKS = {"block": [f"b{number}" for number in range(80)], "x": RNG.random(80)}


def pupils(n, top=100):
    rng = np.random.default_rng(n)
    score = rng.normal(68, 14, n).round().clip(0, top)
    return pd.DataFrame(
        {"score": score, "age": rng.normal(12, 1, n), "sex": rng.choice([*"FM"], n)}
    )
