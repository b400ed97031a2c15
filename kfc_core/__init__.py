"""Fair clustering, built around KFC fair k-center (Harb and Lam, NeurIPS 2020).

The names in ``__all__`` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kfc_core.errors import ImpossibleBoundsError, InputError, KFCError, SolverError

if TYPE_CHECKING:
    from kfc_core.estimators.coverage import FairCoverage
    from kfc_core.estimators.k_center import FairKCenter, run_baseline
    from kfc_core.estimators.rezoning import FairRezoning
    from kfc_core.estimators.totals import FairKMeans, FairKMedian
    from kfc_core.model.result import Result

__version__ = "1.0.0"
__all__ = [
    "FairCoverage",
    "FairKCenter",
    "FairKMeans",
    "FairKMedian",
    "FairRezoning",
    "ImpossibleBoundsError",
    "InputError",
    "KFCError",
    "Result",
    "SolverError",
    "run_baseline",
]

# Loaded on first use, so that `kfc --help` does not wait for scikit-learn.
_LAZY = {
    "FairCoverage": "estimators.coverage",
    "FairKCenter": "estimators.k_center",
    "FairKMeans": "estimators.totals",
    "FairKMedian": "estimators.totals",
    "FairRezoning": "estimators.rezoning",
    "run_baseline": "estimators.k_center",
    "Result": "model.result",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'kfc_core' has no attribute {name!r}")
    return getattr(import_module(f"kfc_core.{_LAZY[name]}"), name)
