"""Ways in which a correct result can still mislead. `all_notices` gathers every warning."""

import numpy as np

from kfc_core.audit import teams, verdict
from kfc_core.audit.before import baseline_name
from kfc_core.audit.breaches import breaches
from kfc_core.audit.disclosure import who
from kfc_core.audit.far_rows import far_rows_notice
from kfc_core.audit.main_finding import GIANT_SHARE, is_lumped, leaves_behind, only_closes
from kfc_core.audit.plan_cautions import plan_cautions
from kfc_core.audit.slanted_bounds import slanted_bounds_notice
from kfc_core.audit.spreading import could_be_teams, spread_evenly
from kfc_core.audit.within_reach import group_reach
from kfc_core.model.arrays import Ints
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.model.priority import (
    NO_PRIORITY,
    SMALL_GROUPS_LEFT_OUT,
    priority_caution,
    why_priority_is_idle,
)
from kfc_core.model.result import Result
from kfc_core.model.statements import WITHHELD, about, joined, public
from kfc_core.notices import Notice, Remedy, listing, percent, percents, quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.scaling import RANK_SPANS
from kfc_core.study.analysis import Analysis

NOT_MEASURED = "No verdict: a protected attribute seems to be a count of people."
USE_RANKS = Remedy("Scale by percentile", {"scale": "percentile"}, "--scale percentile")
ALLOW_MISSES = Remedy("Allow misses under one person", {"rounding": "auto"}, "--rounding auto")


def all_notices(analysis: Analysis) -> list[Notice]:
    """The warnings on the data, on the result, and on what it does to today's plan."""
    if analysis.dataset.are_teams:
        return teams.notices(analysis)
    return [*analysis.dataset.notices, *cautions(analysis), *plan_cautions(analysis)]


def cautions(analysis: Analysis) -> list[Notice]:
    """The warnings on the result itself, with the solver's own notes."""
    dataset, result = analysis.dataset, analysis.result
    notices = [
        wrong_question(analysis),
        *(Notice(public(note)) for note in result.notes),  # they count steps and zones, not people
        _priority_left_out(result),
        far_rows_notice(analysis),
        _giant_cluster(analysis),
        _doubtful_bounds(analysis),
        _sorted_within_bands(analysis),
        None if wrong_question(analysis) else _left_behind(result),
        _empty_clusters(dataset, result),
    ]
    if result.problem.limits.on_shape:
        notices += dataset.terrain.graph.notices(dataset.row_names)
    return [notice for notice in notices if notice]


def wrong_question(analysis: Analysis) -> Notice | None:
    """Why meeting the bounds would be no good news: a protected attribute seems to count people."""
    return analysis.dataset.wrong_question


def findings(analysis: Analysis) -> tuple[str, list[str]]:
    """The headline and the sentences under it, with no all-clear for the wrong question."""
    dataset, result = analysis.dataset, analysis.result
    if dataset.are_teams:
        return teams.headline(result), teams.sentences(analysis)
    names = analysis.cluster_names
    sites = verdict.chosen_sites(dataset, result)
    if wrong_question(analysis):
        return NOT_MEASURED, breaches(result, names) if result.origin else sites
    return verdict.headline(result), [*sites, *verdict.verdict(result, dataset.unit, names)]


def _doubtful_bounds(analysis: Analysis) -> Notice | None:
    """The warning on the bounds, unless they are off for the sake of a priority or a closure."""
    request = analysis.settings.request
    if request.has_void_bounds and (request.priority or only_closes(analysis.result)):
        return None
    return slanted_bounds_notice(analysis.result, request)


def _priority_left_out(result: Result) -> Notice | None:
    caution = priority_caution(result.problem)
    if not caution:
        return None
    if why_priority_is_idle(result.problem):
        return Notice(public(caution), remedy=NO_PRIORITY)
    groups = result.problem.groups
    too_small = [who.in_group(int(group)) for group in np.flatnonzero(~groups.can_be_worst)]
    return Notice(about(caution, *too_small, instead=SMALL_GROUPS_LEFT_OUT))


def _giant_cluster(analysis: Analysis) -> Notice | None:
    """The warning that one cluster holds nearly everyone, with its likely cause and a remedy."""
    dataset, result = analysis.dataset, analysis.result
    if not is_lumped(result) or result.problem.k == 1:
        return None
    baseline = result.baseline
    largest = int(result.sizes.argmax())
    holds = f"{dataset.cluster_names(result)[largest]} holds"
    text = f"{holds} {percent(_largest_share(result))} of all people."
    sentences: list[str] = [about(text, who.in_zone(largest), instead=f"{holds} nearly everyone.")]
    remedy = None
    if not is_lumped(baseline):  # fairness is the cause
        text = f"Without fairness, the largest would hold {percent(_largest_share(baseline))}."
        sentences.append(
            about(text, who.in_zone(int(baseline.sizes.argmax()), baseline_name(result)))
        )
        remedy = _looser_bounds(analysis)
    elif not _ranks_may_help(analysis):
        remedy = _more_clusters(analysis)
        if not (dataset.sites or dataset.groups.are_areas):
            sentences.append("Most people may be alike in these features.")
    elif np.bincount(baseline.labels).max() > GIANT_SHARE * result.problem.n:  # not one large area
        sentences.append("A few unusual rows may have taken the other centers.")
        remedy = USE_RANKS
    return Notice(joined(*sentences), "", remedy)


