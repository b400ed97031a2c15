"""Numba's cache of machine code, made so that its faults cost only the time to compile."""

import hashlib
import pickle
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


class _Checksummed(CompileResultCacheImpl):
    """Damaged machine code can still unpickle, and then crashes the process or runs wrongly."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        code = dumps(super().reduce(compiled))
        return code, hashlib.sha256(code).digest()

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        code, checksum = payload
        if hashlib.sha256(code).digest() != checksum:
            return None
        return super().rebuild(target_context, pickle.loads(code))


class ForgivingCache(FunctionCache):
    _impl_class = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            found = super().load_overload(sig, target_context)
        except Exception:  # unpickling garbage can raise anything
            with suppress(OSError):
                self.flush()  # a damaged index would stop the new code from being saved
            return None
        # A save that failed halfway leaves the index pointing at the code for other types.
        return found if found and found.signature.args == sig else None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # saving reads the index too
            super().save_overload(sig, data)
