"""Ways in which a correct result can still mislead."""

import numpy as np

from kfc_core.audit import verdict
from kfc_core.audit.before import baseline_name
from kfc_core.audit.breaches import breaches
from kfc_core.audit.disclosure import who
from kfc_core.audit.plan_cautions import plan_cautions
from kfc_core.audit.spreading import spread_evenly
from kfc_core.audit.verdict import GIANT_SHARE, is_lumped, leaves_behind
from kfc_core.audit.within_reach import group_reach
from kfc_core.model.arrays import Ints
from kfc_core.model.bounds import Bounds
from kfc_core.model.constants import DEFAULT_DELTA, MAX_CLUSTERS
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.model.statements import WITHHELD, about, joined, public
from kfc_core.notices import Notice, Remedy, counted, figure, listing, percent, percents, quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.likely_codes import likely_codes
from kfc_core.preparing.scaling import RANK_SPANS, scale_like
from kfc_core.study.analysis import Analysis
from kfc_core.study.settings import Settings

MISUSE = (
    "Bounds can be misused to keep a group out of clusters or pack it into a few, as the paper's "
    "Broader Impact section warns."
)
NOT_MEASURED = "No verdict: a protected attribute seems to be a count of people."
USE_RANKS = Remedy("Scale by percentile", {"scale": "percentile"}, "--scale percentile")
TIE_BOUNDS = Remedy(
    "Tie bounds to population shares", {"use_delta": True, "group_bounds": ()}, "--delta 0.2"
)
ALLOW_MISSES = Remedy("Allow misses under one person", {"rounding": "auto"}, "--rounding auto")
DROP_FAR = Remedy("Leave the far-off rows out", {"drop_far_rows": True}, "--drop-far-rows")


def all_notices(analysis: Analysis) -> list[Notice]:
    return [*analysis.dataset.notices, *cautions(analysis), *plan_cautions(analysis)]


def cautions(analysis: Analysis) -> list[Notice]:
    dataset, result, settings = analysis.dataset, analysis.result, analysis.settings
    found = [
        _far_rows(dataset, result, settings),
        _giant_cluster(dataset, result, settings),
        _slanted_bounds(result, settings),
        _sorted_within_bands(analysis),
        None if wrong_question(analysis) else _left_behind(result),
        _empty_clusters(dataset, result),
        *(
            dataset.terrain.graph.notices(dataset.row_names)
            if result.problem.limits.on_shape
            else ()
        ),
    ]
    notes = [Notice(public(note)) for note in result.notes]  # of the solver's work, and of zones
    return list(filter(None, [wrong_question(analysis), *notes, *found]))


def wrong_question(analysis: Analysis) -> Notice | None:
    """Why meeting the bounds would be no good news: a protected attribute seems to count people."""
    return analysis.dataset.wrong_question


def findings(analysis: Analysis) -> tuple[str, list[str]]:
    """The headline and the sentences under it, with no all-clear for the wrong question."""
    dataset, result, names = analysis.dataset, analysis.result, analysis.cluster_names
    sites = verdict.chosen_sites(dataset, result)
    if wrong_question(analysis):
        return NOT_MEASURED, breaches(result, names) if result.origin else sites
    return verdict.headline(result), [*sites, *verdict.verdict(result, dataset.unit, names)]