def _largest_share(result: Result) -> float:
    return result.sizes.max() / result.problem.groups.population


def _ranks_may_help(analysis: Analysis) -> bool:
    """Whether the features could be scaled by rank: they are not yet, and they are not places."""
    dataset = analysis.dataset
    are_places = analysis.settings.preparing.metric == "haversine" or dataset.sites
    return dataset.scale not in RANK_SPANS and not are_places


def _looser_bounds(analysis: Analysis) -> Remedy | None:
    problem = analysis.result.problem
    request = analysis.settings.request
    if not problem.has_bounds:
        return None
    if analysis.settings.method.rounding == "exact" and problem.splits_rows:
        return ALLOW_MISSES
    looser = round(min(request.delta + 0.2, 0.95), 2)
    if request.use_delta and looser > request.delta:
        return Remedy(f"Loosen to δ = {looser}", {"delta": looser}, f"--delta {looser}")
    return None


def _more_clusters(analysis: Analysis) -> Remedy | None:
    problem = analysis.result.problem
    k = analysis.settings.request.k
    places = len(np.unique(analysis.dataset.space.candidates, axis=0)) - len(problem.limits.closed)
    more = min(2 * k, MAX_CLUSTERS, places)
    if more <= k or problem.takes_k_from_today:
        return None
    return Remedy(f"Try {more} clusters", {"k": more}, f"-k {more}")


def _sorted_within_bands(analysis: Analysis) -> Notice | None:
    """The warning that protecting the bands of the only feature need not mix its values."""
    dataset = analysis.dataset
    protects_the_only_feature = any(
        dataset.features == (bands.column,) and bands.column in dataset.attributes
        for bands in analysis.settings.preparing.bands
    )
    if not (protects_the_only_feature and analysis.result.problem.goal.minimax):
        return None
    text = (
        f"{quoted(dataset.features)} is both protected and the only feature, so a cluster may get "
        "the top of every band, and another the bottom."
    )
    if not could_be_teams(analysis) or analysis.result.origin:
        return Notice(text)
    return Notice(text, "", spread_evenly([dataset.table.column(dataset.features[0])]))


def _left_behind(result: Result) -> Notice | None:
    """The warning that one group is far less within reach than another.

    It offers no higher floor as a remedy, since none was solved and so none can be promised.
    """
    coverage = result.coverage
    if coverage is None or not leaves_behind(result):
        return None
    names = result.problem.groups.names
    least = int(np.nanargmin(coverage))
    most = int(np.nanargmax(coverage))
    low, high = percents(coverage[least], coverage[most])
    text = about(
        f"“{names[least]}” is left behind: {low} of it is within reach, against {high} of "
        f"“{names[most]}”.",
        *group_reach(least),
        *group_reach(most),
        instead=f"One group is far less within reach than another; which is {WITHHELD}.",
    )
    if result.problem.limits.min_coverage:
        return Notice(text)
    return Notice(joined(text, "A floor (--min-coverage) asks for a least share of each group."))


def _empty_clusters(dataset: Dataset, result: Result) -> Notice | None:
    """The warning on clusters that have nobody, or that lack the row at their own center."""
    sentences = []
    empty = np.flatnonzero(result.sizes == 0)
    if len(empty):
        if dataset.sites:
            where = quoted((dataset.sites.names[site] for site in result.center_indices[empty]), 8)
        else:
            where = _numbered(empty)
        sentences.append(f"Nobody is assigned to {where}.")
    deserted = _deserted_by_their_centers(result)
    if len(deserted):
        row = "area" if result.problem.groups.are_areas else "person"
        sentences.append(
            f"In {_numbered(deserted)}, the {row} at the center is assigned elsewhere."
        )
    return Notice(public(" ".join(sentences))) if sentences else None


def _deserted_by_their_centers(result: Result) -> Ints:
    """The clusters, with people, whose center is a row that is in another cluster."""
    problem = result.problem
    centers_are_rows = problem.space.facilities is None and not result.layout.free
    if problem.limits.equal_sizes or not centers_are_rows:
        return np.arange(0)
    is_elsewhere = result.labels[result.center_indices] != np.arange(problem.k)
    return np.flatnonzero(is_elsewhere & (result.sizes > 0))


def _numbered(clusters: Ints) -> str:
    """Such as "clusters 1 and 3"."""
    return f"{'clusters' if len(clusters) > 1 else 'cluster'} {listing(clusters + 1, 8)}"
