"""Four candidate sites, and homes scattered among them."""

import numpy as np

from tests.helpers import people

SITES = "name,east,north,seats\nMill,1,1,30\nFord,8,1,30\nHill,4,8,50\nPond,5,4,20\n"


def homes(n=80):
    east, north = np.random.default_rng(0).uniform(0, 9, (2, n)).round(2)
    return people(n).assign(east=east, north=north)
