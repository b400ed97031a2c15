"""Teams, judged as teams: their sizes, their mix, and how close their averages are."""

import math

import numpy as np
import pandas as pd

from kfc_core.audit.breaches import CAME
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import largest_first, shown_lines
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, WITHHELD, Who, about, private, public
from kfc_core.notices import Notice, counted, listing, quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.people_names import NamesFrom, names_in_use
from kfc_core.preparing.teams.banding import NO_SCORE
from kfc_core.preparing.teams.scores import Score
from kfc_core.study.analysis import Analysis
from kfc_core.study.teams import unused_choices

LOTS = 21  # draws, whose median shows how far apart chance would leave the averages
MOST_DRAWN = 100_000  # people; with more, lots are as good as anything
MOST_NAMED = 8  # people in a sentence


def are_even(result: Result) -> bool:
    """Whether the teams differ by one person at most, in size and in every group and band."""
    return bool(np.ptp(result.sizes) <= 1 and mix_gap(result) <= 1)


def mix_gap(result: Result) -> int:
    """The most by which two teams differ in their number of any one group or band."""
    return int(np.ptp(result.counts, axis=0).max())


def sizes_text(result: Result) -> str:
    least, most = int(result.sizes.min()), int(result.sizes.max())
    if least == most:
        return f"{least:,}"
    return f"{least:,} {'or' if most - least == 1 else 'to'} {most:,}"


def headline(result: Result) -> str:
    teams = counted(result.problem.k, "team")
    if np.ptp(result.sizes) > 1:
        ending = ": their sizes are uneven."
    elif not result.problem.groups.are_protected:
        ending = "." if result.origin else ", drawn by lot."
    elif result.problem.k == 1 or result.sizes.max() == 1:  # there is nothing to mix
        ending = "."
    elif are_even(result):
        ending = ", evenly mixed."
    else:
        ending = ", not quite evenly mixed." if mix_gap(result) == 2 else ", unevenly mixed."
    people = "person" if result.sizes.max() == 1 else "people"
    text = f"{teams} of {sizes_text(result)} {people}{ending}"
    return about(text, *_every_team(result), instead=f"{teams}{ending}")


def _every_team(result: Result) -> list[Who]:
    return [who.in_zone(team) for team in range(result.problem.k)]


def sentences(analysis: Analysis, gate: Gate = OPEN, names_from: NamesFrom = None) -> list[str]:
    """The lines under the headline: the averages, the mix, and who has no score."""
    dataset, result = analysis.dataset, analysis.result
    lines = [f"This plan {CAME[result.origin]}."] if result.origin else []
    if result.problem.k > 1:
        lines += [_averages_sentence(score, result, gate) for score in dataset.scores]
        lines.append(_mix_sentence(dataset, result))
    banded = [bands.column for bands in analysis.settings.preparing.bands]
    if recut := [name for name in banded if name in dataset.features]:
        lines.append(public(f"Bands that suit these teams replace your own for {quoted(recut)}."))
    lines += [_unscored_sentence(dataset, result, score, names_from) for score in dataset.scores]
    return [line for line in lines if line]


def averages(score: Score, labels: Ints, k: int) -> Floats:
    """Each team's average over those who have a score; NaN if nobody has."""
    has_score = ~np.isnan(score.values)
    people = np.bincount(labels[has_score], minlength=k)
    sums = np.bincount(labels[has_score], score.values[has_score], k)
    return sums / np.where(people > 0, people, np.nan)


def gap(score: Score, labels: Ints, k: int) -> float:
    """The highest team's average less the lowest's."""
    known = [average for average in averages(score, labels, k) if not math.isnan(average)]
    return max(known, default=0.0) - min(known, default=0.0)


def gap_by_lot(score: Score, result: Result) -> float | None:
    """The usual `gap` of teams of the same sizes that are drawn at random."""
    if result.problem.n > MOST_DRAWN:
        return None
    random = np.random.default_rng(0)
    draws = (random.permutation(result.labels) for _ in range(LOTS))
    return float(np.median([gap(score, labels, result.problem.k) for labels in draws]))


def score_text(score: Score, value: float) -> str:
    """An average, or a gap between two, with the digits that the score's spread calls for."""
    if math.isnan(value):
        return ""
    spread = float(np.nanstd(score.values)) or 1.0
    return f"{value:,.{min(max(1 - math.floor(math.log10(spread / 3)), 0), 12)}f}"


def scale_note(score: Score) -> str:
    """What each grade or level counts for in an average. Empty for a score in numbers."""
    if not score.levels:
        return ""
    points = ", ".join(f"{level} = {value:g}" for value, level in reversed(score.levels.items()))
    return public(f"In the averages of {quoted([score.name])}, {points}.")


def _averages_sentence(score: Score, result: Result, gate: Gate) -> str:
    name = quoted([score.name])
    if not shows_averages(score, result, gate):
        return f"The teams' averages of {name} are {WITHHELD}."
    of_teams = averages(score, result.labels, result.problem.k)
    if np.isnan(of_teams).all():
        return ""
    low, high = (score_text(score, pick(of_teams)) for pick in (np.nanmin, np.nanmax))
    scale = _levels_around(score, float(np.nanmin(of_teams)), float(np.nanmax(of_teams)))
    if low != high:
        return public(f"The teams' averages of {name} run from {low} to {high}{scale}.")
    scored = " that has scores" if np.isnan(of_teams).any() else ""
    return public(f"Every team{scored} averages {low} in {name}{scale}.")


