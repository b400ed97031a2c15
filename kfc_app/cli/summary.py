"""A result for the terminal: one JSON object, or sentences."""

import math
import sys
from collections.abc import Sequence
from typing import Any

from kfc_app.cli.terminal import say, with_flag
from kfc_core.audit import segregation, verdict
from kfc_core.audit.breaches import broken_flags
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.cautions import all_notices, findings
from kfc_core.audit.compactness import shape_sentences
from kfc_core.audit.within_reach import reach_sentences
from kfc_core.model.goals.segregation import dissimilarity
from kfc_core.model.result import Result
from kfc_core.model.rules import SHARES
from kfc_core.model.today import zone_means
from kfc_core.notices import Notice, counted, people_text
from kfc_core.preparing.joining.record import Joined, joins_among, warnings_among
from kfc_core.study.analysis import Analysis

LISTED_CHANGES = 10


def summary(analysis: Analysis, is_audit: bool = False) -> dict[str, Any]:
    dataset, result, groups = analysis.dataset, analysis.result, analysis.dataset.groups
    means = (
        result.people @ dataset.values / groups.population
        if groups.are_areas
        else dataset.values.mean(0)
    )
    counts: dict[str, dict[str, float]] = {}
    for (attribute, group), size in zip(groups.keys, groups.sizes.tolist(), strict=True):
        is_combination = analysis.settings.preparing.combine and attribute not in dataset.attributes
        if groups.are_protected and not (is_combination and dataset.attributes):
            counts.setdefault(attribute, {})[group] = _people(size)
    found = {
        "rows_read": len(dataset.table),
        "rows_used": len(dataset.rows),
        **(_audit(analysis) if is_audit or result.origin else {}),
        "people": _people(groups.population),
        "goal": result.problem.goal.name,
        "objective": result.objective,
        "objective_lower_bound": result.objective_lower_bound,
        "blind_objective": result.baseline.objective,
        "radius": result.radius,
        "lp_radius": result.lp_radius,
        "lower_bound": result.lower_bound,
        "max_violation": result.max_violation,
        "mean_distance": result.mean_distance,
        "unconstrained_radius": result.unconstrained.radius,
        "moved": _people(result.people_moved),
        **_plan_figures(result),
        "cluster_sizes": list(map(_people, result.sizes.tolist())),
        "centers": _centers(analysis),
        **({"center_names": analysis.cluster_names} if dataset.sites and dataset.sites.ids else {}),
        "feature_means": {
            name: mean
            for name, mean in zip(dataset.features, means.tolist(), strict=True)
            if name not in dataset.categories
        },
        "group_counts": counts,
        **({"joins": list(map(_join, dataset.joins))} if dataset.joins else {}),
        "warnings": [with_flag(notice) for notice in all_notices(analysis)],
    }
    return {
        k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in found.items()
    }


def _audit(analysis: Analysis) -> dict[str, Any]:
    result, flags = analysis.result, broken_flags(analysis.result)
    if not analysis.settings.request.use_delta:
        sides = {"alpha": result.violations.max() > 0, "beta": result.violations.min() < 0}
        flags = [side for side in sides if sides[side]] + [f for f in flags if f != SHARES.name]
    return {"origin": result.origin or "solved", "broken_rules": flags}


def print_sentences(analysis: Analysis) -> None:
    dataset, result, unit = analysis.dataset, analysis.result, analysis.dataset.unit
    clusters = zip(analysis.cluster_names, result.sizes, strict=True)
    verb = "Measured" if result.origin else "Clustered"
    headline, said = findings(analysis)
    lines = [
        f"{verb} {len(dataset.rows):,} of {len(dataset.table):,} rows.",
        headline,
        *said,
        *reach_sentences(result, unit),
        *([burden_sentence(result, unit)] if dataset.groups.are_protected else []),
        *_against_today(analysis),
        *shape_sentences(analysis),
        verdict.price_sentence(result, unit),
        verdict.certificate_sentence(result, unit),
        *(f"{name}: {people_text(size)}" for name, size in clusters),
    ]
    say(lines, sys.stdout)
    say(notice_lines([*dataset.joins, *all_notices(analysis)]), sys.stderr)


def notice_lines(notices: Sequence[Notice]) -> list[str]:
    joins = [f"kfc: join: {joined}" for joined in joins_among(notices) if joined.columns]
    return joins + [f"kfc: warning: {with_flag(notice)}" for notice in warnings_among(notices)]


def _against_today(analysis: Analysis) -> list[str]:
    result, said = analysis.result, []
    if result.today is None:
        return []
    if result.problem.groups.are_protected:
        said = [
            segregation.segregation_sentence(result),
            segregation.drivers_sentence(analysis.dataset, result),
        ]
    said.append(segregation.longer_trips_sentence(result, analysis.dataset.unit))
    ways = segregation.changes_table(analysis.dataset, result)
    ways = ways[ways["People"] > 0]
    said += [
        f"From {old} to {new}: {people_text(people)} in {counted(rows, 'row')}"
        for old, new, rows, people in ways.iloc[:LISTED_CHANGES, :4].itertuples(index=False)
    ]
    if (more := len(ways) - LISTED_CHANGES) > 0:
        said.append(f"And {counted(more, 'smaller flow')}; --out lists every row.")
    return said


def _plan_figures(result: Result) -> dict[str, Any]:
    found: dict[str, Any] = {}
    groups = result.problem.groups
    if result.coverage is not None:
        shares = (None if math.isnan(share) else share for share in result.coverage.tolist())
        found["coverage"] = dict(zip(groups.names, shares, strict=True))
    if result.switched is not None:
        found["switched"] = _people(groups.people_in(result.switched))
    for key, plan in (("dissimilarity", result), ("current_dissimilarity", result.today)):
        if plan and groups.are_protected:
            found[key] = float(dissimilarity(plan)[result.problem.focus])
    for key, plan in (("border", result), ("current_border", result.today)):
        if plan and plan.border is not None:
            found[key] = plan.border
    return found


def _centers(analysis: Analysis) -> list[Any]:
    """Site names or row numbers; for means, each cluster's mean in the original units."""
    dataset, result = analysis.dataset, analysis.result
    if dataset.sites:
        names = dataset.sites.ids or dataset.sites.keys
        return [names[center] for center in result.center_indices]
    if not result.layout.free:
        return dataset.row_numbers(result.center_indices).tolist()
    numeric = dataset.values[:, [name not in dataset.categories for name in dataset.features]]
    means = zone_means(numeric, result.labels, result.people).tolist()
    return [means[cluster] if size else None for cluster, size in enumerate(result.sizes)]


def _people(number: float) -> float:
    return int(number) if number == int(number) else number


def _join(joined: Joined) -> dict[str, Any]:
    names = "file", "column", "matched", "of", "unmatched"
    parts = (
        joined.files,
        joined.columns or ("", ""),
        joined.matched,
        joined.totals,
        joined.unmatched,
    )
    own, other = (dict(zip(names, side, strict=True)) for side in zip(*parts, strict=True))
    return {"what": joined.what, "own": own if own["file"] else None, "other": other}
