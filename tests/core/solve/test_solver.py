import highspy
import pytest

from kfc_core import SolverError, progress
from kfc_core.solve.lp import highs
from tests.helpers import baseline, fit
from tests.truth import random_case


@pytest.mark.parametrize("status", ["kTimeLimit", "kSolveError", "kMemoryLimit"])
@pytest.mark.parametrize(
    "run", [fit, lambda case: baseline("bera", case), lambda case: baseline("paper", case)]
)
def test_a_failure_is_never_taken_for_infeasible(status, run, monkeypatch):
    failure = getattr(highspy.HighsModelStatus, status)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: failure)
    with pytest.raises(SolverError, match="does not mean that the bounds cannot be met"):
        run(random_case(1, 40, 3))


def test_a_watcher_cancels_in_the_middle_of_a_solve(monkeypatch):
    class Stop(BaseException):
        pass

    calls = []

    def watcher(stage, fraction):
        calls.append(stage)
        if len(calls) == 40:
            raise Stop

    monkeypatch.setattr(highs, "CANCELLABLE_VARIABLES", 0)
    case = random_case(2, 400, 5)
    with pytest.raises(Stop), progress.watching(watcher):
        baseline("bera", case)
    assert len(calls) == 40
    assert baseline("bera", case).lp_radius == fit(case, init="greedy").lp_radius_


def test_an_lp_over_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(highs, "MAX_LP_VARIABLES", 10)
    with pytest.raises(ValueError, match="over 10 variables"):
        fit(random_case(1, 40, 3))
