"""What a solve shares with other runs and visitors: the cache of machine code, and BLAS."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import pytest
from threadpoolctl import ThreadpoolController

from kfc_core.solve.threads import one_blas_thread

SCRIPT = """
import errno, os, shutil
from pathlib import Path
from unittest.mock import patch

from kfc_core.solve.compiled import compiled

FOLDER = Path(os.environ["NUMBA_CACHE_DIR"])

def fresh():
    def triple(x):
        return 3 * x
    return compiled(triple)

def was_loaded(function, x=14):
    assert function(x) == 3 * x
    return bool(function.stats.cache_hits)
"""
DAMAGED = """
def flip_machine_code(data):
    middle = len(data) // 4
    return data[:middle] + bytes(255 - b for b in data[middle : middle + 64]) + data[middle + 64 :]

assert not was_loaded(fresh()) and was_loaded(fresh())
for pattern in ("*.nbi", "*.nbc"):
    for damage in (lambda d: b"", lambda d: d[: len(d) // 2], lambda d: d[::-1], flip_machine_code):
        (path,) = FOLDER.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert not was_loaded(fresh())
        assert was_loaded(fresh())
"""
FULL = """
full = OSError(errno.ENOSPC, "No space left on device")
with patch("os.replace", side_effect=full):
    assert not was_loaded(fresh())
assert not was_loaded(fresh())

# There is room for a new index, but not for the code, so the file for whole numbers stays.
next(FOLDER.rglob("*.nbi")).write_bytes(b"garbage")
with patch("numba.core.caching.IndexDataCacheFile._save_data", side_effect=full):
    assert not was_loaded(fresh(), 0.5)
assert not was_loaded(fresh(), 0.5)
"""
UNWRITABLE = """
# Files in the folders' places stop even an administrator, whom permissions do not.
function = fresh()
shutil.rmtree(FOLDER)
for path in (FOLDER, FOLDER.with_name("__pycache__")):
    path.touch()
assert not was_loaded(function)
with patch("numba.core.caching._CacheLocator.ensure_cache_path", side_effect=PermissionError):
    function = fresh()
assert not was_loaded(function) and function.stats.cache_path is None
"""


@pytest.mark.parametrize("case", [DAMAGED, FULL, UNWRITABLE], ids=["damaged", "full", "unwritable"])
def test_a_faulty_cache_falls_back_on_compiling(case, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT + case)
    folders = {"NUMBA_CACHE_DIR": tmp_path / "cache", "PYTHONPATH": Path(__file__).parents[3]}
    env = os.environ | {name: str(path) for name, path in folders.items()}
    run = subprocess.run([sys.executable, script], env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


@pytest.fixture
def blas_threads():
    import kfc_core.solve.lp.interior  # noqa: F401  (loads NumPy's and SciPy's BLAS)

    blas = ThreadpoolController().select(threading_layer="pthreads")
    if not any(library["num_threads"] > 1 for library in blas.info()):
        pytest.skip("No BLAS here shares several threads across the process.")
    return lambda: {library["num_threads"] for library in blas.info()}


@pytest.mark.parametrize("leaving", [(0, 1, 2), (2, 1, 0), (1, 0, 2)])
def test_blas_is_limited_until_the_last_visitor_leaves(blas_threads, leaving):
    original = blas_threads()
    entered, may_leave = [Event() for _ in leaving], [Event() for _ in leaving]

    def visit(number):
        with one_blas_thread():
            entered[number].set()
            may_leave[number].wait(30)
            if number == 2:
                raise InterruptedError

    with ThreadPoolExecutor(3) as pool:
        visits, seen = [], []
        for number in range(3):
            visits.append(pool.submit(visit, number))
            assert entered[number].wait(30)
        for number in leaving:
            seen.append(blas_threads())
            may_leave[number].set()
            assert isinstance(visits[number].exception(), InterruptedError) == (number == 2)
    assert seen == [{1}] * 3
    assert blas_threads() == original


def test_code_awaits_compiling_only_until_it_is_on_disk(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "from kfc_core.solve.compiled import awaits_compiling, compiled\n"
        "@compiled\ndef triple(x): return 3 * x\n"
        "assert awaits_compiling(triple) and triple(1) and not awaits_compiling(triple)\n"
    )
    subprocess.run([sys.executable, script], check=True)
