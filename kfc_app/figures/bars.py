"""Several measures side by side, a row for each group, scenario or method."""

import pandas as pd
import plotly.graph_objects as go

from kfc_app.figures.chart import (
    BLUE,
    GREY,
    Chart,
    Panels,
    draw,
    group_colour,
    label,
    marked,
    named_axis,
)
from kfc_core.audit.before import TODAY, overall_before
from kfc_core.audit.burden import group_table
from kfc_core.audit.disclosure.cells import shown_of_groups
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.result import Result
from kfc_core.notices import figure, people_text, percent
from kfc_core.preparing.people.small_groups import HANDFUL


def burden_chart(result: Result, unit: str, gate: Gate = OPEN) -> Chart:
    groups, table = result.problem.groups, group_table(result)
    measures = {
        "Share moved": "of the group",
        "Mean extra distance": unit,
        "Worst extra distance": unit,
    }
    shown = shown_of_groups(result, gate)
    if gate.withholds:  # the worst is one person's
        del measures["Worst extra distance"]
        table = table[["Group"]].join(table[shown.columns].where(shown))
    tints = [group_colour(groups, group) for group in range(len(table))]
    before = overall_before(result).name
    moved = "sent to another site than today" if before == TODAY else "not at the nearest center"
    how = (
        f"Moved means {moved}. Extra distance is how much longer the trip is than {before}; the "
        "mean is over everyone in the group, moved or not."
    )
    title = f"What {'this plan' if result.origin else 'fairness'} costs each group"
    few = table["People"].between(0, HANDFUL, inclusive="neither")
    if few.any():
        how += f" Grey bars are of under {HANDFUL} people, too few to show a pattern."
    tints = [GREY if is_few else tint for tint, is_few in zip(tints, few, strict=True)]
    names = [  # the people come first, as long names are cut
        f"{people_text(people)} in {name}" if is_few else name
        for name, people, is_few in zip(table["Group"], table["People"], few, strict=True)
    ]
    withheld = ~shown.reindex(columns=list(measures), fill_value=True)
    drawn = _bars(table.assign(Group=names), measures, tints, withheld)
    return Chart(title, how, drawn, table, withholds=withheld.any(axis=None))


def comparison_chart(title: str, table: pd.DataFrame, measures: dict[str, str]) -> Chart:
    how = "Shorter is better in every panel."
    if "Share gap" in measures:
        how += (
            " The share gap is the most by which a group's share of a cluster differs from its "
            "share of everyone: it is what the extra distance buys down."
        )
    return Chart(title, how, _bars(table.dropna(subset=list(measures)), measures, BLUE), table)


def _bars(
    table: pd.DataFrame,
    measures: dict[str, str],
    tints: str | list[str],
    withheld: pd.DataFrame | None = None,
) -> go.Figure:
    """`measures` maps a column to its unit. The first column names the rows."""
    names, panels, traces = (
        list(table.iloc[:, 0]),
        Panels(list(measures), len(measures), (0.03, 0)),
        [],
    )
    for panel, (measure, unit) in enumerate(measures.items()):
        values, is_share = table[measure], measure.startswith("Share")
        texts = [percent(value) if is_share else figure(value) for value in values]
        if withheld is not None:  # a bar of no length still carries its text
            values, texts = values.mask(withheld[measure], 0), marked(texts, ~withheld[measure])
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "x": values,
                "marker": {"color": tints},
                "text": texts,
                "textposition": "outside",
                "cliponaxis": False,
                "showlegend": False,
                "hovertext": [label(name) for name in names],
                "hovertemplate": "%{hovertext}: %{text}<extra></extra>",
                **panels.on(panel),
            }
        )
        panels.y(panel).update(named_axis(names), showticklabels=panel == 0)
        low, high = min(values.min(), 0), max(values.max(), 0)
        room = 0.45 * (high - low) or 1  # for the figures beside the bars
        reach = [low - room * (low < 0), high + room]
        panels.x(panel).update(
            title={"text": label(unit)}, range=reach, showticklabels=False, showgrid=False
        )
    return draw(traces, 90 + (34 if len(names) < 12 else 20) * len(names), **panels.layout)
