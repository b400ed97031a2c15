"""A floor under any goal. The command line offers that, but of the estimators only one does."""

from typing import Any


def with_floor(estimator: Any, within: float, min_coverage: float | None) -> Any:
    """The estimator's class, with `--within` and `--min-coverage` added to what it states."""

    def parameters(self: Any) -> dict[str, Any]:
        return estimator._our_parameters(self) | {"within": within, "min_coverage": min_coverage}

    return type(estimator.__name__, (estimator,), {"_our_parameters": parameters})
