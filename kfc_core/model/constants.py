"""The usual values of some settings, and the largest problems that we take."""

DEFAULT_DELTA = 0.2
USUAL_SIZE_CHANGE = 0.15  # what school boards allow
USUAL_BORDER = 1.1  # likewise
MIN_CELL = 10  # people; the report gives no figure that rests on fewer
HANDFUL = 10  # people; the same in a long table, and too few to take a mean of
SEARCH_ROUNDS = 8
FEW_ROUNDS = 3  # of those, which find a plan where tight seats defeat the short first one
RUNNERS_UP = 3  # choices of sites to close, beside the best

MAX_ROWS = 20_000_000
MAX_PEOPLE = 10**12  # in one row, or as a limit on a cluster's size
MAX_CLUSTERS = 200
MAX_GROUPS = 400
MAX_GROUPS_PER_COLUMN = 200
MAX_DISTANCES = 1_000_000_000  # rows x k, computed in blocks
MAX_HELD_ROWS = 3_000_000  # for whatever needs all distances at once
MAX_HELD_DISTANCES = 200_000_000  # rows x k, for the same: 1.6 GB
MAX_CROSSED_CELLS = 4_000  # k x bounded groups outside the largest attribute, where many bind
MAX_SIGNATURE_CELLS = 250_000  # signatures x k
MAX_AREA_CELLS = 20_000_000  # rows that are never split x k
MAX_ZONED_ROWS = 200_000  # rows with neighbours
MAX_LP_VARIABLES = 2_000_000
MAX_MAGNITUDE = 1e100  # of a coordinate or a cost, whose square must stay finite
MAX_MIN_CELL = 1_000_000_000
MAX_SEARCH_ROUNDS = 1_000
MAX_SEED = 2**32 - 1

PEOPLE_TOLERANCE = 1e-7  # where rows are single people; `Groups.tolerance` suits any weights
