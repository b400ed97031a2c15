"""What a report on teams says, in place of the figures on distance."""

from typing import Any

import pandas as pd

from kfc_app.jobs.group.teams import team_tiles
from kfc_app.report import words
from kfc_app.report.tables import cut_to_fit
from kfc_core.audit import teams
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.preparing.people_names import NamesFrom
from kfc_core.study.analysis import Analysis

COLUMNS_A_TABLE = 10  # as many as fit across a page


def about_teams(
    analysis: Analysis, gate: Gate, with_rows: bool, names_from: NamesFrom
) -> dict[str, Any]:
    dataset = analysis.dataset
    headline = gate.say(teams.headline(analysis.result))
    said = [gate.say(sentence) for sentence in teams.sentences(analysis, gate, names_from)]
    return {
        "title": f"Teams from {dataset.table.name}",
        "headline": headline,
        "verdict": [sentence for sentence in said if sentence],
        "headlines": words.shown_tiles(team_tiles(analysis, gate), gate),
        "mixes": cut_to_fit(teams.team_table(analysis, gate), COLUMNS_A_TABLE),
        "scales": [gate.say(teams.scale_note(score)) for score in dataset.scores],
        "warnings": words.warnings(analysis, gate, with_rows),
        "settings_table": _settings(analysis),
    }


def _settings(analysis: Analysis) -> pd.DataFrame:
    preparing = analysis.settings.preparing
    lines = [
        ("Teams (k)", str(analysis.result.problem.k)),
        ("Scores to spread", ", ".join(preparing.features)),
        ("Protected attributes", ", ".join(preparing.protected)),
        ("Groups merged if under", str(preparing.merge_under or "")),
        ("Codes for no value", ", ".join(preparing.missing)),
        ("Random start (seed)", str(analysis.settings.method.seed)),
    ]
    return pd.DataFrame([line for line in lines if line[1]], columns=["Setting", "Value"])