def _far_rows(dataset: Dataset, result: Result, settings: Settings) -> Notice | None:
    if settings.preparing.drop_far_rows or not dataset.far.any():
        return None
    far = dataset.far.copy()
    for feature in np.flatnonzero(far.any(axis=0)):  # a likely code has a warning of its own
        column = dataset.table.columns.get(dataset.features[feature])
        if column and column.numbers is not None:
            codes = list(map(float, likely_codes(column.numbers)))
            far[:, feature] &= ~np.isin(dataset.values[:, feature], codes)
    if not far.any():
        return None
    people, features = np.nonzero(far)
    values = dataset.values[people, features]
    if dataset.scale in RANK_SPANS:
        # Ranks tame them, but a code such as 999999 is still not a measurement.
        suspect = np.isin(np.abs(values), 10.0 ** np.arange(3, 12) - 1)
        effect = "look like codes for “unknown”"
    else:
        points = scale_like(dataset.values, dataset.values, dataset.scale)  # a column a feature
        usual, scaled = np.delete(points, people, axis=0), points[people, features]
        beyond = np.maximum(scaled - usual.max(0)[features], usual.min(0)[features] - scaled)
        decisive = np.isin(people, result.radius_rows) | (result.distances[people] == 0)
        sets_radius = decisive.any() or beyond.max() >= result.radius / 2
        suspect = sets_radius & (result.people[people] > 0)
        effect = "set the radius or take up a cluster"
        if not decisive[suspect].all():
            effect = f"may {effect}"
    if not suspect.any():
        return None
    order = np.flatnonzero(suspect)[np.argsort(-np.abs(values[suspect]), kind="stable")]
    examples = (
        f"row {dataset.rows[people[i]] + 1} has {dataset.features[features[i]]} {figure(values[i])}"
        for i in order[:3]
    )
    rows, advice = len(np.unique(people[suspect])), "Check for a lost decimal point or a code."
    said = about(
        f"Far-off values in {counted(rows, 'row')} {effect}. {advice}",
        rows=(rows,),
        instead=f"Far-off values {effect}. {advice}",
    )
    return Notice(said, f"For example, {listing(examples)}.", DROP_FAR)


def _giant_cluster(dataset: Dataset, result: Result, settings: Settings) -> Notice | None:
    problem, rules = result.problem, settings.request
    if not is_lumped(result) or problem.k == 1:
        return None
    share, before = (r.sizes.max() / problem.groups.population for r in (result, result.baseline))
    largest, remedy = int(result.sizes.argmax()), None
    holds = f"{dataset.cluster_names(result)[largest]} holds"
    text = f"{holds} {percent(share)} of all people."
    said: list[str] = [about(text, who.in_zone(largest), instead=f"{holds} nearly everyone.")]
    if not is_lumped(result.baseline):
        there = who.in_zone(int(result.baseline.sizes.argmax()), baseline_name(result))
        said.append(about(f"Without fairness, the largest would hold {percent(before)}.", there))
        looser = round(min(rules.delta + 0.2, 0.95), 2)
        if problem.has_bounds and settings.method.rounding == "exact" and problem.splits_rows:
            remedy = ALLOW_MISSES
        elif problem.has_bounds and rules.use_delta and looser > rules.delta:
            remedy = Remedy(f"Loosen to δ = {looser}", {"delta": looser}, f"--delta {looser}")
    elif dataset.scale in RANK_SPANS or settings.preparing.metric == "haversine" or dataset.sites:
        places = len(np.unique(dataset.space.candidates, axis=0)) - len(problem.limits.closed)
        if (more := min(2 * rules.k, MAX_CLUSTERS, places)) > rules.k and not problem.goal.redraws:
            remedy = Remedy(f"Try {more} clusters", {"k": more}, f"-k {more}")
        if not (dataset.sites or problem.groups.are_areas):
            said.append("Most people may be alike in these features.")
    elif np.bincount(result.baseline.labels).max() > GIANT_SHARE * problem.n:  # not one large area
        said.append("A few unusual rows may have taken the other centers.")
        remedy = USE_RANKS
    return Notice(joined(*said), "", remedy)


