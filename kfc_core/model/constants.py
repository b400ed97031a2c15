"""The named choices and the limits. Imports nothing heavy: the command line reads it at once."""

GOAL_NAMES = ("radius", "mean", "squared", "changes", "segregation", "coverage")
INITS = ("refined", "greedy", "searched", "blind")
ASSIGNMENTS = ("nearest", "feasible")
ROUNDINGS = ("auto", "exact", "iterative", "random")
METRICS = ("euclidean", "manhattan", "haversine")
SCALES = ("rank", "standard", "minmax", "none", "percentile")
DEFAULT_DELTA = 0.2
USUAL_SIZE_CHANGE, USUAL_BORDER = 0.15, 1.1  # what school boards allow
MIN_CELL = 10  # people; the report gives no figure that rests on fewer
SEARCH_ROUNDS, MAX_SEARCH_ROUNDS = 8, 1_000

MAX_ROWS = 20_000_000
MAX_CLUSTERS = 200
MAX_GROUPS = 400
MAX_GROUPS_PER_COLUMN = 200
MAX_DISTANCES = 1_000_000_000  # rows x k, computed in blocks
MAX_HELD_ROWS = 3_000_000  # for whatever needs all distances at once
MAX_HELD_DISTANCES = 200_000_000  # likewise: 1.6 GB
MAX_CROSSED_CELLS = 4_000  # k x bounded groups outside the largest attribute, where many bind
MAX_SIGNATURE_CELLS = 250_000  # signatures x k
MAX_AREA_CELLS = 20_000_000  # rows that are never split x k
MAX_ZONED_ROWS = 200_000  # with neighbours
MAX_LP_VARIABLES = 2_000_000
MAX_MAGNITUDE = 1e100  # squares must stay finite
PEOPLE_TOLERANCE = 1e-7  # of single people; `Groups.tolerance` suits any weights
MAX_MIN_CELL = 1_000_000_000
MAX_SEED = 2**32 - 1
