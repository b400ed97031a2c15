"""What a fit says of a case, held against the truth: its plan, bounds, refusal and remedies."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.differential.cases import Case, random_case
from benchmarks.differential.truth import Truth
from kfc_core import InputError
from kfc_core.model import groups
from kfc_core.solve.areas import enumeration

FALSE, MISSED, POOR = "false", "missed", "poor"
# A plan that is returned is given the benefit of the doubt, and one that refutes a claim is not.
LENIENT, STRICT = 2e-8, 1e-15
NONE_BETTER = "No plan that meets these rules does better on"
Finding = tuple[str, str]


def findings(seed: int, enumerates: bool = True) -> list[Finding]:
    """Without `enumerates`, the case takes the route of a large problem."""
    case = random_case(seed)
    with (
        warnings.catch_warnings(action="ignore", category=UserWarning),
        patch.object(enumeration, "MOST_ROWS", enumeration.MOST_ROWS * enumerates),
        patch.object(groups, "HANDFUL", case.handful),
    ):
        try:
            try:
                model = case.fit()
            except InputError as refusal:
                return [("refusal", ""), *_of_refusal(case, refusal)]
            return [("plan", ""), *_of_plan(case, model)]
        except Exception as error:
            return [(FALSE, f"crashed: {error!r}")]


def _of_plan(case: Case, model: Any) -> Iterator[Finding]:
    truth, strict, result = Truth(case, LENIENT), Truth(case, STRICT), model.result_
    if truth.are_means:
        sites, table = np.arange(len(model.cluster_centers_)), truth.to(model.cluster_centers_)
    else:
        sites, table = model.center_indices_, truth.trips[model.center_indices_]
        if set(sites) not in map(set, truth.choices(anywhere=False)):
            yield FALSE, f"the centers {sites} are not allowed"
    plan, trips = model.labels_[None], table[model.labels_, np.arange(truth.n)][None]
    kept = truth.rules(sites, plan, trips)
    for rule in kept.keys() - {"islands"} - (set() if _is_exact(case) else {"shares"}):
        if not kept[rule][0]:
            yield FALSE, f"the plan breaks {rule}"
    if abs(truth.violations(sites, plan)[0] - model.max_violation_) > truth.noise:
        yield FALSE, f"the violation is not {model.max_violation_}"
    if truth.has_sites and truth.today is not None:
        yield from _of_closing(case, truth, result)
    noise = 1e-9 * (case.goal == "segregation")
    value, best = truth.values(sites, plan, trips)[0], strict.best()
    if not np.isclose(value, model.objective_, 1e-9, noise):
        yield FALSE, f"the objective is {value}, not {model.objective_}"
    if (model.objective_lower_bound_ or 0) > best * (1 + 1e-9) + noise:
        yield FALSE, f"the bound is {model.objective_lower_bound_}, but {best} is possible"
    here = replace(case, options=case.options | {"init": list(sites)})
    if result.bound_here and not truth.are_means:
        best_here = Truth(here, STRICT).best(anywhere=False)
        if result.bound_here > best_here * (1 + 1e-9) + noise:
            yield FALSE, f"the bound here is {result.bound_here}, but {best_here} is possible"
    claim = result.problem.goal.claim(result, "units")
    says_best = "best possible." in claim or claim.startswith(NONE_BETTER)
    if says_best and value > best * (1 + 1e-5):
        yield FALSE, f"“{claim}”, but {best} is possible"
    plain = Truth(replace(case, options=case.options | {"priority": 0}), LENIENT)
    if model.blind_objective_ > plain.values(sites, plan, trips)[0] * (1 + 1e-9) + noise:
        yield FALSE, "fairness has a negative price"
    if model.blind_objective_ > _without_fairness(case) * (1 + 1e-9) + noise:
        yield FALSE, "a fit without fairness beats blind_objective_"
    if model.max_violation_ and "people" in case.data and strict.best(False) < np.inf:
        yield MISSED, "the plan misses a bound"
    if case.goal == "changes" and value > 1.02 * best:
        tidy = strict.best(islands=False)  # a new island is a last resort
        if tidy == np.inf or value > 1.02 * tidy:
            yield POOR, f"{value} move, where {best} could"


def _of_closing(case: Case, truth: Truth, result: Any) -> Iterator[Finding]:
    """Who is displaced, and the next best choices of sites."""
    if (result.displaced == np.isin(truth.today, result.center_indices)).any():
        yield FALSE, f"the displaced are not {result.displaced}"
    seen, best = [set(result.center_indices)], result.objective
    for other in result.runners_up:
        sites, plan = other.center_indices, other.labels[None]
        trips = truth.trips[sites[plan], np.arange(truth.n)]
        broken = {rule for rule, holds in truth.rules(sites, plan, trips).items() if not holds[0]}
        if broken - {"islands"} - (set() if _is_exact(case) else {"shares"}):
            yield FALSE, f"a runner-up breaks {broken}"
        if set(sites) in seen or set(sites) not in map(set, truth.choices(anywhere=False)):
            yield FALSE, f"the runner-up {sites} is not another allowed choice"
        value = truth.values(sites, plan, trips)[0]
        if value < best * (1 - 1e-9) - 1e-9 * (case.goal == "segregation"):
            yield FALSE, f"a runner-up has {value}, and comes after one with {best}"
        seen.append(set(sites))
        best = value


def _is_exact(case: Case) -> bool:
    """Whether the documents promise that no share bound is missed."""
    rounding = case.options["rounding"]
    if case.goal == "changes":
        return rounding in ("auto", "exact")
    return rounding == "exact" or case.goal in ("segregation", "coverage")


def _without_fairness(case: Case) -> float:
    """The objective of a fit with no bounds, floor or priority; infinite if it is refused."""
    changes: dict[str, Any] = {"alpha": 1, "priority": 0}
    if "min_coverage" in case.options:
        changes["min_coverage"] = None
    try:
        return float(case.changed(changes).fit().objective_)
    except InputError:
        return np.inf


def _of_refusal(case: Case, refusal: InputError) -> Iterator[Finding]:
    said = str(refusal)
    if (best := Truth(case, STRICT).best(anywhere=False)) < np.inf:
        yield MISSED if said.startswith("No plan was found") else FALSE, f"{best} exists: {said}"
    remedies = [getattr(refusal, "remedy", None), *getattr(refusal, "other_remedies", ())]
    for changes in (remedy.changes for remedy in remedies if remedy):
        loosened = case.changed(changes)
        if loosened.options.get("max_border") is not None and "neighbors" not in loosened.data:
            continue  # only the settings can ask for a border without zones in one piece
        try:
            found = list(_of_plan(loosened, loosened.fit()))
        except InputError as error:
            found = [(FALSE, f"refused: {error}")]
        yield from ((FALSE, f"after {changes}: {what}") for kind, what in found if kind == FALSE)
        if "delta" in changes and len(changes) == 3 and "the fairest that" in said:
            fairer = case.changed({"delta": round(changes["delta"] - 0.01, 2)})
            if Truth(fairer, STRICT).best(anywhere=False) < np.inf:
                yield FALSE, f"a fairer delta has a plan: {said}"
