"""Machine code for inner loops. Numba is slow to load, so import this only where it is needed.

Compiled functions allocate nothing, so they need no counts of references to their arrays, which
would take most of their time.
"""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from kfc_core.model.arrays import Ints
from kfc_core.solve.code_cache import ForgivingCache

F = TypeVar("F", bound=Callable[..., Any])
OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
INLINED: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}


def compiled(function: F) -> F:
    """On first use, and then kept on disk for later runs if any folder can be written."""
    # Numba notices changes only in a function's own file, not in those of the ones that it calls.
    function.__qualname__ += _digest(Path(function.__code__.co_filename).parent)
    dispatcher = njit(**OPTIONS)(function)
    with suppress(RuntimeError, OSError):
        dispatcher._cache = ForgivingCache(function)  # where `cache=True` puts Numba's own
    return cast(F, dispatcher)


def awaits_compiling(function: Any) -> bool:
    """Whether this compiled function's code can be kept on disk, and is not there yet."""
    folder = function.stats.cache_path
    pattern = (
        f"*.{function.py_func.__qualname__}-*.py{''.join(map(str, sys.version_info[:2]))}*.nbi"
    )
    return bool(folder) and not any(Path(folder).glob(pattern))


def inlined(function: F) -> F:
    """For what only compiled functions call."""
    return cast(F, njit(**OPTIONS, **INLINED)(function))


@inlined
def uniform(seed: Ints) -> float:
    """Above 0 and under 1, by Marsaglia's xorshift. `seed` holds one number that is not 0."""
    bits = np.uint64(seed[0])
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    seed[0] = np.int64(bits)
    return (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@cache
def _digest(folder: Path) -> str:
    sources = (path.read_bytes() for path in (Path(__file__), *sorted(folder.glob("*.py"))))
    code = b"".join(source for source in sources if b"@inlined" in source or b"@compiled" in source)
    return "_" + hashlib.sha256(code).hexdigest()[:8]
