"""Several measures side by side, a row for each group, scenario or method."""

import pandas as pd
import plotly.graph_objects as go

from kfc_app.figures.chart import (
    BLUE,
    GREY,
    Chart,
    Panels,
    draw,
    group_colours,
    label,
    marked,
    named_axis,
)
from kfc_core.audit.before import TODAY, overall_before
from kfc_core.audit.burden import group_table
from kfc_core.audit.disclosure.cells import shown_of_groups
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.constants import HANDFUL
from kfc_core.model.result import Result
from kfc_core.notices import figure, people_text, percent


def burden_chart(result: Result, unit: str, gate: Gate = OPEN) -> Chart:
    """How much of each group is moved, and how much longer its trips get."""
    table = group_table(result)
    measures = {
        "Share moved": "of the group",
        "Mean extra distance": unit,
        "Worst extra distance": unit,
    }
    shown = shown_of_groups(result, gate)
    if gate.withholds:
        del measures["Worst extra distance"]  # it is one person's
        table = table[["Group"]].join(table[shown.columns].where(shown))
    withheld = ~shown.reindex(columns=list(measures), fill_value=True)

    names = list(table["Group"])
    tints = group_colours(result.problem.groups)
    is_small = table["People"].between(0, HANDFUL, inclusive="neither")
    for group in table.index[is_small]:
        # The people come first, as long names are cut.
        names[group] = f"{people_text(table['People'][group])} in {names[group]}"
        tints[group] = GREY

    before = overall_before(result).name
    moved = "sent to another site than today" if before == TODAY else "not at the nearest center"
    how = (
        f"Moved means {moved}. Extra distance is how much longer the trip is than {before}; the "
        "mean is over everyone in the group, moved or not."
    )
    if is_small.any():
        how += f" Grey bars are of under {HANDFUL} people, too few to show a pattern."
    title = f"What {'this plan' if result.origin else 'fairness'} costs each group"
    drawn = _bars(table.assign(Group=names), measures, tints, withheld)
    return Chart(title, how, drawn, table, withholds=withheld.any(axis=None))


def comparison_chart(title: str, table: pd.DataFrame, measures: dict[str, str]) -> Chart:
    """A row for each scenario, goal or method. One that lacks a measure is only in the table."""
    how = "Shorter is better in every panel."
    if "Share gap" in measures:
        how += (
            " The share gap is the most by which a group's share of a cluster differs from its "
            "share of everyone: it is what the extra distance buys down."
        )
    complete = table.dropna(subset=list(measures))
    return Chart(title, how, _bars(complete, measures, BLUE), table)


def _bars(
    table: pd.DataFrame,
    measures: dict[str, str],
    tints: str | list[str],
    withheld: pd.DataFrame | None = None,
) -> go.Figure:
    """A panel of bars for each measure.

    `measures` maps a column of the table to its unit. The table's first column names the rows.
    """
    names = list(table.iloc[:, 0])
    panels = Panels(list(measures), len(measures), (0.03, 0))
    traces = []
    for panel, (measure, unit) in enumerate(measures.items()):
        values = table[measure]
        is_share = measure.startswith("Share")
        texts = [percent(value) if is_share else figure(value) for value in values]
        if withheld is not None:
            values = values.mask(withheld[measure], 0)  # a bar of no length still carries its text
            texts = marked(texts, ~withheld[measure])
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
        panels.x(panel).update(
            title={"text": label(unit)},
            range=_axis_range(values),
            showticklabels=False,
            showgrid=False,
        )
    row_height = 34 if len(names) < 12 else 20
    return draw(traces, 90 + row_height * len(names), **panels.layout)


def _axis_range(values: pd.Series) -> list[float]:
    """A range that holds 0 and every bar, with room for the figures at the bars' ends."""
    low = min(values.min(), 0)
    high = max(values.max(), 0)
    room = 0.45 * (high - low) or 1
    if low < 0:
        return [low - room, high + room]
    return [float(low), high + room]
