"""Machine code for inner loops. Numba is slow to load, so import this only where it is needed.

Two things here rest on private parts of Numba: some options of the compiler, and the cache on disk.
Both only save time, so if a version of Numba lacks them, we log a warning and do without.
"""

import hashlib
import logging
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from kfc_core.model.arrays import Ints

F = TypeVar("F", bound=Callable[..., Any])

PUBLIC_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# Our compiled functions allocate nothing, so they need no counts of references to their arrays
# (`_nrt`), which would take most of their time. Leaving out unused wrappers shortens compiling.
PRIVATE_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
PRIVATE_INLINING_OPTIONS = {"forceinline": True, "no_cpython_wrapper": True}


def compiled(function: F) -> F:
    """Compile a function on first use, and keep its code on disk if any folder can be written."""
    # Numba notices changes only in a function's own file, not in those of the ones that it calls.
    function.__qualname__ += _digest(Path(function.__code__.co_filename).parent)
    dispatcher = njit(**PUBLIC_OPTIONS, **_known_to_numba(PRIVATE_OPTIONS))(function)
    _keep_on_disk(dispatcher, function)
    return cast(F, dispatcher)


def inlined(function: F) -> F:
    """Compile a function into its callers. Only compiled functions may call it."""
    private = _known_to_numba(PRIVATE_OPTIONS | PRIVATE_INLINING_OPTIONS)
    return cast(F, njit(**PUBLIC_OPTIONS, **private)(function))


def awaits_compiling(function: Any) -> bool:
    """Whether this compiled function's code can be kept on disk, and is not there yet."""
    try:
        folder = function.stats.cache_path
    except AttributeError:  # this version of Numba does not say where its cache is
        return False
    if not folder:
        return False
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    index_files = Path(folder).glob(f"*.{function.py_func.__qualname__}-*.{python}*.nbi")
    return not any(index_files)


def _known_to_numba(options: dict[str, bool]) -> dict[str, Any]:
    """The options that this version of Numba has. Any other would make compiling fail."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        _warn_once("does not list its options, so searches will be slower")
        return {}
    known = {}
    for name, value in options.items():
        if hasattr(CPUTargetOptions, name):
            known[name] = value
        else:
            _warn_once(f"has no option {name}, so searches may be slower")
    return known


def _keep_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Give a compiled function our cache. Without one, it is compiled again in every run."""
    try:
        from kfc_core.solve.code_cache import install_cache

        install_cache(dispatcher, function)
    except (RuntimeError, OSError):
        pass  # no folder can be written
    except (ImportError, AttributeError, TypeError):
        _warn_once("has another kind of cache, so searches will be compiled again in every run")


@cache
def _warn_once(difference: str) -> None:
    logging.getLogger(__name__).warning(
        "This version of Numba %s. Results are not affected.", difference
    )


@inlined
def uniform(seed: Ints) -> float:
    """A random number above 0 and under 1, by Marsaglia's xorshift.

    `seed` is the generator's state: an array of one number, which is not 0.
    """
    bits = np.uint64(seed[0])
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    seed[0] = np.int64(bits)
    return (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@cache
def _digest(folder: Path) -> str:
    """A short hash of this file and of every file in the folder that has compiled code."""
    sources = (path.read_bytes() for path in (Path(__file__), *sorted(folder.glob("*.py"))))
    code = b"".join(source for source in sources if b"@inlined" in source or b"@compiled" in source)
    return "_" + hashlib.sha256(code).hexdigest()[:8]
