"""The one adapter for highspy: sparse matrices in, arrays out, and no failure goes unseen."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from kfc_core import progress
from kfc_core.errors import InputError, SolverError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.constants import MAX_LP_VARIABLES

Status = highspy.HighsModelStatus
STOPPED = Status.kSolutionLimit, Status.kIterationLimit, Status.kTimeLimit, Status.kInterrupt
CANCELLABLE_VARIABLES = 10_000  # smaller LPs end sooner than a callback per pivot pays off
WIDEST_RANGE = 1e7  # of entries; beyond it, presolve can call a feasible program infeasible
# Options for branch and bound.
# Restarts, strong branching and a large pool of cuts cost more than they save on our programs.
BRANCHING = {
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 30,
    "mip_detect_symmetry": False,
}


class WorkLimitError(SolverError):
    """The solver stopped at a limit, with neither a solution nor a proof that there is none."""


class Model:
    """A minimisation that can grow between solves and keeps its basis."""

    def __init__(self, **options: Any) -> None:
        self._highs: Any = highspy.Highs()
        self._integer = False
        self._least_entry = np.inf  # of the matrix, by absolute value and ignoring zeros
        self._largest_entry = 0.0
        self.set_options(output_flag=False, **options)

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            _check(self._highs.setOptionValue(name, value))

    def add_rows(self, lower: ArrayLike, upper: Floats, matrix: Any = None) -> None:
        """Add the constraints ``lower <= matrix @ x <= upper``. Later columns may fill them."""
        count = len(upper)
        rows = sparse.csr_array((count, 1) if matrix is None else matrix)
        _check(self._highs.addRows(count, _fill(lower, count), upper, *self._entries(rows)))

    def add_columns(self, cost: Floats, upper: ArrayLike = np.inf, matrix: Any = None) -> None:
        """Add variables that run from 0 to `upper`."""
        count = len(cost)
        if self._highs.getNumCol() + count > MAX_LP_VARIABLES:
            raise InputError(
                f"The linear program needs over {MAX_LP_VARIABLES:,} variables, the limit. "
                "Lower k, use fewer groups or sample the rows."
            )
        columns = sparse.csc_array((1, count) if matrix is None else matrix)
        bounds = np.zeros(count), _fill(upper, count)
        _check(self._highs.addCols(count, cost, *bounds, *self._entries(columns)))

    def minimise_largest(self, sums: Floats, constants: ArrayLike) -> None:
        """Add to the objective the largest of ``sums @ x + constants``, or 0 if that is more.

        `sums` has a column for each of the first variables. Its constraints are the last.
        """
        count, first = sums.shape
        others = sparse.csr_array((count, self._highs.getNumCol() - first))
        matrix = sparse.hstack([sparse.csr_array(sums), others, -np.ones((count, 1))])
        self.add_columns(np.ones(1))
        self.add_rows(-np.inf, -_fill(constants, count), matrix)

    def set_costs(self, columns: Ints, cost: ArrayLike) -> None:
        _check(self._highs.changeColsCost(*_at(columns, cost)))

    def set_column_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        _check(self._highs.changeColsBounds(*_at(columns, lower, upper)))

    def set_row_bounds(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        _check(self._highs.changeRowsBounds(*_at(rows, lower, upper)))

    def set_entries(self, rows: Ints, columns: Ints, values: Floats) -> None:
        """Change these entries of the matrix. The basis is kept."""
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            _check(self._highs.changeCoeff(*entry))

    def make_integer(self, columns: Ints) -> None:
        self._integer = True
        kinds = np.ones(len(columns), dtype=np.uint8)
        _check(self._highs.changeColsIntegrality(*_at(columns), kinds))

    def suggest(self, columns: Ints, values: ArrayLike) -> None:
        """Give an integer program a solution to start from. The solver fills in other columns."""
        self._highs.setSolution(*_at(columns, values))

    def solve(self) -> bool:
        """True if solved, False if proven infeasible. Anything else is an error."""
        if self._integer and self._largest_entry > WIDEST_RANGE * self._least_entry:
            self.set_options(presolve="off")
        status = self._run()
        if status in (Status.kUnknown, Status.kSolveError, Status.kNotset):
            self._highs.clearSolver()  # a stale basis can stall the simplex method
            status = self._run()
        if status == Status.kOptimal:
            return True
        # Every model here is bounded below.
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return False
        stopped = status in STOPPED
        if stopped and self._integer and self._highs.getSolution().value_valid:
            return True
        message = failure_message(self._highs.modelStatusToString(status))
        if stopped:
            raise WorkLimitError(message)
        raise SolverError(message)

    def estimate(self) -> tuple[Floats, Floats]:
        """Values and duals, from a solve that may stop early or fail. They prove nothing."""
        self._run()
        return np.nan_to_num(self.values, posinf=0), np.nan_to_num(self.duals, posinf=0, neginf=0)

    def solve_known_feasible(self) -> None:
        if not self.solve():
            raise SolverError(failure_message("numerical trouble"))

    @property
    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    @property
    def integer_bound(self) -> float:
        """The solver's lower bound on the cost of any solution of the integer program."""
        return float(self._highs.getInfo().mip_dual_bound)

    @property
    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def _entries(self, matrix: Any) -> tuple[Any, ...]:
        """A compressed matrix as the arguments that HiGHS takes. It also notes their range."""
        sizes = np.abs(matrix.data[matrix.data != 0], dtype=float)
        self._least_entry = sizes.min(initial=self._least_entry)
        self._largest_entry = sizes.max(initial=self._largest_entry)
        starts = matrix.indptr[:-1].astype(np.int32)
        indices = matrix.indices.astype(np.int32)
        return matrix.nnz, starts, indices, matrix.data.astype(float)

    def _run(self) -> Any:
        """Run HiGHS, and return its status."""
        watcher = progress.current_watcher()
        progress.report()
        if watcher is not None and self._may_take_long():
            self._run_watched(watcher)
        else:
            self._highs.run()
        return self._highs.getModelStatus()

    def _may_take_long(self) -> bool:
        return self._integer or self._highs.getNumCol() > CANCELLABLE_VARIABLES

    def _run_watched(self, watcher: progress.Watcher) -> None:
        """Run HiGHS, and let the watcher cancel it by raising an exception."""
        highs = self._highs
        raised: list[BaseException] = []

        def pulse(event: Any) -> None:
            # HiGHS swallows an exception from a callback, so carry it past run().
            try:
                if not raised:
                    watcher(None, None)
            except BaseException as error:
                raised.append(error)
            if raised or (self._integer and progress.must_stop()):
                event.interrupt()

        hooks = (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt)
        for hook in hooks:
            hook.subscribe(pulse)
        highs.run()
        for hook in hooks:
            hook.unsubscribe(pulse)
        if raised:
            raise raised[0]


def integer_unit(costs: Floats, total: float) -> float:
    """What to divide costs by, so that the solver's tolerances are lost in a total of this size."""
    size = total if 0 < total < np.inf else float(costs.max(initial=0))
    are_whole = not (costs % 1).any()
    if are_whole and size <= 1e9:
        return 1.0  # whole costs let the solver prune
    return size / 1e6 or 1.0


def failure_message(cause: str) -> str:
    return (
        f"The solver stopped without an answer ({cause}). This does not mean that the bounds "
        "cannot be met. Try another seed, a smaller k or slightly looser bounds."
    )


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(failure_message("it rejected the model"))


def _fill(values: ArrayLike, count: int) -> Floats:
    """An array of `count` floats, from such an array or from one number."""
    return np.ascontiguousarray(np.broadcast_to(values, count), dtype=float)


def _at(indices: Ints, *values: ArrayLike) -> tuple[Any, ...]:
    """The arguments with which HiGHS sets these values at these rows or columns."""
    count = len(indices)
    return count, indices.astype(np.int32), *(_fill(value, count) for value in values)
