"""Nine square tracts in two zones, with their schools."""

import shapely

from tests.maps import squares

CELLS = squares(3)
TRACTS = [f"4001.{n}0" for n in range(1, 10)]
LOW = [9, 8, 7, 5, 5, 5, 3, 2, 1]
AREAS = {"tract": TRACTS, "low": LOW, "other": [10 - n for n in LOW], "zone": [*"WWWWWEEEE"]}
SCHOOLS = shapely.centroid(CELLS[[1, 7]]), {"school": ["W", "E"], "seats": [60, 60]}
