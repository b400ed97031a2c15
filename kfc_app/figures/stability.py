"""Which clusters hold together from one random start to another."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import BLUE, ORANGE, Chart, Panels, draw, named_axis
from kfc_core.notices import percent
from kfc_core.study.stability import Stability


def stability_chart(stability: Stability, names: list[str]) -> Chart:
    shares = stability.together_by_cluster
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": shares,
        "marker": {"color": BLUE},
        "text": ["" if np.isnan(share) else percent(round(share, 2)) for share in shares],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    panels = Panels([""], 1)
    if np.isfinite(stability.by_chance):
        dashes = {"color": ORANGE, "dash": "dash", "width": 2}
        panels.band(0, "x", stability.by_chance, stability.by_chance, line=dashes, layer="above")
    panels.y(0).update(named_axis(names))
    panels.x(0).update(title={"text": "Pairs that stay together"}, range=[0, 1.1], tickformat=".0%")
    row_height = 32 if len(names) < 12 else 20
    figure = draw([bars], 110 + row_height * len(names), **panels.layout)
    how = (
        "Of all pairs of people in a cluster now, the share who are also together from another "
        "start. The dashed line is what shuffling people would give."
    )
    table = pd.DataFrame({"Cluster": names, "Share of pairs that stay together": shares})
    return Chart("Which clusters hold together", how, figure, table)
