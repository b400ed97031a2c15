"""A result for the terminal: one JSON object, or sentences."""

import math
from collections.abc import Sequence
from typing import Any

from kfc_app.cli.closures import choice_lines, closure_fields, displaced_lines
from kfc_app.cli.terminal import with_flag
from kfc_core.audit import segregation, teams, verdict
from kfc_core.audit.breaches import broken_flags
from kfc_core.audit.burden import burden_sentence
from kfc_core.audit.cautions import all_notices, findings
from kfc_core.audit.closures import sites_sentence
from kfc_core.audit.compactness import shape_sentences
from kfc_core.audit.giving_up import who_pays_for_priority
from kfc_core.audit.next_best import only_choice_sentence
from kfc_core.audit.within_reach import reach_sentences
from kfc_core.errors import KFCError
from kfc_core.model.arrays import Floats
from kfc_core.model.goals import SEGREGATION
from kfc_core.model.result import Result
from kfc_core.model.rules import SHARES
from kfc_core.model.today import zone_means
from kfc_core.notices import Notice, counted, people_text
from kfc_core.preparing.joining.record import Joined, joins_among, warnings_among
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.offers import with_sound_offers

LISTED_FLOWS = 10


def summary(
    analysis: Analysis, is_audit: bool = False, study: Study | None = None
) -> dict[str, Any]:
    """The object that `--json` prints. A figure that is not finite becomes null."""
    dataset, result = analysis.dataset, analysis.result
    fields: dict[str, Any] = {"rows_read": len(dataset.table), "rows_used": len(dataset.rows)}
    if is_audit or result.origin:
        fields["origin"] = result.origin or "solved"
        if not dataset.are_teams:
            fields["broken_rules"] = _broken_flags(analysis)
    fields["people"] = _people(result.problem.groups.population)
    fields |= _teams(analysis) if dataset.are_teams else _costs(result) | _reach_and_zones(result)
    fields |= _plain(closure_fields(dataset, result))
    fields["cluster_sizes"] = [_people(size) for size in result.sizes.tolist()]
    if not dataset.are_teams:
        fields["centers"] = _centers(analysis)
    if dataset.sites and dataset.sites.ids:
        fields["center_names"] = analysis.cluster_names
    fields["feature_means"] = _feature_means(analysis)
    fields["group_counts"] = _group_counts(analysis)
    if dataset.joins:
        fields["joins"] = [_join(joined) for joined in dataset.joins]
    fields["warnings"] = [with_flag(notice) for notice in warnings_on(analysis, study)]
    return {key: _finite_or_none(value) for key, value in fields.items()}


def warnings_on(analysis: Analysis, study: Study | None) -> list[Notice]:
    notices = all_notices(analysis)
    return with_sound_offers(notices, analysis, study) if study else notices


def _broken_flags(analysis: Analysis) -> list[str]:
    """The options whose rules are broken. Without δ, the share bounds are alpha and beta."""
    result = analysis.result
    flags = broken_flags(result)
    if analysis.settings.request.use_delta:
        return flags
    sides = []
    if result.violations.max() > 0:
        sides.append("alpha")
    if result.violations.min() < 0:
        sides.append("beta")
    return sides + [flag for flag in flags if flag != SHARES.name]


def _teams(analysis: Analysis) -> dict[str, Any]:
    """What stands for the figures on distance. Each list has an entry for each team."""
    dataset, result = analysis.dataset, analysis.result
    averages = {
        score.name: teams.averages(score, result.labels, result.problem.k).tolist()
        for score in dataset.scores
    }
    counts = dict(zip(dataset.groups.names, result.counts.T.astype(int).tolist(), strict=True))
    return {
        "evenly_mixed": teams.are_even(result),
        "team_names": analysis.cluster_names,
        "team_averages": {name: [*map(_finite_or_none, row)] for name, row in averages.items()},
        "team_counts": counts if dataset.groups.are_protected else {},
    }


def _costs(result: Result) -> dict[str, Any]:
    return {
        "goal": result.problem.goal.name,
        "objective": result.objective,
        "objective_lower_bound": result.objective_lower_bound,
        "blind_objective": result.baseline.plain_objective,
        "radius": result.radius,
        "lp_radius": result.lp_radius,
        "lower_bound": result.lower_bound,
        "max_violation": result.max_violation,
        "mean_distance": result.mean_distance,
        "unconstrained_radius": result.unconstrained.radius,
        "moved": _people(result.people_moved),
        "group_costs": _by_group(result, result.group_costs),
    }


def _by_group(result: Result, figures: Floats) -> dict[str, float | None]:
    names = result.problem.groups.names
    return dict(zip(names, map(_finite_or_none, figures.tolist()), strict=True))


def _reach_and_zones(result: Result) -> dict[str, Any]:
    """The figures that need a reach, groups, today's plan or the areas' neighbours."""
    groups, today = result.problem.groups, result.today
    fields: dict[str, Any] = {}
    if result.coverage is not None:
        fields["coverage"] = _by_group(result, result.coverage)
    if result.switched is not None:
        fields["switched"] = _people(groups.people_in(result.switched))
    if groups.are_protected:
        fields["dissimilarity"] = SEGREGATION.value(result)
        if today:
            fields["current_dissimilarity"] = SEGREGATION.value(today)
    if result.border is not None:
        fields["border"] = result.border
    if today and today.border is not None:
        fields["current_border"] = today.border
    return fields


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


