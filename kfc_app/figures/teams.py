"""The chart of teams: everyone's score, team by team, with each team's average."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import BLUE, GREY, ORANGE, Chart, Panels, draw, label, named_axis
from kfc_core.audit.teams import averages, scale_note, score_text
from kfc_core.preparing.people_names import NamesFrom, names_in_use
from kfc_core.preparing.teams.scores import Score
from kfc_core.study.analysis import Analysis

MOST_DOTS = 2_000
STACKED = 0.16  # of a team's line: how far apart the dots of one score lie


def scores_chart(analysis: Analysis, score: Score, names_from: NamesFrom) -> Chart:
    dataset, result = analysis.dataset, analysis.result
    teams = analysis.cluster_names
    of_teams = averages(score, result.labels, len(teams))
    scored = np.flatnonzero(~np.isnan(score.values))
    drawn = scored[:: max(1, -(-len(scored) // MOST_DOTS))]
    names = names_in_use(dataset, names_from).iloc[drawn]
    cells = dataset.table.column(score.name).cells(dataset.rows[drawn])
    dots = pd.DataFrame({"team": result.labels[drawn], "score": score.values[drawn]})
    ties = dots.groupby(["team", "score"])["team"]
    tied = ties.transform("size")
    shift = (ties.cumcount() - (tied - 1) / 2) * np.minimum(STACKED, 0.7 / tied)
    people = {
        "type": "scatter",
        "mode": "markers",
        "name": "A person",
        "x": dots["score"],
        "y": dots["team"] + shift,
        "marker": {"color": BLUE, "size": 9, "opacity": 0.7},
        "hoverinfo": "text",
        "hovertext": [label(f"{name}: {cell}") for name, cell in zip(names, cells, strict=True)],
    }
    means = {
        "type": "scatter",
        "mode": "markers",
        "name": "The team's average",
        "x": of_teams,
        "y": np.arange(len(teams)),
        "marker": {"symbol": "diamond-open", "color": ORANGE, "size": 14, "line": {"width": 2.5}},
        "hoverinfo": "text",
        "hovertext": [score_text(score, average) for average in of_teams],
    }
    panels = Panels([""], 1)
    if len(scored):
        overall = float(score.values[scored].mean())
        panels.band(0, "x", overall, overall, line={"color": GREY, "dash": "dash", "width": 1.5})
    panels.y(0).update(named_axis(teams, 20))
    panels.x(0).update(title={"text": label(score.name, 60)}, zeroline=False)
    if score.levels:
        levels = [label(level, 16) for level in score.levels.values()]
        panels.x(0).update(tickvals=list(score.levels), ticktext=levels)
    how = "In balanced teams, the diamonds lie near the dashed line, which is everyone's average."
    if len(drawn) < len(scored):
        how += f" {len(drawn):,} of {len(scored):,} people are drawn."
    return Chart(
        "Each team's scores",
        f"{how} {scale_note(score)}".strip(),
        draw([people, means], 150 + 34 * len(teams), **panels.layout),
        pd.DataFrame({"Team": teams, "Average": of_teams}),
    )