def _levels_around(score: Score, low: float, high: float) -> str:
    """A clause that places these averages among the grades. Empty for a score in numbers."""
    if not score.levels:
        return ""
    below = max((value for value in score.levels if value <= low), default=min(score.levels))
    above = min((value for value in score.levels if value >= high), default=max(score.levels))
    anchors = (f"“{score.levels[value]}” counts as {value:g}" for value in sorted({below, above}))
    return f", where {listing(anchors)}"


def shows_averages(score: Score, result: Result, gate: Gate) -> bool:
    """Whether a report may give the teams' averages: all or none, as the rest would give one."""
    if not gate.withholds:
        return True
    has_score = ~np.isnan(score.values)
    scored = np.bincount(result.labels[has_score], minlength=result.problem.k)
    if any(map(gate.is_few, scored)):
        return False
    teams, keys = _every_team(result), result.problem.groups.keys
    bands = [group for group, (column, _) in enumerate(keys) if column == score.name]
    scored_bands = [band for band in bands if keys[band][1] != NO_SCORE]
    if len(np.unique(score.values[has_score])) > len(scored_bands):
        return gate.shows(*teams)
    # Where each band is one value, an average is made of their counts, and would give one away.
    return gate.shows(*teams, *(team.of(band) for team in teams for band in bands))


def _mix_sentence(dataset: Dataset, result: Result) -> str:
    if not dataset.groups.are_protected:
        return ""
    if mix_gap(result) <= 1:
        kinds = [
            f"each {'band' if name in dataset.features else 'group'} of {quoted([name])}"
            for name in dataset.attributes
        ]
        return public(f"The teams have the same number, give or take one, of {listing(kinds, 6)}.")
    gaps = np.ptp(result.counts, axis=0)
    group = int(gaps.argmax())
    counts = result.counts[:, group]
    text = (
        f"{quoted([dataset.groups.names[group]])} is spread least evenly: one team has "
        f"{counts.max():,.0f} and another {counts.min():,.0f}."
    )
    in_teams = [team.of(group) for team in _every_team(result)]
    return about(text, *in_teams, instead="Some group or band is spread unevenly.")


def _unscored_sentence(
    dataset: Dataset, result: Result, score: Score, names_from: NamesFrom
) -> str:
    """Who has no score, which team each is in, and how they came there."""
    unscored = np.flatnonzero(np.isnan(score.values))
    if not len(unscored):
        return ""
    names = names_in_use(dataset, names_from).iloc[unscored]
    teams = dataset.cluster_names(result)
    placed = (
        f"{name} ({teams[team]})" for name, team in zip(names, result.labels[unscored], strict=True)
    )
    shared_out = "" if result.origin else " are shared out among the teams, and"
    how = f"Those with no score{shared_out} count in no average."
    cells = dataset.table.column(score.name).cells(dataset.rows[unscored])
    unread = list(dict.fromkeys(filter(None, cells)))
    why = f" We take {quoted(unread)} for no score." if unread else ""
    in_column = f"no score in {quoted([score.name])}"
    have = counted(len(unscored), "person has", "people have")
    return private(
        f"{have} {in_column}: {listing(placed, MOST_NAMED)}.{why} {how}",
        instead=f"Anyone with {in_column} still has a team, and counts in no average.",
    )


def team_table(analysis: Analysis, gate: Gate = OPEN) -> pd.DataFrame:
    """Each team's size, averages and mix, as text. Its columns have two lines of titles."""
    result, groups = analysis.result, analysis.dataset.groups
    teams, order = _every_team(result), largest_first(result.sizes)

    def counts_of(counts: Floats, group: int | None) -> list[str]:
        shown = shown_lines(gate, order, [(team, team.of(group)) for team in teams])
        return [f"{count:,.0f}" if ok else MARK for count, ok in zip(counts, shown, strict=True)]

    columns = {("", "Team"): analysis.cluster_names, ("", "People"): counts_of(result.sizes, None)}
    for score in analysis.dataset.scores:
        of_teams = averages(score, result.labels, len(teams))
        is_shown = shows_averages(score, result, gate)
        texts = [score_text(score, average) if is_shown else MARK for average in of_teams]
        columns["Average", score.name] = texts
    if groups.are_protected:
        for group, (attribute, value) in enumerate(groups.keys):
            columns[f"People by {attribute}", str(value)] = counts_of(
                result.counts[:, group], group
            )
    return pd.DataFrame(columns)


def notices(analysis: Analysis) -> list[Notice]:
    """The warnings on the data, and on settings that teams take no account of."""
    unused = unused_sentence(analysis)
    return [*analysis.dataset.notices, *([Notice(unused)] if unused else [])]


def unused_sentence(analysis: Analysis) -> str:
    unused = unused_choices(analysis.settings)
    return (
        public(f"Teams take no account of {listing(unused, len(unused), 'or')}.") if unused else ""
    )
