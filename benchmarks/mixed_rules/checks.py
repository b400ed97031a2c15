"""What the default fit says of a town, recounted and held against the integer program."""

import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.differential.truth import Truth
from benchmarks.mixed_rules.cases import Town
from benchmarks.mixed_rules.program import Optimum
from kfc_core import InputError

NEAR = 1.05
REFUSED = "False refusals"
IMPOSSIBLE = "False “No plan meets”"
BROKEN = "Broken rules"
BOUND = "False bounds"
MISCOUNTED = "Wrong figures"
UNFAIR = "Share bounds missed"
CRASHED = "Crashes"
FAULTS = REFUSED, IMPOSSIBLE, BROKEN, BOUND, MISCOUNTED, UNFAIR, CRASHED
NOISE = 1e-6


@dataclass(frozen=True)
class Verdict:
    ratio: float | None  # to the best plan known; infinite for no valid plan; None if none is known
    seconds: float
    faults: dict[str, str]  # the details of each of FAULTS that was seen

    @property
    def is_near(self) -> bool:
        return self.ratio is not None and self.ratio <= NEAR + NOISE


def verdict(town: Town, best: Optimum) -> Verdict:
    began, value = time.process_time(), np.inf
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            model = town.fit()
        except InputError as refusal:
            seconds, faults = time.process_time() - began, dict(_of_refusal(str(refusal), best))
        except Exception as error:
            seconds, faults = time.process_time() - began, {CRASHED: repr(error)}
        else:
            seconds, faults = time.process_time() - began, dict(_of_plan(town, model, best))
            if not faults.keys() & {BROKEN, MISCOUNTED, UNFAIR}:
                value = model.objective_
    if best.value == np.inf:
        return Verdict(None, seconds, faults)
    return Verdict((value + 1e-12) / (best.value + 1e-12), seconds, faults)


def _of_refusal(said: str, best: Optimum) -> Iterator[tuple[str, str]]:
    if best.value < np.inf:
        yield REFUSED, said
        if not said.startswith("No plan was found"):
            yield IMPOSSIBLE, said


def _of_plan(town: Town, model: Any, best: Optimum) -> Iterator[tuple[str, str]]:
    truth, sites, plan = Truth(town, 2e-8), model.center_indices_, model.labels_[None]
    trips = truth.trips[sites[plan], np.arange(truth.n)]
    broken = {rule for rule, holds in truth.rules(sites, plan, trips).items() if not holds[0]}
    if sorted(sites) not in map(sorted, truth.choices(anywhere=True)):
        broken.add("sites")
    is_exact = not broken
    violation = truth.violations(sites, plan)[0]
    if "shares" in broken and town.goal not in ("coverage", "changes"):
        broken.remove("shares")  # these goals may miss a bound, if they say so
        is_slight = violation <= 1 + NOISE and "people" not in town.data
        if best.value < np.inf and not is_slight:
            yield UNFAIR, f"by {violation:.3g} people"
    if broken:
        yield BROKEN, ", ".join(sorted(broken))

    value = truth.values(sites, plan, trips)[0]
    said = model.objective_, model.max_violation_
    if not np.allclose(said, (value, violation), NOISE, NOISE):
        yield MISCOUNTED, f"{said}, but the recount gives {value, violation}"
    known = min(best.value, value) if is_exact else best.value
    if (model.objective_lower_bound_ or 0) > known * (1 + NOISE) + NOISE:
        yield BOUND, f"{model.objective_lower_bound_}, but {known} is possible"
    if is_exact:
        assert value >= best.bound * (1 - 1e-4) - NOISE, "The integer program's bound is false."
