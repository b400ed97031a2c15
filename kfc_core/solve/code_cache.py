"""Numba's cache of machine code, made so that its faults cost only the time to compile.

All that this module takes from Numba is private. If a name is gone, importing the module or calling
`install_cache` fails, and compiled.py goes on without a cache.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


def install_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Put a `ForgivingCache` where `cache=True` puts Numba's own."""
    # Numba would silently ignore what we set or override under a name that it no longer uses.
    relied_on = [
        (dispatcher, ["_cache"]),
        (FunctionCache, ["_impl_class", "load_overload", "save_overload", "flush"]),
        (CompileResultCacheImpl, ["reduce", "rebuild"]),
    ]
    for owner, names in relied_on:
        for name in names:
            if not hasattr(owner, name):
                raise AttributeError(f"Numba's {owner!r} has no {name}.")
    dispatcher._cache = ForgivingCache(function)


class _Checksummed(CompileResultCacheImpl):
    """Stores machine code with a checksum.

    Damaged code can still unpickle, and then crashes the process or runs wrongly.
    """

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        code = dumps(super().reduce(compiled))
        return code, hashlib.sha256(code).digest()

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        code, checksum = payload
        if hashlib.sha256(code).digest() != checksum:
            return None
        return super().rebuild(target_context, pickle.loads(code))


class ForgivingCache(FunctionCache):
    """A cache in which code that cannot be read or written counts as absent."""

    _impl_class = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            found = super().load_overload(sig, target_context)
            # A save that failed halfway leaves the index pointing at the code for other types.
            return found if found and found.signature.args == sig else None
        except Exception:  # unpickling garbage can raise anything
            with suppress(OSError):
                self.flush()  # a damaged index would stop the new code from being saved
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # saving reads the index too
            super().save_overload(sig, data)