def _slanted_bounds(result: Result, settings: Settings) -> Notice | None:
    if not settings.request.uses_bounds:
        return None
    if not result.problem.groups.are_protected:
        if settings.request.use_delta and settings.request.delta == DEFAULT_DELTA:
            return None
        return Notice("The bounds do nothing, as no attribute is protected (--protected).")
    if settings.request.use_delta and not settings.request.group_bounds:
        return None
    groups, bounds = result.problem.groups, result.problem.bounds
    if not len(result.problem.share_rows.group) and len(groups.keys) > len(groups.by_attribute):
        said = "Each group may be 0% to 100% of a cluster, so no clustering could break the bounds."
        return None if result.problem.limits.min_coverage else Notice(public(said), "", TIE_BOUNDS)
    shares, bounds = groups.shares, _in_effect(groups, bounds)
    own_alpha, own_beta = (
        settings.request.has_own(side, groups.keys) for side in ("alpha", "beta")
    )
    high, low = bounds.alpha > np.minimum(2 * shares, shares + 0.25), bounds.beta < shares / 2
    singled_out = (high & own_alpha) | (low & own_beta)
    room = np.maximum(bounds.alpha - shares, shares - bounds.beta)
    filled = result.sizes >= max(10, 0.01 * groups.population)
    gaps = np.abs(result.counts[filled] / result.sizes[filled, None] - shares)
    strayed = gaps.max(axis=0, initial=0) > np.minimum(0.2, np.maximum(0.75 * shares, 0.05))
    # What delta allows is tied to the shares already, however loose it is.
    flagged = singled_out if settings.request.use_delta else singled_out | ((high | low) & strayed)
    if not flagged.any():
        return None
    group = int(np.where(flagged, room + singled_out, -1).argmax())
    said = (
        f"These bounds let “{groups.names[group]}” be {percent(bounds.beta[group])} to "
        f"{percent(bounds.alpha[group])} of a cluster, far from its {percent(shares[group])} of "
        f"all people. {MISUSE}"
    )
    instead = f"These bounds let a group's share of a cluster be far from that of all. {MISUSE}"
    # Its bounds in effect are what the other groups' leave, which may follow from their sizes.
    sizes = map(who.in_group, groups.by_attribute[groups.attribute_of(group)])
    return Notice(about(said, *sizes, instead=instead), "", TIE_BOUNDS)


def _in_effect(groups: Groups, bounds: Bounds) -> Bounds:
    """A group is what the other groups of its attribute leave, so their bounds bind it too."""
    most, least = bounds.alpha.copy(), bounds.beta.copy()
    for own in groups.by_attribute:
        alpha, beta = bounds.alpha[own] * (groups.sizes[own] > 0), bounds.beta[own]
        most[own] = np.minimum(alpha, 1 - (beta.sum() - beta))
        least[own] = np.maximum(beta, 1 - (alpha.sum() - alpha))
    return Bounds(most.round(12), least.round(12))


def _sorted_within_bands(analysis: Analysis) -> Notice | None:
    features, bands = analysis.dataset.features, analysis.settings.preparing.bands
    is_banded = any(
        (one.column,) == features and one.column in analysis.dataset.attributes for one in bands
    )
    if not (is_banded and analysis.result.problem.goal.minimax):
        return None
    said = (
        f"{quoted(features)} is both protected and the only feature, so a cluster may get the top "
        "of every band, and another the bottom."
    )
    return Notice(said, "", next(iter(spread_evenly(analysis)), None))


def _left_behind(result: Result) -> Notice | None:
    """Nothing is promised of a higher floor, as none was solved."""
    if (reach := result.coverage) is None or not leaves_behind(result):
        return None
    names = result.problem.groups.names
    least, most = int(np.nanargmin(reach)), int(np.nanargmax(reach))
    low, high = percents(reach[least], reach[most])
    said = about(
        f"“{names[least]}” is left behind: {low} of it is within reach, against {high} of "
        f"“{names[most]}”.",
        *group_reach(least),
        *group_reach(most),
        instead=f"One group is far less within reach than another; which is {WITHHELD}.",
    )
    if result.problem.limits.min_coverage:
        return Notice(said)
    return Notice(joined(said, "A floor (--min-coverage) asks for a least share of each group."))


def _empty_clusters(dataset: Dataset, result: Result) -> Notice | None:
    said, empty = [], np.flatnonzero(result.sizes == 0)
    if len(empty):
        where = _clusters(empty)
        if sites := dataset.sites:
            where = quoted((sites.names[site] for site in result.center_indices[empty]), 8)
        said.append(f"Nobody is assigned to {where}.")
    are_teams = result.problem.limits.equal_sizes  # nobody looks for a team's center
    if result.problem.space.facilities is None and not (result.layout.free or are_teams):
        away = result.labels[result.center_indices] != np.arange(result.problem.k)
        if len(away := np.flatnonzero(away & (result.sizes > 0))):
            row = "area" if result.problem.groups.are_areas else "person"
            said.append(f"In {_clusters(away)}, the {row} at the center is assigned elsewhere.")
    return Notice(public(" ".join(said))) if said else None


def _clusters(indices: Ints) -> str:
    return f"{'clusters' if len(indices) > 1 else 'cluster'} {listing(indices + 1, 8)}"
