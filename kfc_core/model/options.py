"""The named choices and the limits. Imports nothing heavy: the command line reads it at once."""

from collections.abc import Collection
from numbers import Integral

from kfc_core.errors import InputError

INITS = ("refined", "greedy", "searched")
ASSIGNMENTS = ("nearest", "feasible")
ROUNDINGS = ("auto", "exact", "iterative", "random")
METRICS = ("euclidean", "manhattan", "haversine")
SCALES = ("rank", "standard", "minmax", "none")
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}
DECIMALS = {"point": ".", "comma": ","}
DEFAULT_DELTA = 0.2

MAX_FILE_BYTES = 300 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ROWS = 3_000_000
MAX_COLUMNS = 2_000
MAX_CLUSTERS = 200
MAX_GROUPS = 400
MAX_GROUPS_PER_COLUMN = 200
MAX_DISTANCES = 200_000_000  # rows x k: 1.6 GB
MAX_SIGNATURE_CELLS = 250_000  # signatures x k
MAX_LP_VARIABLES = 2_000_000
MAX_MAGNITUDE = 1e100  # squares must stay finite
MAX_SEED = 2**32 - 1


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}, but must be one of: {', '.join(choices)}.")


def check_whole(name: str, value: object, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} is {value!r}, but must be a whole number from {low} to {high:,}.")