def _feature_means(analysis: Analysis) -> dict[str, float]:
    """Each numeric feature's mean over people, so an area counts by its population."""
    dataset = analysis.dataset
    if dataset.groups.are_areas:
        means = analysis.result.people @ dataset.values / dataset.groups.population
    else:
        means = dataset.values.mean(axis=0)
    return {
        name: mean
        for name, mean in zip(dataset.features, means.tolist(), strict=True)
        if name not in dataset.categories
    }


def _group_counts(analysis: Analysis) -> dict[str, dict[str, float]]:
    """The people of each group, by attribute. Combinations of attributes are left out."""
    dataset, groups = analysis.dataset, analysis.dataset.groups
    if not groups.are_protected:
        return {}
    has_combinations = analysis.settings.preparing.combine and dataset.attributes
    counts: dict[str, dict[str, float]] = {}
    for (attribute, group), size in zip(groups.keys, groups.sizes.tolist(), strict=True):
        if has_combinations and attribute not in dataset.attributes:
            continue
        counts.setdefault(attribute, {})[group] = _people(size)
    return counts


def _join(joined: Joined) -> dict[str, Any]:
    def side(which: int) -> dict[str, Any]:
        return {
            "file": joined.files[which],
            "column": joined.columns[which] if joined.columns else "",
            "matched": joined.matched[which],
            "of": joined.totals[which],
            "unmatched": joined.unmatched[which],
        }

    return {"what": joined.what, "own": side(0) if joined.files[0] else None, "other": side(1)}


def _people(number: float) -> float:
    """A count of people, with no decimal point if it is whole."""
    return int(number) if number == int(number) else number


def _plain(value: Any) -> Any:
    """A nest of figures, with null for each that is not finite, and no point in a whole one."""
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_plain(entry) for entry in value]
    if isinstance(value, float):
        return _people(value) if math.isfinite(value) else None
    return value


def _finite_or_none(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def sentences(analysis: Analysis, study: Study | None = None) -> list[str]:
    """The result in words, line by line."""
    dataset, result = analysis.dataset, analysis.result
    verb = "Measured" if result.origin else "Placed" if dataset.are_teams else "Clustered"
    headline, details = findings(analysis)
    lines = [f"{verb} {len(dataset.rows):,} of {len(dataset.table):,} rows.", headline, *details]
    if only_choice := only_choice_sentence(result):
        lines.insert(0, only_choice)
    if sites := sites_sentence(dataset, result):
        lines.insert(0, sites)
    if not dataset.are_teams:
        lines += displaced_lines(result, dataset.unit)
        lines += choice_lines(analysis)
        if payer := who_pays_for_priority(analysis, study):
            lines.append(payer)
        lines += _costs_in_words(analysis)
    for name, size in zip(analysis.cluster_names, result.sizes, strict=True):
        lines.append(f"{name}: {people_text(size)}")
    return lines


def _costs_in_words(analysis: Analysis) -> list[str]:
    dataset, result = analysis.dataset, analysis.result
    unit = dataset.unit
    lines = [*reach_sentences(result, unit)]
    if dataset.groups.are_protected:
        lines.append(burden_sentence(result, unit))
    if result.today is not None:
        lines += _beside_today(analysis)
    lines += shape_sentences(analysis)
    lines.append(verdict.price_sentence(result, unit))
    lines.append(verdict.certificate_sentence(result, unit))
    return lines


def error_lines(error: KFCError) -> list[str]:
    notes = [f"kfc: {note}" for note in getattr(error, "__notes__", ())]
    return [f"kfc: error: {with_flag(error)}", *notes, *notice_lines(error.notices)]


def notice_lines(notices: Sequence[Notice]) -> list[str]:
    joins = [f"kfc: join: {joined}" for joined in joins_among(notices) if joined.columns]
    return joins + [f"kfc: warning: {with_flag(notice)}" for notice in warnings_among(notices)]


def _beside_today(analysis: Analysis) -> list[str]:
    """Segregation and trips beside today's, and the largest flows from one site to another."""
    dataset, result = analysis.dataset, analysis.result
    lines = []
    if dataset.groups.are_protected:
        lines.append(segregation.segregation_sentence(result))
        lines.append(segregation.drivers_sentence(dataset, result))
    lines.append(segregation.longer_trips_sentence(result, dataset.unit))
    flows = segregation.changes_table(dataset, result)
    flows = flows[flows["People"] > 0]
    for old, new, rows, people in flows.iloc[:LISTED_FLOWS, :4].itertuples(index=False):
        lines.append(f"From {old} to {new}: {people_text(people)} in {counted(rows, 'row')}")
    if len(flows) > LISTED_FLOWS:
        unlisted = counted(len(flows) - LISTED_FLOWS, "smaller flow")
        lines.append(f"And {unlisted}; --out lists every row.")
    return lines
