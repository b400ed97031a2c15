"""The tiles that sum teams up, for the dashboard and the report."""

from kfc_app.headline import Headline
from kfc_core.audit import teams
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, about, public
from kfc_core.notices import counted, shorten
from kfc_core.preparing.teams.scores import Score
from kfc_core.study.analysis import Analysis

MOST_SCORES = 2  # with a tile of their own


def team_tiles(analysis: Analysis, gate: Gate = OPEN) -> list[Headline]:
    dataset, result = analysis.dataset, analysis.result
    tiles = [_sizes(result)]
    tiles += [_averages(score, result, gate) for score in dataset.scores[:MOST_SCORES]]
    if dataset.groups.are_protected:
        tiles.append(_mix(result))
    return tiles


def _sizes(result: Result) -> Headline:
    every_team = map(who.in_zone, range(result.problem.k))
    return Headline(
        "People in a team",
        about(teams.sizes_text(result), *every_team, instead=MARK),
        about(f"{result.problem.n:,} in all", who.EVERYONE),
        "The size of the smallest team and of the largest.",
    )


def _averages(score: Score, result: Result, gate: Gate) -> Headline:
    name = f"Gap in average {shorten(score.name, 24)}"
    meaning = "The highest team's average less the lowest's."
    if not teams.shows_averages(score, result, gate):
        return Headline(name, MARK, "", meaning)
    gap = teams.score_text(score, teams.gap(score, result.labels, result.problem.k))
    by_lot = teams.gap_by_lot(score, result)
    against = "" if by_lot is None else f"about {teams.score_text(score, by_lot)} if drawn by lot"
    return Headline(name, public(gap), public(against), meaning)


def _mix(result: Result) -> Headline:
    gap = teams.mix_gap(result)
    return Headline(
        "Largest difference in mix",
        public(counted(gap, "person", "people") if gap else "none"),
        "as even as can be" if gap <= 1 else "",
        "The most by which two teams differ in their number of any one group or band.",
    )
